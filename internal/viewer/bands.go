package viewer

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/recordinfo"
	"github.com/svrec/svrec/recorder"
)

const (
	standby = "standby"
	// maxBands bounds what a foreign INF can make of the suppliers.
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
func (p *plan) addSuppliers(r *record, details *recordinfo.Details) {
	bands := map[string][]band{}
	last := int64(len(r.times) - 1)
	for _, i := range details.Summary.Intervals {
		if i.First <= last {
			bands[i.Source] = append(bands[i.Source], band{i.Kind, r.times[i.First], r.times[min(i.First+i.Rows, last)], i.Publisher})
		}
	}
	sources := map[string][]string{}
	for _, e := range details.Equipment {
		sources[e.Name] = slices.DeleteFunc(slices.Clone(e.Sources), func(source string) bool { return source == e.Name })
	}
	type key struct{ source, equipment, unit string }
	places, room := map[key]int{}, maxBands
	p.Sources = []supplier{}
	for i := range p.Analogs {
		a := &p.Analogs[i]
		equipment := p.Groups[a.Group].Name
		stretches := standbyStretches(r, details.Summary.Intervals, equipment, a.Unit)
		for _, source := range sources[equipment] {
			k := key{source: source}
			if len(stretches) > 0 {
				k = key{source, equipment, a.Unit}
			}
			if _, found := places[k]; !found {
				followed := follow(bands, source, stretches, room)
				places[k], room = len(p.Sources), room-len(followed)
				p.Sources = append(p.Sources, supplier{Name: source, Bands: followed})
			}
			a.Sources = append(a.Sources, places[k])
		}
	}
}

// standbyStretches returns when an equipment's voltages or currents came from a cold-standby source.
// An interval does not say which of the two it concerns, but a status channel does.
func standbyStretches(r *record, intervals []recorder.Interval, equipment, unit string) (stretches []band) {
	labels, switchable := map[string][2]string{"V": {"VT. Standby in use", "ТН. Переведен на резерв"}, "A": {"CT. Standby in use", "ТТ. Переведен на резерв"}}[unit]
	isFlag := func(s comtrade.Status) bool {
		return s.Circuit == equipment && (strings.Contains(s.Name, labels[0]) || strings.Contains(s.Name, labels[1]))
	}
	flag := slices.IndexFunc(r.Statuses, isFlag)
	if !switchable || flag < 0 {
		return nil
	}
	last := len(r.times) - 1
	for _, i := range intervals {
		first, end := int(min(i.First, int64(last))), int(min(i.First+i.Rows, int64(last)))
		if i.Kind == standby && i.Source == equipment && r.isOn(flag+1, first) && r.isOn(flag+1, max(end-1, first)) {
			stretches = append(stretches, band{standby, r.times[first], r.times[end], i.Publisher})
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
			if b.Kind != standby && b.To >= from && b.From <= to && len(followed) < limit {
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
