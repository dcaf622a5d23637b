package recorder

import (
	"slices"
	"time"

	"github.com/svrec/svrec/redundancy"
)

// History takes all that a record could hold, whether or not one is open. It is called on the capture path,
// so a live one must not wait. A Player makes records of it again.
type History interface {
	// Room lends memory for a stretch's samples, which comes back as its Memory. With nil, the stretch has no Samples.
	Room(values int) []int32
	// Keep takes a stretch. The recorder does not touch it again.
	Keep(*Stretch)
}

// Setup is what the stretches of a recorder refer to: its sources as they run, and the channels that are in use.
// It has no publishers' addresses and no start conditions.
type Setup struct {
	Frequency int
	Sources   []Source
	Equipment []Equipment
	Discretes []Discrete
}

// Opening tells how a stretch follows the one before it.
type Opening uint8

// The openings.
const (
	Continued  Opening = iota
	Started            // nothing is known of the time before
	HandedOver         // it goes on where a retired recorder, or another setup, left off
	Stepped            // the samples go on, but their UTC has jumped
	Resumed            // after a long silence of the whole bus
)

// Stretch is at most one second of UTC, give or take a step.
type Stretch struct {
	Setup    *Setup
	From, To time.Time
	// Phase is how long after each second of UTC the first sample of every rate falls. It is 0 under synchronised streams.
	Phase   time.Duration
	Opening Opening
	Last    bool // nothing follows from this recorder

	Samples []Samples // by Setup.Sources
	Memory  []int32

	Discretes  [][]Change[Level] // by Setup.Discretes
	Equipment  []EquipmentPast   // by Setup.Equipment
	Events     []Event
	Course     Course
	LeapSecond uint8 // COMTRADE's leapsec
}

// Change is a value that holds from a moment of a stretch on. The first of a list is at 0.
type Change[T any] struct {
	At    int64 // a row for samples, otherwise nanoseconds after From
	Value T
}

// Samples are one source's chosen samples.
type Samples struct {
	Rows        int
	Stride      int     // values from one row to the next
	Values      []int32 // the publisher's integers; Missing where the mark says so
	Marks       []Change[redundancy.Mark]
	TimeQuality []Change[TimeQuality]
	Backup      string // the backup's svID, where a sample is from it
}

// TimeQuality is COMTRADE's tmq_code with its evidence.
type TimeQuality struct {
	Code   uint8
	Reason string
}

// Level is the state of a discrete.
type Level uint8

// The bits of a Level.
const (
	LevelOn Level = 1 << iota
	LevelValid
	LevelLastValidOn
	// LevelEdge is on a change of the valid state, and LevelRequalified on a loss or return of validity.
	// Neither is on a level that only restates an earlier one, or on the first that is heard.
	LevelEdge
	LevelRequalified
)

// EquipmentPast is what was decided and measured for one equipment.
type EquipmentPast struct {
	Standby   [2][]Change[StandbyChoice] // of its voltage and its current, where they have a choice
	Frequency []Change[int32]            // its frequency column, if it has one
	Trend     Trend
}

// StandbyChoice is the point that an input is on.
type StandbyChoice struct {
	Index      int // 0 is the normal point; the alternatives follow
	ByOperator bool
}

// HistoryHole is the kind of event by which a reader says that samples are missing from the history, not from the bus.
const HistoryHole Kind = "history_hole"

// Span returns the numbers of a stretch's samples at a rate, counted from 1970: its first, and the one after its last.
func (s *Stretch) Span(rate int) (first, end int64) {
	return s.SampleAt(rate, s.From), s.SampleAt(rate, s.To)
}

// SampleAt is the number of the first sample at or after a moment.
func (s *Stretch) SampleAt(rate int, at time.Time) int64 {
	at = at.Add(-s.Phase)
	return at.Unix()*int64(rate) + (int64(at.Nanosecond())*int64(rate)+1e9-1)/1e9
}

// SampleTime is when a sample was taken.
func (s *Stretch) SampleTime(rate int, n int64) time.Time {
	return time.Unix(n/int64(rate), n%int64(rate)*1e9/int64(rate)).Add(s.Phase).UTC()
}

// Config returns the configuration that gives the setup's records. With names, it has only those equipment,
// their sources, their discretes, and the discretes that belong to no equipment. A source's name will do too.
func (s *Setup) Config(names ...string) Config {
	c := Config{Frequency: s.Frequency}
	wanted := func(name string) bool { return len(names) == 0 || slices.Contains(names, name) }
	for _, e := range s.Equipment {
		if wanted(e.Name) {
			c.Equipment = append(c.Equipment, e)
		}
	}
	inUse := setsInUse(c.Equipment)
	for _, source := range s.Sources {
		feeds := slices.ContainsFunc(source.Channels, func(c Channel) bool { return c.Equipment != "" && wanted(c.Equipment) })
		named := wanted(source.Name) && !slices.ContainsFunc(c.Equipment, func(e Equipment) bool { return e.Name == source.Name })
		if len(names) == 0 || inUse[source.Name] != nil || feeds || named {
			c.Sources = append(c.Sources, source)
		}
	}
	for _, d := range s.Discretes {
		if d.Equipment == "" || wanted(d.Equipment) {
			c.Discretes = append(c.Discretes, d)
		}
	}
	return c
}

// setup describes the station as it is arranged now, and lists the equipment that the description has.
func (st *station) setup() (*Setup, []*equipment) {
	setup := &Setup{Frequency: st.frequency}
	for _, s := range st.sources {
		kept := Source{Name: s.config.Name, Rate: int(s.rate), Channels: s.channels}
		if s.nominal != st.frequency {
			kept.Frequency = s.nominal
		}
		setup.Sources = append(setup.Sources, kept)
	}
	var named []*equipment
	for _, e := range st.equipment {
		if e.singleChannel != "" {
			continue
		}
		named = append(named, e)
		setup.Equipment = append(setup.Equipment, Equipment{Name: e.config.Name, NominalVolts: e.config.NominalVolts,
			Voltage: e.config.Voltage.withoutSwitches(), Current: e.config.Current.withoutSwitches(),
			Busbar: e.config.Busbar, RecordFrequency: e.config.RecordFrequency})
	}
	for _, d := range st.discretes {
		member := Member{Match: Match{ID: d.config.Primary.ID}, Index: d.config.Primary.Index, Path: d.config.Primary.Path}
		setup.Discretes = append(setup.Discretes, Discrete{Name: d.config.Name, Equipment: d.config.Equipment, Invert: d.config.Invert, Primary: member})
	}
	return setup, named
}

// withoutSwitches leaves out what selects each alternative, since the history keeps the choice itself.
func (in Input) withoutSwitches() Input {
	in.Standby = slices.Clone(in.Standby)
	for i := range in.Standby {
		in.Standby[i].When = ""
	}
	return in
}
