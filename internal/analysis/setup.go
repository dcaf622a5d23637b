// Package analysis explains a COMTRADE record: its faults and their places, reclosures, extremes and discretes.
package analysis

import (
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/recorder"
)

// Setup is what is known of a record beside its CFG.
type Setup struct {
	Equipment []Equipment
	Causes    []recorder.Cause
	Intervals []recorder.Interval
}

// Equipment names the channels of one line, transformer or other plant. Channels are the CFG's numbers, from 1.
type Equipment struct {
	Name     string
	Type     string   // as in the configuration; empty where unknown
	Voltage  [3]int   // zeros without one
	Currents [][3]int // summed
	Line     *locate.Line
	// Parallel is the channels whose sum is the parallel line's 3I0: that one, or its three phases.
	Parallel []int
	Sources  []string // whose Intervals concern it
}
