package c37118

import (
	"math"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Config describes a stream. It is never changed once it is in use, so a new pointer means a new layout.
// It mirrors IEEE C37.118.2-2011, 6.4: table 8 for CFG-1 and CFG-2, and table 10 for CFG-3.
type Config struct {
	TimeBase uint32
	Rate     Rate
	PMUs     []PMU
}

// Format is the FORMAT word of IEEE C37.118.2-2011, table 9.
type Format uint16

// The bits of Format.
const (
	Polar Format = 1 << iota
	FloatPhasors
	FloatAnalogs
	FloatFrequency
	Floats = FloatPhasors | FloatAnalogs | FloatFrequency
)

// PMU describes one block of a data frame. Names hold the device's own bytes; Text makes them fit to show.
// It mirrors the fields that repeat for each PMU in IEEE C37.118.2-2011, tables 8 and 10.
type PMU struct {
	Name        string
	ID          uint16
	Format      Format
	Phasors     []Phasor
	Analogs     []Analog
	Digitals    []Digital
	Nominal     int // Hz
	ChangeCount uint16
	Details     *Details // nil unless known from CFG-3
}

// Details are the facts about a PMU that only CFG-3 carries.
// They mirror fields of IEEE C37.118.2-2011, table 10.
type Details struct {
	GlobalID                       [16]byte
	Latitude, Longitude, Elevation float32 // infinite if unknown
	Class                          byte    // P or M
	Window, GroupDelay             int32   // µs
}

// NewDetails returns details with no place.
func NewDetails(class byte, window, groupDelay time.Duration) *Details {
	unknown := float32(math.Inf(1))
	return &Details{
		Latitude: unknown, Longitude: unknown, Elevation: unknown,
		Class: class, Window: int32(window.Microseconds()), GroupDelay: int32(groupDelay.Microseconds()),
	}
}

// Component says which phase or sequence a phasor is. Zero is unknown; the others are CFG-3's codes plus one.
// The codes are those of PHSCALE (IEEE C37.118.2-2011, table 11).
type Component uint8

// The components.
const (
	ZeroSequence     Component = 1
	PositiveSequence Component = 2
	NegativeSequence Component = 3
	PhaseA           Component = 5
	PhaseB           Component = 6
	PhaseC           Component = 7
)

// Some of CFG-3's modification flags.
const (
	Reselected          uint16 = 1 << 3
	MagnitudeCalibrated uint16 = 1 << 7
	PhaseCalibrated     uint16 = 1 << 8
	Derived             uint16 = 1 << 10
)

// FactorUnit is what one step of PHUNIT is worth, in volts or amperes.
const FactorUnit = 1e-5

// Phasor describes a phasor channel.
// It mirrors CHNAM with PHUNIT or PHSCALE (IEEE C37.118.2-2011, tables 9 and 11).
type Phasor struct {
	Name        string
	Current     bool
	Factor      uint32  // PHUNIT, as CFG-2 announces it; it means nothing for floats
	Scale       float64 // volts or amperes per unit sent
	AngleOffset float64 // radians, subtracted from the angle sent
	Component   Component
	Modified    uint16
}

// Analog describes an analog channel.
// It mirrors CHNAM with ANUNIT or ANSCALE (IEEE C37.118.2-2011, tables 9 and 11).
type Analog struct {
	Name          string
	Kind          uint8 // 0 instantaneous, 1 RMS, 2 peak
	Factor        int32 // ANUNIT, whose meaning is the user's; never applied
	Scale, Offset float64
	Unit          string // known only for what we compute; no frame carries it
}

// Digital describes a word of 16 binary signals, bit 0 first.
// It mirrors CHNAM with DIGUNIT (IEEE C37.118.2-2011, table 9).
type Digital struct {
	Names         [16]string
	Normal, InUse uint16
}

// Size is the length of a data frame's body.
func (c *Config) Size() int {
	size := 0
	for i := range c.PMUs {
		size += c.PMUs[i].Size()
	}
	return size
}

// Size is the length of the PMU's block.
func (p *PMU) Size() int {
	return 2 + 2*len(p.Phasors)*p.width(FloatPhasors) + 2*p.width(FloatFrequency) +
		len(p.Analogs)*p.width(FloatAnalogs) + 2*len(p.Digitals)
}

func (p *PMU) width(float Format) int {
	if p.Format&float != 0 {
		return 4
	}
	return 2
}

// NeedsConfig3 tells whether a receiver of CFG-2 would misread the block, for want of a scale or an offset.
func (p *PMU) NeedsConfig3() bool {
	for _, phasor := range p.Phasors {
		if phasor.AngleOffset != 0 || math.Abs(p.impliedScale(phasor.Factor)/phasor.Scale-1) > 1e-6 {
			return true
		}
	}
	for _, analog := range p.Analogs {
		if analog.Scale != 1 || analog.Offset != 0 {
			return true
		}
	}
	return false
}

// NeedsConfig3 tells whether any of the PMUs does.
func (c *Config) NeedsConfig3() bool {
	return slices.ContainsFunc(c.PMUs, func(p PMU) bool { return p.NeedsConfig3() })
}

// UnscaledAnalogs names the integer analogs that have a factor in ANUNIT, whose meaning CFG-2 does not tell.
func (c *Config) UnscaledAnalogs() (names []string) {
	for i := range c.PMUs {
		p := &c.PMUs[i]
		for _, analog := range p.Analogs {
			if p.Details == nil && p.Format&FloatAnalogs == 0 && analog.Factor != 0 && analog.Factor != 1 {
				names = append(names, Text(analog.Name))
			}
		}
	}
	return names
}

func (p *PMU) impliedScale(factor uint32) float64 {
	if p.Format&FloatPhasors != 0 {
		return 1
	}
	return float64(factor) * FactorUnit
}

// Text returns a name as printable UTF-8. What is not UTF-8 is read as Windows-1251, which Russian devices send.
func Text(name string) string {
	if !utf8.ValidString(name) {
		name, _ = charmap.Windows1251.NewDecoder().String(name)
	}
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, name))
}

// Sample is the content of one data frame on its way through the concentrator.
type Sample struct {
	Config  *Config
	Time    int64 // nanoseconds since 1970
	Quality uint8
	Version uint8  // of the frame that brought it, or 0
	Body    []byte // valid only during the call that hands it on
	Arrival time.Time
}
