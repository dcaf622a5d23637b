// Package tag names the signals of a PMU, in the form that GOST R 59366 annex B shows: STATION:CHANNEL.Am.
package tag

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/svrec/svrec/internal/pdc/c37118"
)

// Tag is a signal's name. Letter case does not count.
type Tag struct {
	Station string // a station name, a PMU ID, an input's name or INPUT/ID; empty fits any
	Channel string
}

// Parse splits a tag at its last colon, since annex H allows none in a channel's name.
func Parse(text string) Tag {
	colon := strings.LastIndexByte(text, ':')
	return Tag{Station: strings.TrimSpace(text[:max(colon, 0)]), Channel: strings.TrimSpace(text[colon+1:])}
}

// Kind is what a signal is.
type Kind uint8

// The kinds. Phasor is a whole one; the next four are its parts.
const (
	Phasor Kind = iota
	Magnitude
	Angle
	Real
	Imaginary
	Frequency
	ROCOF
	Analog
	Digital
)

// The names that COMTRADE's annex H gives to the two signals that every PMU has.
const (
	FrequencyName = "Frequency"
	ROCOFName     = "df/dt"
)

var (
	parts    = map[string]Kind{"am": Magnitude, "ph": Angle, "an": Angle, "re": Real, "im": Imaginary}
	builtIns = map[string]Kind{"frequency": Frequency, "freq": Frequency, "f": Frequency, "df/dt": ROCOF, "dfreq": ROCOF, "df": ROCOF, "rocof": ROCOF}
)

// Signal is a place in a PMU's values.
type Signal struct {
	Kind  Kind
	Index int // among the phasors, the analogs or the digital bits
}

// Channel returns a channel's name as tags have it.
func Channel(name string) string { return strings.ReplaceAll(c37118.Text(name), ":", "_") }

// Unique names a PMU even where station names and IDs repeat.
func Unique(input string, pmu *c37118.PMU) string { return input + "/" + strconv.Itoa(int(pmu.ID)) }

// fits tells whether the tag's station is this PMU, which comes by the named inputs.
func (t Tag) fits(pmu *c37118.PMU, inputs []string) bool {
	if t.Station == "" || strings.EqualFold(t.Station, c37118.Text(pmu.Name)) || t.Station == strconv.Itoa(int(pmu.ID)) {
		return true
	}
	return slices.ContainsFunc(inputs, func(input string) bool {
		return strings.EqualFold(t.Station, input) || strings.Contains(t.Station, "/") && strings.EqualFold(t.Station, Unique(input, pmu))
	})
}

// Names tells whether the tag is this channel of the PMU.
func (t Tag) Names(pmu *c37118.PMU, channel string, inputs ...string) bool {
	return strings.EqualFold(t.Channel, Channel(channel)) && t.fits(pmu, inputs)
}

// Find looks for the tag's signal in a PMU, which comes by the named inputs.
func (t Tag) Find(pmu *c37118.PMU, inputs ...string) (Signal, bool) {
	if t.Channel == "" || !t.fits(pmu, inputs) {
		return Signal{}, false
	}
	named := func(name string) bool { return strings.EqualFold(t.Channel, Channel(name)) }
	if i := findPhasor(pmu, t.Channel); i >= 0 {
		return Signal{Phasor, i}, true
	}
	if i := slices.IndexFunc(pmu.Analogs, func(a c37118.Analog) bool { return named(a.Name) }); i >= 0 {
		return Signal{Analog, i}, true
	}
	for word := range pmu.Digitals {
		if bit := slices.IndexFunc(pmu.Digitals[word].Names[:], named); bit >= 0 {
			return Signal{Digital, 16*word + bit}, true
		}
	}
	if dot := strings.LastIndexByte(t.Channel, '.'); dot >= 0 {
		kind, isPart := parts[strings.ToLower(t.Channel[dot+1:])]
		if i := findPhasor(pmu, t.Channel[:dot]); isPart && i >= 0 {
			return Signal{kind, i}, true
		}
	}
	kind, ok := builtIns[strings.ToLower(t.Channel)]
	return Signal{Kind: kind}, ok
}

func findPhasor(pmu *c37118.PMU, name string) int {
	return slices.IndexFunc(pmu.Phasors, func(p c37118.Phasor) bool { return strings.EqualFold(name, Channel(p.Name)) })
}

// All lists a PMU's signals: whole phasors, frequency and its change, analogs, and the digital bits that are in use.
func All(pmu *c37118.PMU) (all []Signal) {
	for i := range pmu.Phasors {
		all = append(all, Signal{Phasor, i})
	}
	all = append(all, Signal{Kind: Frequency}, Signal{Kind: ROCOF})
	for i := range pmu.Analogs {
		all = append(all, Signal{Analog, i})
	}
	for i := range 16 * len(pmu.Digitals) {
		if word := &pmu.Digitals[i/16]; word.InUse>>(i%16)&1 == 1 || Channel(word.Names[i%16]) != "" {
			all = append(all, Signal{Digital, i})
		}
	}
	return all
}

// Name returns the part of the signal's tag after the colon.
func (s Signal) Name(pmu *c37118.PMU) string {
	switch s.Kind {
	case Frequency:
		return FrequencyName
	case ROCOF:
		return ROCOFName
	case Analog:
		return Channel(pmu.Analogs[s.Index].Name)
	case Digital:
		return Channel(pmu.Digitals[s.Index/16].Names[s.Index%16])
	}
	return Channel(pmu.Phasors[s.Index].Name) + [...]string{"", ".Am", ".Ph", ".Re", ".Im"}[s.Kind]
}

// IsPart tells whether the signal is one number of a phasor.
func (s Signal) IsPart() bool { return s.Kind >= Magnitude && s.Kind <= Imaginary }

// Correctable tells whether a linear correction has a meaning for the signal.
func (s Signal) Correctable() bool {
	return s.Kind == Phasor || s.Kind == Frequency || s.Kind == ROCOF || s.Kind == Analog
}

// Value returns the signal's value, or NaN if it is absent. A whole phasor gives its magnitude; angles are radians.
func (s Signal) Value(v *c37118.Values) float64 {
	switch s.Kind {
	case Phasor, Magnitude, Real:
		x, _ := v.Phasors[s.Index].Parts(s.Kind != Real)
		return x
	case Angle, Imaginary:
		_, y := v.Phasors[s.Index].Parts(s.Kind == Angle)
		return y
	case Frequency:
		return v.Frequency
	case ROCOF:
		return v.ROCOF
	case Analog:
		return v.Analogs[s.Index]
	}
	if v.Stat&c37118.Absent != 0 && math.IsNaN(v.Frequency) {
		return math.NaN() // a digital word has no mark of its own
	}
	return float64(v.Digitals[s.Index/16] >> (s.Index % 16) & 1)
}

// Unit returns the signal's unit, or "" if it has none or none is known.
func (s Signal) Unit(pmu *c37118.PMU) string {
	switch s.Kind {
	case Angle:
		return "rad"
	case Frequency:
		return "Hz"
	case ROCOF:
		return "Hz/s"
	case Analog:
		return pmu.Analogs[s.Index].Unit
	case Digital:
		return ""
	}
	if pmu.Phasors[s.Index].Current {
		return "A"
	}
	return "V"
}
