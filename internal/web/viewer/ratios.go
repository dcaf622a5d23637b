package viewer

import (
	"errors"
	"slices"

	"github.com/svrec/svrec/internal/analysis"
)

// ratios are the transformers' as a user gives them, each as primary and secondary. One that is left out stays the CFG's.
type ratios struct {
	VT [2]float64 `json:"vt,omitzero"`
	CT [2]float64 `json:"ct,omitzero"`
	// Primary says that the file's values are primary already.
	Primary bool `json:"primary,omitempty"`
}

func (r ratios) check() error {
	for _, pair := range [][2]float64{r.VT, r.CT} {
		if pair != [2]float64{} && !(min(pair[0], pair[1]) >= 1e-3 && max(pair[0], pair[1]) <= 1e7) {
			return errors.New("a ratio needs its primary and its secondary value, both above 0")
		}
	}
	return nil
}

// of returns the ratio for a unit, or 0.
func (r ratios) of(unit string) float64 {
	if pair := map[string][2]float64{"V": r.VT, "A": r.CT}[unit]; pair[1] > 0 {
		return pair[0] / pair[1]
	}
	return 0
}

func (r ratios) forAnalysis() analysis.Ratios {
	toPrimary := func(unit string) float64 {
		if r.Primary && r.of(unit) != 0 {
			return 1
		}
		return r.of(unit)
	}
	return analysis.Ratios{VT: toPrimary("V"), CT: toPrimary("A")}
}

// withRatios returns a record that shares its samples with this one.
func (r *record) withRatios(given ratios) *record {
	if given == (ratios{}) {
		return r
	}
	scaled := *r
	scaled.scales = slices.Clone(r.scales)
	for i := range scaled.scales {
		s := &scaled.scales[i]
		switch ratio := given.of(s.unit); {
		case ratio == 0:
		case given.Primary:
			s.primary, s.secondary = s.recorded, s.recorded/ratio
		default:
			s.primary, s.secondary = s.recorded*ratio, s.recorded
		}
	}
	return &scaled
}

// ratiosAt returns what turns the file's values into primary ones for one end of a line.
func (r *record) ratiosAt(e end) (found analysis.Ratios) {
	of := func(channel int) float64 {
		if channel < 1 || channel > len(r.scales) {
			return 0
		}
		return r.scales[channel-1].primary / r.scales[channel-1].recorded
	}
	if len(e.Currents) > 0 {
		found.CT = of(e.Currents[0][0])
	}
	found.VT = of(e.Voltage[0])
	return found
}
