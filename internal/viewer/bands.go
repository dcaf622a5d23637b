package viewer

import (
	"cmp"
	"slices"

	"github.com/svrec/svrec/internal/recordinfo"
)

// supplier is a source of samples, with the stretches over which it was not its healthy primary.
// An equipment that was on cold standby is one too.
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

func (p *plan) addSuppliers(r *record, details *recordinfo.Details) {
	p.Sources = []supplier{}
	places := map[string]int{}
	placeOf := func(name string) int {
		if _, found := places[name]; !found {
			places[name] = len(p.Sources)
			p.Sources = append(p.Sources, supplier{Name: name, Bands: []band{}})
		}
		return places[name]
	}
	last := int64(len(r.times) - 1)
	for _, interval := range details.Summary.Intervals {
		if interval.First <= last {
			s := &p.Sources[placeOf(interval.Source)]
			s.Bands = append(s.Bands, band{interval.Kind, r.times[interval.First], r.times[min(interval.First+interval.Rows, last)], interval.Publisher})
		}
	}
	for _, s := range p.Sources {
		slices.SortStableFunc(s.Bands, func(a, b band) int { return cmp.Compare(a.From, b.From) })
	}
	for _, e := range details.Equipment {
		for _, channel := range p.Groups[p.group(e.Name)].Analogs {
			for _, name := range e.Sources {
				p.Analogs[channel-1].Sources = append(p.Analogs[channel-1].Sources, placeOf(name))
			}
		}
	}
}
