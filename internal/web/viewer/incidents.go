package viewer

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/record/merge"
)

// sameFault is how far two analyses may differ on an inception.
const sameFault = 100 * time.Millisecond

// nearbyFault is a fault in the record that was asked for, or in one of the run that it is part of.
type nearbyFault struct {
	Reference  reference `json:"reference"` // that opens on it
	Time       string    `json:"time"`
	Equipment  string    `json:"equipment"`
	Type       string    `json:"type"`
	DistanceKM *float64  `json:"distance_km"`
	Repeated   bool      `json:"repeated"` // not its incident's first
	Shown      bool      `json:"shown"`

	inception time.Time
	records   []string // its incident's
}

// neighbour is a record of a run.
type neighbour struct {
	source
	config *comtrade.Config
}

// runOf returns a record among those of its device that lead up to it and go on from it, in their order.
func (v *Viewer) runOf(opened source) ([]neighbour, error) {
	config, err := v.peek(opened)
	if err != nil {
		return nil, err
	}
	sources, err := v.sources(config.Trigger)
	if err != nil {
		return nil, err
	}
	var others []neighbour
	for _, s := range sources {
		if c, err := v.peek(s); err == nil {
			others = append(others, neighbour{s, c})
		}
	}
	away := func(n neighbour) time.Duration { return n.config.Trigger.Sub(config.Trigger).Abs() }
	slices.SortStableFunc(others, func(a, b neighbour) int { return cmp.Compare(away(a), away(b)) })
	run := []neighbour{{opened, config}}
	for _, n := range others {
		switch first, last := run[0].config, run[len(run)-1].config; {
		case len(run) == maxParts:
		case n.config.Trigger.After(last.Trigger) && merge.Consecutive(last, n.config):
			run = append(run, n)
		case n.config.Trigger.Before(first.Trigger) && merge.Consecutive(n.config, first):
			run = slices.Insert(run, 0, n)
		}
	}
	return run, nil
}

// severalFaults tells an analysis that has more than one fault from one that has a fault as several bays saw it.
func severalFaults(result *analysis.Result) bool {
	return slices.ContainsFunc(result.Faults, func(f analysis.Fault) bool {
		first := result.Faults[0]
		return f.Equipment != first.Equipment && (f.Place == analysis.OnLine || f.Inception.Sub(first.Inception).Abs() > sameFault)
	})
}

func (v *Viewer) digest(ctx context.Context, s source) (*incident.Digest, error) {
	version, err := versionOf(s.path)
	if err != nil {
		return nil, err
	}
	return cached(v.memory, version+" digest", func() (*incident.Digest, int64, error) {
		const size = 64 << 10
		digest, err := incident.Read(context.WithoutCancel(ctx), incident.Source{Path: s.path, Record: s.id, Encoding: v.options.Encoding})
		return digest, size, err
	})
}

// faultsOf lists the faults of a run in the order of time, each with the records of its incident.
func (v *Viewer) faultsOf(ctx context.Context, run []neighbour, given ratios) []nearbyFault {
	var digests []*incident.Digest
	for _, n := range run {
		if digest, err := v.digest(ctx, n.source); err == nil { // one that cannot be analysed belongs to no incident
			digests = append(digests, digest)
		}
	}
	zone, _ := zoneOf(run[0].config)
	faults := []nearbyFault{}
	for _, in := range incident.Build(digests, incident.Options{}) {
		for i, stage := range in.Accounts[0].Stages {
			f := nearbyFault{
				Reference: reference{IDs: []string{stage.Record}, Ratios: given, Equipment: in.Equipment, At: float64(stage.Time.UnixMilli()) / 1e3},
				Time:      stage.Time.In(zone).Format(time.RFC3339Nano), Equipment: in.Equipment, DistanceKM: stage.DistanceKM, Repeated: i > 0,
				inception: stage.Time, records: in.Accounts[0].Records,
			}
			if given != (ratios{}) { // a digest knows only the record's own
				f.DistanceKM = nil
			}
			if len(stage.Types) > 0 {
				f.Type = stage.Types[0]
			}
			faults = append(faults, f)
		}
	}
	slices.SortStableFunc(faults, func(a, b nearbyFault) int { return a.inception.Compare(b.inception) })
	return faults
}

