package viewer

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/record/inf"
	"github.com/svrec/svrec/recorder"
)

const (
	standby = "standby"
	// maxBands limits the number of bands, however many intervals a foreign INF lists.
	maxBands = 200_000
)

// supplier is a source of samples, with the stretches over which it was not its healthy primary.
type supplier struct {
	Name    string `json:"name"`
	Primary string `json:"primary"`
	Bands   []band `json:"bands"`
}

type band struct {
	Kind      string  `json:"kind"`
	From      float64 `json:"from"`
	To        float64 `json:"to"`
	Publisher string  `json:"publisher"`
}

// addSuppliers gives each analog channel the bands of its sources. One that was on cold standby gets a supplier
// of its own, which follows the source in use.
func (p *plan) addSuppliers(r *record, details *inf.Details) {
	bands := map[string][]band{}
	standbys := map[string][]recorder.Interval{}
	last := int64(len(r.times) - 1)
	for _, i := range details.Summary.Intervals {
		switch {
		case i.First > last:
		case i.Kind == standby:
			standbys[i.Source] = append(standbys[i.Source], i)
		default:
			bands[i.Source] = append(bands[i.Source], band{i.Kind, r.times[i.First], r.times[min(i.First+i.Rows, last)], i.Publisher})
		}
	}
	type key struct{ source, equipment, unit string }
	places := map[key]int{}
	room := maxBands
	p.Sources = []supplier{}
	for _, source := range details.Sources {
		for _, channel := range source.Channels {
			if !p.has(channel) {
				continue
			}
			a := &p.Analogs[channel-1]
			equipment := p.Groups[a.Group].Name
			stretches := standbyStretches(r, standbys[equipment], a.Unit)
			k := key{source: source.Name}
			if len(stretches) > 0 {
				k = key{source.Name, equipment, a.Unit}
			}
			if _, found := places[k]; !found {
				followed := follow(bands, source.Name, stretches, room)
				places[k] = len(p.Sources)
				room -= len(followed)
				p.Sources = append(p.Sources, supplier{source.Name, source.Primary, followed})
			}
			a.Sources = append(a.Sources, places[k])
		}
	}
}

// standbyLabels are in the names of the status channels that show cold standby, by the unit that they concern.
var standbyLabels = map[string][]string{
	"V": {"VT. Standby in use", "ТН. Переведен на резерв"},
	"A": {"CT. Standby in use", "ТТ. Переведен на резерв"},
}

// standbyStretches picks from one equipment's standby intervals those of its voltages, or of its currents.
// An interval does not say which of the two it concerns, but a status channel does.
func standbyStretches(r *record, intervals []recorder.Interval, unit string) (stretches []band) {
	if len(intervals) == 0 {
		return nil
	}
	var flags []int
	for i, s := range r.Statuses {
		labelled := func(label string) bool { return strings.Contains(s.Name, label) }
		// A merge adds the station to the equipment's name.
		if slices.ContainsFunc(standbyLabels[unit], labelled) && strings.Contains(intervals[0].Source, s.Circuit) {
			flags = append(flags, i+1)
		}
	}
	last := int64(len(r.times) - 1)
	for _, i := range intervals {
		end := min(i.First+i.Rows, last)
		// The middle row, because resampling may move the edges.
		if slices.ContainsFunc(flags, func(flag int) bool { return r.isOn(flag, int(i.First+end)/2) }) {
			stretches = append(stretches, band{standby, r.times[i.First], r.times[end], i.Publisher})
		}
	}
	slices.SortFunc(stretches, byStart)
	return stretches
}

func byStart(a, b band) int { return cmp.Compare(a.From, b.From) }

// follow returns up to limit bands: a source's own, and within each standby stretch those of the source that stood in.
func follow(bands map[string][]band, source string, stretches []band, limit int) []band {
	followed := []band{}
	take := func(source string, from, to float64) {
		for _, b := range bands[source] {
			if b.To >= from && b.From <= to && len(followed) < limit {
				if cut := (band{b.Kind, max(b.From, from), min(b.To, to), b.Publisher}); cut.To > cut.From || cut == b {
					followed = append(followed, cut)
				}
			}
		}
	}
	reached := math.Inf(-1)
	for _, stretch := range stretches {
		take(source, reached, stretch.From)
		if len(followed) < limit {
			followed = append(followed, stretch)
		}
		take(stretch.Publisher, stretch.From, stretch.To)
		reached = stretch.To
	}
	take(source, reached, math.Inf(1))
	slices.SortStableFunc(followed, byStart)
	return followed
}
