// Package locale words the commands' text in the terminal's language: English as the source has it, or Russian.
// JSON and CSV are for programs, and never pass through it.
package locale

import (
	"cmp"
	"fmt"
	"os"
	"regexp"
	"strings"
	"sync"

	"github.com/dustin/go-humanize"

	"github.com/svrec/svrec/internal/phrasebook"
	"github.com/svrec/svrec/message"
)

var language = message.English

// OfTerminal is the language that the environment asks for.
func OfTerminal() string {
	name := cmp.Or(os.Getenv("LC_ALL"), os.Getenv("LC_MESSAGES"), os.Getenv("LANG"))
	if name == "ru" || strings.HasPrefix(name, "ru_") || strings.HasPrefix(name, "ru.") {
		return message.Russian
	}
	return message.English
}

// Use sets the language of all that follows.
func Use(chosen string) { language = chosen }

// Within runs a function in a language, and then goes back to the one before.
func Within(chosen string, run func()) {
	defer Use(language)
	Use(chosen)
	run()
}

// ForStation is the language of a report on a station: Russian if the station or the terminal has it.
// A station's English decides nothing, since it also has that by saying nothing.
func ForStation(ofStation string) string {
	if ofStation == message.Russian {
		return ofStation
	}
	return language
}

// Language is message.English or message.Russian.
func Language() string { return language }

// Text words a label, a heading or a format of the commands' own. Its Russian is in texts.go.
func Text(english string) string {
	if language == message.Russian {
		return cmp.Or(texts[english], english)
	}
	return english
}

// Sprintf is fmt.Sprintf of a format's [Text].
func Sprintf(format string, args ...any) string {
	if language == message.Russian {
		return fmt.Sprintf(Text(format), args...)
	}
	return fmt.Sprintf(format, args...) // go vet checks the callers by this line
}

// Term words a code of some group, such as a reason. In English, and where it has no Russian, it stays the code.
func Term(group, code string) string {
	if language == message.Russian {
		return cmp.Or(terms[group][code], code)
	}
	return code
}

var catalogue = sync.OnceValue(message.Catalogue)

// Event is [Term] for the kind of an event, whose Russian title the catalogue has.
func Event(kind string) string {
	if language == message.Russian {
		return cmp.Or(catalogue()[message.Code("kind_event_"+kind)].Russian, kind)
	}
	return kind
}

// Translate words an error or a warning that another package made as English text.
func Translate(english string) string {
	if language == message.Russian {
		return phrasebook.Russian(english)
	}
	return english
}

// Message words a message. An earlier release may have sent or stored only its English, which is then translated.
func Message(m message.Message, english string) string {
	switch {
	case m.IsZero():
		return Translate(english)
	case language == message.English:
		return cmp.Or(english, m.String())
	}
	return m.MapTexts(func(text string) string {
		if !strings.Contains(text, " ") { // a name or a number
			return text
		}
		return Translate(text)
	}).In(language)
}

var quantity = regexp.MustCompile(`\d [A-Za-z]+\b`)

// Units words the units after the numbers of a text, as in 127.02 kV.
func Units(text string) string {
	return quantity.ReplaceAllStringFunc(text, func(found string) string {
		digit, unit, _ := strings.Cut(found, " ")
		return digit + " " + Term("unit", unit)
	})
}

// Bytes words a size, as in 1.2 GB.
func Bytes(size int64) string { return Units(humanize.Bytes(uint64(size))) }
