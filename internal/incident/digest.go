package incident

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/fault"
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/profile"
	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/internal/record/inf"
	"github.com/svrec/svrec/internal/record/report"
)

// Digest is all that incidents need of one record.
type Digest struct {
	Record  string `json:"record"` // its ID or its path
	Station string `json:"station"`
	Device  string `json:"device"`
	Origin  string `json:"origin,omitempty"`
	// Clock tells this device from all others, even from those of the same name.
	Clock string    `json:"clock"`
	Own   bool      `json:"own,omitempty"` // written by svrec, and not collected
	Start time.Time `json:"start"`
	End   time.Time `json:"end"`
	Cycle float64   `json:"cycle_s"`
	// NoFault says that the analysis found none, and could not have missed one.
	NoFault bool `json:"no_fault,omitempty"`
	// AllSeen says that it could not have missed one beside those that the sightings have.
	AllSeen   bool       `json:"all_seen,omitempty"`
	Sightings []Sighting `json:"sightings,omitempty"`
}

// Sighting is what a record shows of one equipment to which something happened.
type Sighting struct {
	Equipment string `json:"equipment"`
	Kind      string `json:"kind,omitempty"` // line, busbar and so on, where known
	bay.Settings
	LengthKM float64  `json:"length_km,omitempty"`
	Faults   []Fault  `json:"faults,omitempty"`
	Signals  []Signal `json:"signals,omitempty"`
	// Towers are the line's, where it has a fault.
	Towers []locate.Tower `json:"towers,omitempty"`
	// HasTrip says that a trip would have been recorded, and HasPosition that the breaker's opening would.
	HasTrip     bool        `json:"has_trip,omitempty"`
	HasPosition bool        `json:"has_position,omitempty"`
	Reclosures  []time.Time `json:"reclosures,omitempty"`
	// Pauses are the times without current in A, B and C. It is nil where the currents cannot tell.
	Pauses   *[3][]Pause `json:"pauses,omitempty"`
	Branches []Branch    `json:"branches,omitempty"` // where its current is a sum
	// Positions names its configured breaker positions that are of all poles, and were closed at some time.
	Positions []string `json:"positions,omitempty"`
	Dips      []Dip    `json:"dips,omitempty"`
	// Unsynchronised says that its samples may lie off the discretes' time.
	Unsynchronised bool `json:"unsynchronised,omitempty"`
}

// Fault is a stretch of a fault with one type.
type Fault struct {
	Type string `json:"type"`
	Location
	Start    time.Time     `json:"start"`
	End      time.Time     `json:"end"`
	Cleared  bool          `json:"cleared,omitempty"`
	Ends     [3]*time.Time `json:"ends,omitzero"` // by phase
	CurrentA float64       `json:"current_a"`
	Lent     bool          `json:"-"` // by the far end, since this one shows only a dip
	// Before it: the positive-sequence voltage, the heaviest phase's current, and the power into the equipment.
	VoltageV float64 `json:"voltage_v,omitempty"`
	LoadA    float64 `json:"load_a,omitempty"`
	PowerW   float64 `json:"power_w,omitempty"`
}

// Source says where a record lies, and what is known of it from elsewhere.
type Source struct {
	Path, Record, Origin, Encoding string
	// Settings stand in for those that the record lacks, by [bay.End.Key].
	Settings map[string]bay.Settings
}

// Read analyses a record.
func Read(ctx context.Context, source Source) (*Digest, error) {
	analysed, err := report.Analyze(ctx, report.Request{Path: source.Path, Encoding: source.Encoding})
	if err != nil {
		return nil, err
	}
	result := analysed.Result
	reader, err := profile.Open(source.Path, comtrade.Options{Encoding: source.Encoding})
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	own, _ := inf.Read(reader.Info) // without it the record is read as anyone's
	mapped, _ := profile.Read(source.Path)
	d := identify(source, &reader.Config, own != nil)
	d.NoFault = result.Verdict == analysis.NoFault
	d.AllSeen = result.Blind() == "" && !slices.ContainsFunc(result.Disturbances, func(e analysis.Disturbance) bool { return e.Kind == fault.EarthFault })

	bays := sight(result, own, mapped)
	assignSignals(bays, &reader.Config, result, own)
	bays = slices.DeleteFunc(bays, (*bayReading).quiet)
	info := gost.ParseInfo(reader.Info)
	for _, b := range bays {
		b.sets = summedSets(b.measured.CurrentChannels, &reader.Config, info, own)
	}
	d.End, err = watchPoles(ctx, reader, bays, d.Cycle)
	if err != nil {
		return nil, err
	}
	for _, b := range bays {
		known := source.Settings[bay.End{Station: d.Station, Equipment: b.Equipment}.Key()]
		b.TripLimit = cmp.Or(b.TripLimit, known.TripLimit)
		b.BreakerLimit = cmp.Or(b.BreakerLimit, known.BreakerLimit)
		b.Remote = cmp.Or(b.Remote, known.Remote)
		b.Unsynchronised = isUnsynchronised(own, b.Equipment)
		b.alignSignals()
		d.Sightings = append(d.Sightings, b.Sighting)
	}
	return d, nil
}