// joinable returns an incident's records, with those that continue them without a break,
// and those that a long dead time needs to hold two together.
func joinable(run []neighbour, members []string) (ids []string) {
	wanted := make([]bool, len(run))
	last := -1
	for i, n := range run {
		if !slices.Contains(members, n.id) {
			continue
		}
		from, to := i, i
		if last >= 0 && !merge.Consecutive(run[last].config, n.config) {
			from = last
		}
		for from > 0 && continues(run[from-1].config, run[from].config) {
			from--
		}
		for to+1 < len(run) && continues(run[to].config, run[to+1].config) {
			to++
		}
		for ; from <= to; from++ {
			wanted[from] = true
		}
		last = i
	}
	for i, n := range run {
		if wanted[i] {
			ids = append(ids, n.id)
		}
	}
	return ids
}

// continues tells that b begins within a cycle of a's end, or before it.
func continues(a, b *comtrade.Config) bool {
	const cycle = 0.02
	length, last := 0.0, int64(0)
	for _, rate := range a.Rates {
		length += float64(rate.Last-last) / rate.Hz
		last = rate.Last
	}
	return b.Start.Sub(a.Start).Seconds() <= length+cycle
}

// askedFault returns the place of the fault that a reference means, or -1. Without an equipment, that is the
// record's own first fault, which lists show.
func askedFault(faults []nearbyFault, asked reference, own *analysis.Result) int {
	equipment := asked.Equipment
	if equipment == "" && len(own.Faults) > 0 {
		equipment = own.Faults[0].Equipment
	}
	best, bestMerit := -1, 0
	for i, f := range faults {
		sameEquipment, beginsHere := f.Equipment == equipment, f.Reference.IDs[0] == asked.IDs[0]
		if !slices.Contains(f.records, asked.IDs[0]) || asked.Equipment != "" && !sameEquipment {
			continue
		}
		merit := 0
		for _, holds := range []bool{f.inception.Sub(asked.moment()).Abs() < sameFault, sameEquipment, beginsHere, true} {
			merit *= 2
			if holds {
				merit++
			}
		}
		if merit > bestMerit {
			best = i
			bestMerit = merit
		}
	}
	return best
}

// joinIncident turns to the fault that was asked for, with the other records of its incident.
// Records that cannot be merged must not keep the one asked for from opening.
func (v *Viewer) joinIncident(ctx context.Context, d *description) error {
	opened, err := v.source(d.Asked.IDs[0])
	if err != nil {
		return err
	}
	run, err := v.runOf(opened)
	if err != nil {
		return err
	}
	own, err := v.analyse(ctx, reference{IDs: d.Asked.IDs, Ratios: d.Asked.Ratios}, nil)
	if err != nil || len(run) == 1 && !severalFaults(own.Result) {
		return nil //nolint:nilerr // describe tells of a failed analysis
	}
	d.Nearby = v.faultsOf(ctx, run, d.Asked.Ratios)
	members := d.Asked.IDs
	if at := askedFault(d.Nearby, d.Asked, own.Result); at >= 0 {
		asked := &d.Nearby[at]
		asked.Shown, members = true, asked.records
		if asked.Repeated {
			d.Reference.At = asked.Reference.At
		}
		// The analysis is narrowed only where it could put another equipment's fault first.
		if slices.ContainsFunc(d.Nearby, func(f nearbyFault) bool { return f.Equipment != asked.Equipment }) {
			d.Reference.Equipment = asked.Equipment
		}
	}
	ids := joinable(run, members)
	if len(ids) == 1 || d.Asked.Alone || v.hasLayout(ctx, d.Asked) {
		return nil
	}
	if _, err := v.find(ctx, reference{IDs: ids}); err != nil {
		d.Warnings = append(d.Warnings, "this event's other records could not be joined: "+err.Error())
	} else {
		d.Reference.IDs = ids
		d.Joined = true
	}
	return nil
}
