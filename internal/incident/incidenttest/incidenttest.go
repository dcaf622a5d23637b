// Package incidenttest writes the records of a modelled line as relays would, for tests.
package incidenttest

import (
	"cmp"
	"math"
	"path/filepath"
	"testing"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/linetest"
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/profile"
	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/internal/testkit"
)

// Line is the name of the line at both ends.
const Line = "Line 1"

// Inception is the second at which Tripped's fault begins.
const Inception = 0.1

// Signal is a status channel with the seconds at which it changes.
type Signal struct {
	Name    string
	On      bool // at first
	Changes []float64
}

// Record is a stretch of one end's waves.
type Record struct {
	Name     string // of its files; record by default
	Station  string
	Waves    linetest.Waves
	From, To float64       // seconds; all by default
	Shift    time.Duration // of its clock, from linetest.Start
	Signals  []Signal
	Towers   []locate.Tower
	bay.Settings
}

// Tripped returns a fault on the typical line that both ends clear after some seconds.
func Tripped(kind string, km, after float64) linetest.Case {
	c := linetest.Typical()
	c.Seconds = Inception + after + 0.3
	c.Faults = []linetest.Fault{linetest.Short(kind, km, 5, Inception)}
	c.Near.Open = []linetest.Opening{{Poles: "ABC", From: Inception + after, To: 99}}
	c.Far.Open = c.Near.Open
	return c
}

// WeakFarEnd returns the waves of an A0 fault on a line whose far end has nothing behind it, and so measures no current.
func WeakFarEnd(km float64) (near, far linetest.Waves) {
	c := Tripped("A0", km, 0.07)
	c.Far = linetest.Source{Z1: 2e5 + 1e5i, Z0: 2e5 + 1e5i, Passive: true, LineSideVT: true}
	near, far = c.Run()
	for _, current := range far.Channels[3:6] {
		clear(current)
	}
	return near, far
}

// Write stores the record in a folder, at 4000 samples a second and with the line's data beside it, and returns its path.
func (r Record) Write(t testing.TB, folder string) string {
	t.Helper()
	const stride = 5
	step := r.Waves.Step
	first, end := int(r.From/step), len(r.Waves.Channels[0])
	if r.To > 0 {
		end = min(end, int(r.To/step))
	}
	c := r.Waves.Config()
	c.Station = r.Station
	c.Analogs = c.Analogs[:6]
	c.Rates = []comtrade.Rate{{Hz: math.Round(1 / step / stride), Last: int64((end - first + stride - 1) / stride)}}
	c.Start = linetest.Start.Add(r.Shift + time.Duration(math.Round(float64(first)*step*1e6))*time.Microsecond)
	c.Trigger = c.Start.Add(100 * time.Millisecond)
	c.Statuses = nil
	for _, s := range r.Signals {
		c.Statuses = append(c.Statuses, comtrade.Status{Name: s.Name})
	}
	path := filepath.Join(folder, cmp.Or(r.Name, "record")+".cfg")
	typical := linetest.Typical()
	testkit.Must(t, profile.Profile{Equipment: []profile.Equipment{{
		Name: Line, Voltage: [3]int{1, 2, 3}, Currents: [][3]int{{4, 5, 6}}, Settings: r.Settings,
		Line: &locate.Line{LengthKM: typical.LengthKM, C1: typical.C1, C0: typical.C0, Towers: r.Towers,
			Z1: [2]float64{real(typical.Z1), imag(typical.Z1)}, Z0: [2]float64{real(typical.Z0), imag(typical.Z0)}},
	}}}.Write(path))
	file, err := comtrade.Create(path, c)
	testkit.Must(t, err)
	defer file.Discard()
	row := c.NewRow()
	for k := first; k < end; k += stride {
		for channel := range row.Raw {
			row.Raw[channel] = float64(float32(r.Waves.Channels[channel][k]))
		}
		row.Stamp = int64(math.Round(float64(k-first) * step * 1e6))
		for i, s := range r.Signals {
			row.SetState(i, s.stateAt(float64(k)*step))
		}
		testkit.Must(t, file.Write(row))
	}
	testkit.Must(t, file.Close())
	return path
}

func (s Signal) stateAt(seconds float64) bool {
	on := s.On
	for _, at := range s.Changes {
		on = on != (seconds >= at)
	}
	return on
}