// standardName matches a file name of IEEE C37.232 up to its station.
var standardName = regexp.MustCompile(`^\d{6},\d{6}[^,]*,[^,]*,([^,]+),`)

// identify names a record's device. Relays often leave the factory with one name for all,
// so the file's name and the channels' names help to tell them apart.
func identify(source Source, c *comtrade.Config, ours bool) *Digest {
	d := &Digest{
		Record: cmp.Or(source.Record, source.Path), Station: strings.TrimSpace(c.Station), Device: strings.TrimSpace(c.Device),
		Origin: source.Origin, Own: ours && source.Origin == "", Start: c.Start.UTC(), Cycle: 1.0 / 50,
	}
	if c.Frequency >= 10 && c.Frequency <= 500 {
		d.Cycle = 1 / c.Frequency
	}
	marks := []string{d.Station, d.Device, d.Origin}
	if !ours {
		if name := standardName.FindStringSubmatch(filepath.Base(source.Path)); name != nil {
			marks = append(marks, name[1])
		}
		for _, channel := range c.Analogs {
			marks = append(marks, channel.Name)
		}
		for _, channel := range c.Statuses {
			marks = append(marks, channel.Name)
		}
	}
	d.Clock = fingerprint(marks...)
	return d
}

func fingerprint(texts ...string) string {
	sum := sha256.Sum256([]byte(strings.Join(texts, "\n")))
	return fmt.Sprintf("%x", sum[:6])
}

// bayReading is a Sighting in the making.
type bayReading struct {
	Sighting
	measured analysis.Measured
	// positions are its breaker's status channels.
	positions []role
	sets      []currentSet // that it sums
}

// quiet tells that nothing happened: no fault or dip, no signal, and no current that came or went.
func (b *bayReading) quiet() bool {
	current := b.measured.Current
	switched := current != nil && current.Min < 0.1*current.Max
	return len(b.Faults)+len(b.Dips)+len(b.Signals)+len(b.Reclosures) == 0 && !switched
}

// sight sorts the analysis by equipment.
func sight(result *analysis.Result, own *inf.Details, mapped profile.Profile) []*bayReading {
	var bays []*bayReading
	named := func(name string) *bayReading {
		at := slices.IndexFunc(bays, func(b *bayReading) bool { return b.Equipment == name })
		if at < 0 {
			at = len(bays)
			bays = append(bays, &bayReading{Sighting: Sighting{Equipment: name}})
		}
		return bays[at]
	}
	for _, e := range result.Equipment {
		b := named(e.Name)
		b.measured = e
		b.Kind = e.Type
		if e.Line != nil {
			b.LengthKM = e.Line.LengthKM
		}
	}
	if own != nil {
		for _, b := range own.Bays {
			named(b.Equipment).Settings = b.Settings
		}
	}
	for _, e := range mapped.Equipment {
		named(e.Name).Settings = e.Settings
	}
	for _, f := range result.Faults {
		b := named(f.Equipment)
		b.Faults = append(b.Faults, newFault(f))
		if line := b.measured.Line; line != nil {
			b.Towers = line.Towers
		}
	}
	for _, d := range result.Disturbances {
		if b := named(d.Equipment); isDip(d) && b.measured.Current != nil {
			b.Dips = append(b.Dips, Dip{d.Time, d.Phases, b.measured.Current.Max})
		}
	}
	for _, r := range result.Reclosures {
		b := named(r.Equipment)
		b.Reclosures = append(b.Reclosures, r.Time)
	}
	return bays
}

func newFault(f analysis.Fault) Fault {
	out := Fault{
		Type: f.Type, Location: locationOf(f), Start: f.Inception, End: f.Inception.Add(duration(f.Duration)),
		Cleared: f.Cleared != nil, Ends: f.ClearedByPhase, CurrentA: heaviest(f.Phasors.Current),
	}
	if f.Cleared != nil {
		out.End = *f.Cleared
	}
	if f.Prefault == nil {
		return out
	}
	out.LoadA = heaviest(f.Prefault.Current)
	if u, i := f.Prefault.Voltage, f.Prefault.Current; u != nil && i != nil {
		out.VoltageV = u.Positive.RMS
		out.PowerW = math.Round(3 * u.Positive.RMS * i.Positive.RMS * math.Cos((u.Positive.Degrees-i.Positive.Degrees)*math.Pi/180))
	}
	return out
}

func locationOf(f analysis.Fault) Location {
	l := Location{Place: f.Place, Method: &f.Method, ResistanceOhm: f.ResistanceOhm}
	if len(f.Doubts) > 0 {
		l.Doubts = f.Doubts
	}
	if km := f.DistanceKM; km != nil && !math.IsNaN(*km) && !math.IsInf(*km, 0) {
		l.DistanceKM = km
		l.IntervalKM = f.IntervalKM
	}
	return l
}

func heaviest(s *analysis.Set) float64 {
	if s == nil {
		return 0
	}
	return max(s.A.RMS, s.B.RMS, s.C.RMS)
}

func duration(seconds float64) time.Duration {
	return time.Duration(math.Round(seconds*1e6)) * time.Microsecond
}

// between returns the seconds from one time to another, to a tenth of a millisecond.
func between(from, to time.Time) float64 { return math.Round(to.Sub(from).Seconds()*1e4)/1e4 + 0 }
