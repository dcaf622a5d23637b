package recorder

import (
	"math"
	"time"
)

// Missing stands in a Block for a sample that never came. It is also COMTRADE's BINARY32 missing value.
const Missing = math.MinInt32

// Sink takes the records. It is called on the capture path, so a live one must not wait.
type Sink interface {
	// Begin opens a record. Sources of different rates open sibling records with one trigger time.
	Begin(Header) Writer
}

// Writer takes one record as it grows.
type Writer interface {
	// Write appends rows. The block is reused after the call.
	Write(*Block)
	// Progress tells what is known so far, at the start and about twice a second, so that a crash loses little.
	Progress(Summary)
	// End finishes the record.
	End(Summary)
}

// Header is what is known of a record when it opens.
type Header struct {
	Start     time.Time // of the first row, UTC
	Trigger   time.Time
	Rate      int    // samples per second
	Frequency int    // nominal, Hz
	Group     string // its name in Config.Groups, if it is of one
	Analogs   []Analog
	Statuses  []Status
}

// Quantity is what an analog channel measures.
type Quantity string

// The quantities. Other is a channel of unknown meaning, or one with a unit of its own.
const (
	Voltage   Quantity = "voltage"
	Current   Quantity = "current"
	Frequency Quantity = "frequency"
	Other     Quantity = "other"
)

// Analog describes one analog column of a record.
type Analog struct {
	Equipment string // the source's name where no equipment uses the channel
	Source    string // empty for a sum
	Quantity  Quantity
	Phase     string  // A, B, C, N, or empty
	Name      string  // set for a channel outside the three-phase sets: single-phase, DC or unknown
	Unit      string  // set where Quantity is Other and the unit is known
	DC        bool    // a battery or excitation signal
	Sum       bool    // the sum of the equipment's CTs, which are columns too
	Scale     float64 // primary amperes, volts or hertz per count
}

// Signal is the meaning of a status column.
type Signal string

// The signals. Every source has the five from BackupInUse to Interpolated.
const (
	DiscreteState   Signal = "discrete"
	DiscreteInvalid Signal = "discrete_invalid" // no publisher gives a valid state
	StandbyInUse    Signal = "standby_in_use"   // an equipment is on a cold-standby source
	BackupInUse     Signal = "backup_in_use"
	Failed          Signal = "failed"
	QualityNotGood  Signal = "quality_not_good"
	NotSynchronised Signal = "not_synchronised"
	Interpolated    Signal = "interpolated"
	// Seam is one column for all sources, raised at the first row of a source's new time base. An Interval names the source.
	Seam Signal = "seam"
)

// Status describes one status column of a record.
type Status struct {
	Signal    Signal
	Name      string // the discrete's or the source's; for StandbyInUse, the quantity
	Equipment string
}

// Block is a run of consecutive rows.
type Block struct {
	Rows   int
	Analog []int32  // Rows × len(Header.Analogs), row by row
	Status []uint16 // Rows × ⌈len(Header.Statuses)/16⌉, the first column in bit 0
}

// Cause is one start condition that picked up.
type Cause struct {
	Time      time.Time `json:"time"`
	Equipment string    `json:"equipment"`
	// Condition is a name such as I1>, or one of discrete, manual, all, switchover and source_failed.
	Condition string  `json:"condition"`
	Name      string  `json:"name,omitempty"` // the discrete, the source, or who started by hand
	Setting   float64 `json:"setting,omitempty"`
	Value     float64 `json:"value,omitempty"` // for a discrete, its new state
}

// Interval is a stretch of rows over which a source was not its healthy primary.
type Interval struct {
	Source string `json:"source"` // for standby, the equipment
	// Kind is backup, missing, invalid, questionable, test, unsynchronised, interpolated, seam or standby.
	Kind      string `json:"kind"`
	First     int64  `json:"first"` // row, from 0
	Rows      int64  `json:"rows"`
	Publisher string `json:"publisher,omitempty"` // the backup's svID, or the standby source
}

// Summary is what is known of a record after its rows so far.
type Summary struct {
	Rows      int64
	Causes    []Cause
	Events    []Event // within the record's span
	Intervals []Interval
	// Abridged says that Causes, Events or Intervals reached their limit. The status columns are still whole.
	Abridged    bool
	Impaired    bool   // some sample is invalid or missing
	TimeQuality uint8  // COMTRADE's tmq_code, 0 to 15, on time alone
	TimeReason  string // the evidence for TimeQuality
	LeapSecond  uint8  // COMTRADE's leapsec
}
