// Package incident tells what happened to each piece of equipment, from inception to the last reclosure.
//
// [Read] boils one record down to a [Digest]. [Build] derives the incidents from any set of digests, in whatever order
// they came, so an incident can always be rebuilt, and improves when a record comes late.
package incident

import (
	"time"

	"github.com/svrec/svrec/internal/analysis/fault"
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/message"
)

// Outcome is how an incident ended for one breaker.
type Outcome string

// The outcomes.
const (
	Cleared   Outcome = "cleared" // by someone else
	Tripped   Outcome = "tripped"
	Reclosed  Outcome = "reclosed"
	LockedOut Outcome = "locked_out"
)

// Incident is what happened to one piece of equipment. Its times are by the clock of its first account,
// and its distances from that account's station.
type Incident struct {
	ID   string    `json:"id"`
	Time time.Time `json:"time"` // of the inception, or of a trip with no fault
	bay.End
	Remote bay.End `json:"remote,omitzero"` // the far end, where line.remote names it
	Type   string  `json:"type"`            // of the first fault; empty for a trip with no fault
	Location
	LengthKM *float64 `json:"length_km"`
	CurrentA *float64 `json:"current_a"` // RMS, of the first fault's heaviest phase
	Outcome  Outcome  `json:"outcome"`
	Times
	DeadTime     *float64          `json:"dead_time_s"`
	Severity     string            `json:"severity"` // info, warning or error
	RolesGuessed bool              `json:"roles_guessed"`
	Findings     []Finding         `json:"findings"`
	Records      []string          `json:"records"`
	Title        message.Message   `json:"title"`
	Conclusion   []message.Message `json:"conclusion"` // a line each
	Review       Review            `json:"review,omitzero"`
	// A list of the service's incidents leaves these three out.
	Accounts []Account      `json:"accounts,omitempty"`
	Sequence []Step         `json:"sequence,omitempty"`
	Towers   []locate.Tower `json:"towers,omitempty"` // of the line, from this end
}

// Location is where a fault lies. Its fields are those of the analysis.
type Location struct {
	Place         string        `json:"place"`
	DistanceKM    *float64      `json:"distance_km"`
	IntervalKM    *[2]float64   `json:"interval_km"`
	Method        *string       `json:"method"` // nil for a trip with no fault
	ResistanceOhm *float64      `json:"resistance_ohm,omitempty"`
	Doubts        []fault.Doubt `json:"doubts,omitempty"`
}

// Times are seconds from the inception, but for Breaker, which runs from the trip to the end of the current.
type Times struct {
	Pickup   *float64 `json:"pickup_s"`
	Trip     *float64 `json:"trip_s"`
	Breaker  *float64 `json:"breaker_s"`
	Clearing *float64 `json:"clearing_s"`
	// The limits by which Trip and Breaker were judged, or 0 where none applies.
	TripLimit    float64 `json:"trip_limit_s,omitempty"`
	BreakerLimit float64 `json:"breaker_limit_s,omitempty"`
}

// Review is what engineers have said of an incident.
type Review struct {
	AcknowledgedBy string    `json:"acknowledged_by,omitempty"`
	Acknowledged   time.Time `json:"acknowledged,omitzero"`
	Note           string    `json:"note,omitempty"`
	NotedBy        string    `json:"noted_by,omitempty"`
	Noted          time.Time `json:"noted,omitzero"`
}

// Part says where an account's equipment stands in an incident.
type Part string

// The parts.
const (
	ThisEnd Part = "this_end"
	FarEnd  Part = "far_end"
	Witness Part = "witness" // other equipment that saw the fault
)

// Account is an incident as one device saw it on one equipment. Its times are by that device's clock.
type Account struct {
	// Key is the same for all accounts of one equipment by one device.
	Key string `json:"key"`
	bay.End
	Device string `json:"device"`
	Origin string `json:"origin,omitempty"` // the name under which the device is collected
	Clock  string `json:"clock"`            // the same for all accounts of one device
	Part   Part   `json:"part"`
	// PairGuessed says that the waveforms alone tie it to the incident, and no line.remote or common name.
	PairGuessed bool `json:"pair_guessed,omitempty"`
	// ClockOffset is by how many seconds its clock is ahead of the first account's.
	ClockOffset  float64   `json:"clock_offset_s"`
	Time         time.Time `json:"time"`
	Until        time.Time `json:"until"`
	Outcome      Outcome   `json:"outcome"`
	RolesGuessed bool      `json:"roles_guessed"`
	Records      []string  `json:"records"`
	Stages       []Stage   `json:"stages"`
	// Unsynchronised says that its samples may lie off its discretes' time.
	Unsynchronised bool `json:"unsynchronised,omitempty"`
}

// Stage is one fault, or one trip with no fault, with the breaker's answer and the reclosure that followed.
type Stage struct {
	Time   time.Time `json:"time"`
	Record string    `json:"record"` // in which it began
	Types  []string  `json:"types"`  // several if the fault evolved, and none for a trip with no fault
	Location
	CurrentA *float64 `json:"current_a"`
	Times
	Opened   bool       `json:"opened"`
	Poles    []Pole     `json:"poles"`    // those that were seen to open
	Reclosed *time.Time `json:"reclosed"` // nil where no record shows the moment
	DeadTime *float64   `json:"dead_time_s"`
	// Breakers has each one's answer, where the bay's current is the sum of several breakers'.
	Breakers []BreakerAnswer `json:"breakers,omitempty"`
}

// Pole is one pole's opening.
type Pole struct {
	Phase        string   `json:"phase"`
	Trip         *float64 `json:"trip_s"`
	Breaker      *float64 `json:"breaker_s"`
	Clearing     float64  `json:"clearing_s"`
	InterruptedA float64  `json:"interrupted_a"` // RMS, in the last cycle before the current ended
	Restrike     bool     `json:"restrike,omitempty"`
}

// Step is one line of an incident's sequence.
type Step struct {
	Time    time.Time `json:"time"`
	At      float64   `json:"at_s"` // since the incident's time
	Account int       `json:"account"`
	// Kind is inception, transition, pickup, trip, breaker, pole_open, restrike, cleared or reclosure.
	Kind    string          `json:"kind"`
	Message message.Message `json:"message"`
}
