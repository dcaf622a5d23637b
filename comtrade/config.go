// Package comtrade reads and writes COMTRADE records: IEEE C37.111 of 1991, 1999 and 2013 (IEC 60255-24).
//
// [Load] reads a whole record and [Open] streams one. Both accept what real devices write, and say in warnings
// where a file departs from the standard. [Create] writes a record's files, and [NewWriter] a bare DAT.
// Writing is strict: a value that the data type cannot hold exactly is an error.
package comtrade

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"time"
)

// DataType is the form of the samples in a DAT.
type DataType string

// The data types. The last two exist from revision 2013.
const (
	ASCII    DataType = "ASCII"
	Binary   DataType = "BINARY"
	Binary32 DataType = "BINARY32"
	Float32  DataType = "FLOAT32"
)

// The values of tmq_code and leapsec that claim nothing about the clock.
const (
	timeQualityFailed = 0xF
	leapSecondUnknown = 3
)

// Config is the content of a CFG.
type Config struct {
	Station, Device string
	// Revision is 1991, 1999 or 2013. A file that names another year gets the revision whose layout it has.
	Revision  int
	Analogs   []Analog
	Statuses  []Status
	Frequency float64 // nominal, Hz
	// Rates is empty where time comes from the timestamps alone.
	Rates []Rate
	// Samples is the declared number of rows. Writing takes it from the last of Rates, if there is one.
	Samples int64
	// Start and Trigger are in the zone of TimeCode. Without one, they are the written times taken as UTC.
	Start, Trigger time.Time
	Type           DataType
	TimeMultiplier float64 // of the timestamps; 0 is written as 1
	// Nanoseconds says that Start and Trigger have nine decimals. In revision 2013, timestamps then count nanoseconds.
	Nanoseconds bool

	// The rest exists from revision 2013.
	TimeCode, LocalCode string // offsets from UTC of the written times and of the site, such as 0, -4 or +5h30
	TimeQuality         uint8  // tmq_code: 0 is locked, 15 is failed
	LeapSecond          uint8  // leapsec: 0 none, 1 added, 2 removed, 3 unknown
}

// Analog describes an analog channel. Its value is A·raw + B, in Unit.
type Analog struct {
	Name, Phase, Circuit, Unit string
	A, B                       float64
	Skew                       float64 // microseconds after the row's time
	Min, Max                   float64 // raw
	Primary, Secondary         float64 // the transformer's ratio; 0 is written as 1
	IsSecondary                bool    // values are on the secondary side
}

// ToPrimary returns the factor that turns the channel's values into primary ones.
func (a Analog) ToPrimary() float64 {
	if a.IsSecondary && a.Primary > 0 && a.Secondary > 0 {
		return a.Primary / a.Secondary
	}
	return 1
}

// Status describes a status channel.
type Status struct {
	Name, Phase, Circuit string
	Normal               bool // its state in normal service
}

// Rate is a run of evenly spaced samples.
type Rate struct {
	Hz   float64
	Last int64 // the number of the run's last sample, counted from 1 over the whole record
}

// StampUnit returns the seconds in one count of a timestamp.
func (c *Config) StampUnit() float64 {
	multiplier := c.TimeMultiplier
	if multiplier == 0 || c.Revision == 1991 {
		multiplier = 1
	}
	if c.Nanoseconds && c.Revision == 2013 {
		return multiplier / 1e9
	}
	return multiplier / 1e6
}

// RowSize returns the bytes in one row of a binary DAT, or 0 for ASCII.
func (c *Config) RowSize() int {
	switch c.Type {
	case ASCII:
		return 0
	case Binary:
		return 8 + 2*len(c.Analogs) + 2*c.statusWords()
	}
	return 8 + 4*len(c.Analogs) + 2*c.statusWords()
}

func (c *Config) statusWords() int { return (len(c.Statuses) + 15) / 16 }

// Range returns the raw values that the data type holds in this revision, and whether it holds only whole numbers.
func (c *Config) Range() (low, high float64, whole bool) {
	switch {
	case c.Type == Binary:
		return -math.MaxInt16, math.MaxInt16, true
	case c.Type == Binary32:
		return -math.MaxInt32, math.MaxInt32, true
	case c.Type == Float32:
		return float64(math.Nextafter32(-math.MaxFloat32, 0)), math.MaxFloat32, false
	case c.Revision == 1991:
		return -99999, missingASCII1991 - 1, true
	case c.Revision == 1999:
		return -99999, missingASCII1999 - 1, true
	}
	return -math.MaxFloat64, math.MaxFloat64, false
}

var timeCodeForm = regexp.MustCompile(`^([+-]?)(\d{1,2})(?:[hH:](\d{0,2}))?$`)

// ParseTimeCode returns the zone that a time_code or local_code names, or false if it names none.
func ParseTimeCode(code string) (*time.Location, bool) {
	parts := timeCodeForm.FindStringSubmatch(code)
	if parts == nil {
		return time.UTC, false
	}
	hours, _ := strconv.Atoi(parts[2])
	minutes, _ := strconv.Atoi(parts[3])
	offset := hours*3600 + minutes*60
	switch {
	case hours > 23 || minutes > 59:
		return time.UTC, false
	case offset == 0:
		return time.UTC, true
	case parts[1] == "-":
		offset = -offset
	}
	return time.FixedZone("", offset), true
}

// TimeCode returns t's offset from UTC in the form of a time_code.
func TimeCode(t time.Time) string {
	_, offset := t.Zone()
	minutes := offset / 60
	sign := "+"
	if minutes < 0 {
		minutes = -minutes
		sign = "-"
	}
	switch {
	case minutes == 0:
		return "0"
	case minutes%60 == 0:
		return fmt.Sprintf("%s%d", sign, minutes/60)
	}
	return fmt.Sprintf("%s%dh%02d", sign, minutes/60, minutes%60)
}
