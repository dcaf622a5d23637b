// Package profile keeps what a device's records lack: the channel map, the ratios and the time zone.
// It lies in a file beside the record, whose own files stay as the device wrote them. See docs/formats/incidents.md.
package profile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/groups"
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/internal/platform/durable"
)

// Ext ends the name of a profile's file.
const Ext = ".device"

const (
	formatVersion = 1
	maxFileSize   = 1 << 20
)

// Profile is what the configuration said of a device when a record was collected from it.
type Profile struct {
	Station string `json:"station,omitempty"` // in place of the CFG's
	// TimeCode is the offset from UTC of the CFG's times, in place of its time_code.
	TimeCode string `json:"time_code,omitempty"`
	Ratios
	Equipment []Equipment `json:"equipment,omitempty"`
}

// Ratios are primary and secondary values. Each takes the place of the CFG's, unless it is zero.
type Ratios struct {
	VT [2]float64 `json:"vt,omitzero"`
	CT [2]float64 `json:"ct,omitzero"`
}

// Equipment names the channels of one piece of plant, by the CFG's numbers.
type Equipment struct {
	Name     string       `json:"name"`
	Voltage  [3]int       `json:"voltage,omitzero"`
	Currents [][3]int     `json:"currents,omitempty"` // summed
	Line     *locate.Line `json:"line,omitempty"`
	bay.Settings
	Ratios
}

type file struct {
	Format int `json:"format"`
	Profile
}

// IsZero reports whether the profile says nothing.
func (p Profile) IsZero() bool {
	return p.Station == "" && p.TimeCode == "" && p.Ratios == Ratios{} && len(p.Equipment) == 0
}

func beside(record string) string { return strings.TrimSuffix(record, filepath.Ext(record)) + Ext }

// Write puts the profile beside a record's CFG or CFF.
func (p Profile) Write(record string) error {
	text, err := json.MarshalIndent(file{formatVersion, p}, "", "  ")
	if err != nil {
		return err
	}
	return durable.WriteFile(beside(record), append(text, '\n'), 0o640)
}

// Read returns the profile beside a record, which is zero if there is none.
func Read(record string) (Profile, error) {
	content, err := os.Open(beside(record))
	if errors.Is(err, fs.ErrNotExist) {
		return Profile{}, nil
	}
	if err != nil {
		return Profile{}, err
	}
	defer content.Close()
	var f file
	if err := json.NewDecoder(io.LimitReader(content, maxFileSize)).Decode(&f); err != nil {
		return Profile{}, fmt.Errorf("%s: %w", filepath.Base(content.Name()), err)
	}
	if f.Format != formatVersion {
		return Profile{}, fmt.Errorf("%s is of format %d, and this svrec reads format %d", filepath.Base(content.Name()), f.Format, formatVersion)
	}
	return f.Profile, nil
}

// Open is comtrade.Open with the station, times and ratios corrected by the record's profile, if it has one.
func Open(path string, options comtrade.Options) (*comtrade.Reader, error) {
	reader, err := comtrade.Open(path, options)
	if err != nil {
		return nil, err
	}
	p, err := Read(path)
	if err != nil {
		reader.Close()
		return nil, err
	}
	p.apply(&reader.Config)
	return reader, nil
}

func (p Profile) apply(c *comtrade.Config) {
	if p.Station != "" {
		c.Station = p.Station
	}
	if zone, known := comtrade.ParseTimeCode(p.TimeCode); known {
		c.Start = WallClockIn(c.Start, zone)
		c.Trigger = WallClockIn(c.Trigger, zone)
		c.TimeCode = p.TimeCode
		c.LocalCode = p.TimeCode
	}
	for i := range c.Analogs {
		switch quantity, _, _ := groups.Unit(c.Analogs[i].Unit); quantity {
		case groups.Voltage:
			setRatio(c, p.VT, i+1)
		case groups.Current:
			setRatio(c, p.CT, i+1)
		}
	}
	for _, e := range p.Equipment {
		// The map also tells what a channel without a known unit is.
		setRatio(c, p.VT, e.Voltage[:]...)
		setRatio(c, e.VT, e.Voltage[:]...)
		for _, set := range e.Currents {
			setRatio(c, p.CT, set[:]...)
			setRatio(c, e.CT, set[:]...)
		}
	}
}

func setRatio(c *comtrade.Config, ratio [2]float64, numbers ...int) {
	if ratio[0] <= 0 || ratio[1] <= 0 {
		return
	}
	for _, number := range numbers {
		if number >= 1 && number <= len(c.Analogs) {
			analog := &c.Analogs[number-1]
			analog.Primary = ratio[0]
			analog.Secondary = ratio[1]
			analog.IsSecondary = true
		}
	}
}

// WallClockIn returns the time that a clock in zone means when it shows t's digits.
func WallClockIn(t time.Time, zone *time.Location) time.Time {
	return time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), zone)
}
