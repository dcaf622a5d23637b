// Package gost is the Russian profile of COMTRADE, from GOST R 58601-2019 with Amendment 1: file names (annex A),
// the order and names of signals (B and C), the INF (E) and the CFG (F). It speaks Russian and English.
package gost

import (
	"cmp"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/svrec/svrec/comtrade"
)

// Language is that of labels and units. Anything but Russian is English.
type Language string

// The languages.
const (
	English Language = "en"
	Russian Language = "ru"
)

// Pick returns the one of two wordings that is in this language.
func (l Language) Pick(english, russian string) string {
	if l == Russian {
		return russian
	}
	return english
}

// Software is the recorder's name in a merged record, and the station's if the record spans stations (A.3).
const Software = "ПО"

// Lengths in characters (A.4, C.4, table F.1).
const (
	maxNamePart   = 128
	maxSignalName = 128
	maxPlaceName  = 64
	maxUnit       = 32
)

// maxNameBytes leaves room within a file system's 255 bytes for an extension, and for a suffix during a transfer.
const maxNameBytes = 230

// FileName returns a record's name without an extension (annex A). The trigger is written in its own zone.
//
// While taken reports that a name is in use, the second gets more decimals, and at last the recorder a number.
// A nil taken accepts the first name.
func FileName(trigger time.Time, station, recorder string, taken func(name string) bool) string {
	for attempt := 0; ; attempt++ {
		decimals := []int{1, 3, 6, 9}[min(attempt, 3)]
		suffix := ""
		if attempt > 3 {
			suffix = fmt.Sprintf("_%d", attempt-2)
		}
		when := fmt.Sprintf("%s.%s,%st,", trigger.Format("060102,150405"),
			fmt.Sprintf("%09d", trigger.Nanosecond())[:decimals], comtrade.TimeCode(trigger))
		place, device := shareBytes(namePart(station), namePart(recorder), maxNameBytes-len(when)-len(suffix)-1)
		if name := when + place + "," + device + suffix; taken == nil || !taken(name) {
			return name
		}
	}
}

func namePart(text string) string {
	text = strings.Map(func(r rune) rune {
		switch {
		case strings.ContainsRune(`"«»`, r):
			return -1
		case strings.ContainsRune(`?/\<>*|:;[]$%{}`, r):
			return '_'
		}
		return r
	}, text)
	return cmp.Or(clip(text, maxNamePart), "_")
}

// shareBytes shortens the longer of two texts until both fit.
func shareBytes(a, b string, room int) (string, string) {
	for len(a)+len(b) > room {
		longer := &a
		if len(b) > len(a) {
			longer = &b
		}
		_, size := utf8.DecodeLastRuneInString(*longer)
		*longer = (*longer)[:len(*longer)-size]
	}
	return strings.TrimSpace(a), strings.TrimSpace(b)
}

// clip makes text one field of at most so many characters.
func clip(text string, characters int) string {
	runes := []rune(comtrade.Field(text))
	return strings.TrimSpace(string(runes[:min(len(runes), characters)]))
}

// MergedName returns a signal's name in a merged record (C.3). Give the station if the record spans stations,
// and the device if it spans several of one station.
func MergedName(name, station, device string) string {
	if station != "" {
		name = clip(station, maxPlaceName/2) + ": " + name
	}
	device = clip(device, maxPlaceName/2)
	if device == "" {
		return clip(name, maxSignalName)
	}
	return clip(name, maxSignalName-1-utf8.RuneCountInString(device)) + " " + device
}
