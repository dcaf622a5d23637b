// Package analysis explains a COMTRADE record: its faults and their places, reclosures, extremes and discretes.
package analysis

import (
	"fmt"
	"slices"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/profile"
	"github.com/svrec/svrec/recorder"
)

// Setup is what is known of a record beside its CFG.
type Setup struct {
	Equipment []Equipment
	Causes    []recorder.Cause
	Intervals []recorder.Interval
	Remote    *Remote
}

// File is where a record lies.
type File struct {
	Path     string
	Encoding string // detected if empty
}

func (f File) open() (*comtrade.Reader, error) {
	return profile.Open(f.Path, comtrade.Options{Encoding: f.Encoding})
}

// Remote is the record from the other end of one line.
type Remote struct {
	File      File
	Equipment Equipment
	Intervals []recorder.Interval
	Of        string // the local equipment's name
}

// Equipment names the channels of one line, transformer or other plant. Channels are the CFG's numbers, from 1.
type Equipment struct {
	Name string
	Type string // as in the configuration; empty where unknown
	// Voltage is zeros without one. If the first two are named as AB and BC, the third is not needed.
	Voltage  [3]int
	Currents [][3]int // summed; phase B is 0 where there are two CTs
	Line     *locate.Line
	// Parallel is the channels whose sum is the parallel line's 3I0: that one, or its three phases.
	Parallel []int
	Sources  []string // whose Intervals concern it
	// Rivals are other voltages that, by their names, may as well be this equipment's. The waveforms decide.
	Rivals [][3]int `json:"-"`
	Ratios Ratios   `json:"-"`
	// Indirect says that the channels are the far end's, or computed by a relay.
	Indirect bool `json:"-"`
}

// Ratios are primary over secondary, for a record of secondary values. Each takes the place of the CFG's, unless it is 0.
type Ratios struct {
	VT, CT float64
}

// present drops the zeros that stand for absent channels.
func present(numbers []int) []int {
	return slices.DeleteFunc(append([]int{}, numbers...), func(number int) bool { return number == 0 })
}

func (e Equipment) voltageChannels() []int { return present(e.Voltage[:]) }

func (e Equipment) currentChannels() []int {
	channels := []int{}
	for _, set := range e.Currents {
		channels = append(channels, present(set[:])...)
	}
	return channels
}

// Check reports a channel that the record lacks.
func (e Equipment) Check(config *comtrade.Config) error {
	needed := slices.Concat(e.voltageChannels(), e.currentChannels(), e.Parallel)
	for _, set := range e.Currents {
		needed = append(needed, set[0], set[2])
	}
	if _, between := betweenPhases(config, e.Voltage); e.Voltage != [3]int{} && !between {
		needed = append(needed, e.Voltage[:]...)
	}
	for _, number := range needed {
		if number < 1 || number > len(config.Analogs) {
			return fmt.Errorf("there is no analog channel %d: the record has 1 to %d", number, len(config.Analogs))
		}
	}
	return nil
}
