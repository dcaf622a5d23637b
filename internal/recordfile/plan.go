package recordfile

import (
	"slices"
	"strings"

	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/version"
	"github.com/svrec/svrec/recorder"
)

// plan is all that finishing a record needs, so that a recovery does not depend on the configuration of its day.
type plan struct {
	Station             gost.Station         `json:"station"`
	Company             string               `json:"company"`
	Territory           string               `json:"territory"`
	Software            string               `json:"software"`
	Rate                int                  `json:"rate"`
	Format              string               `json:"data_type"`
	Encoding            string               `json:"encoding"`
	TMQIncludesValidity bool                 `json:"tmq_includes_validity"`
	Layout              *gost.Layout         `json:"layout"`
	Equipment           []analysis.Equipment `json:"equipment"`
}

func newPlan(cfg *config.Config, header recorder.Header) *plan {
	_, offset := header.Trigger.In(cfg.Station.Timezone.Location()).Zone()
	p := &plan{
		Station: gost.Station{Name: cfg.Station.Name, Recorder: cfg.Station.Recorder, Language: gost.Language(cfg.Station.Language), UTCOffset: offset},
		Company: cfg.Station.Company, Territory: cfg.Station.Territory, Software: version.Number, Rate: header.Rate,
		Format: cfg.Record.Format, Encoding: cfg.Record.Encoding, TMQIncludesValidity: cfg.Record.TMQIncludesValidity,
	}
	station := p.Station
	for _, e := range cfg.Equipment {
		plant := gost.Plant{Name: e.Name, Type: e.Type, KV: e.KV, Voltage: firstSet(e.Voltage), VT: e.Ratings.VT, CT: e.Ratings.CT}
		for _, source := range e.Current {
			plant.Currents = append(plant.Currents, firstSet(source))
		}
		station.Plant = append(station.Plant, plant)
	}
	for _, d := range cfg.Discretes {
		station.Discretes = append(station.Discretes, gost.Discrete{Name: d.Name, Equipment: d.Equipment, Group: d.Group, Kind: d.Kind, Normal: d.Normal != 0})
	}
	p.Layout = gost.Arrange(&station, header)
	p.Equipment = analysisEquipment(cfg, header, p.Layout)
	return p
}

// firstSet spells SOURCE/1 as the recorder does.
func firstSet(source string) string { return strings.TrimSuffix(source, "/1") }

// analysisEquipment tells the analysis which channels to take for each equipment.
func analysisEquipment(cfg *config.Config, header recorder.Header, layout *gost.Layout) []analysis.Equipment {
	column := func(channel int) recorder.Analog { return header.Analogs[layout.AnalogColumns[channel-1]] }
	configured, sources := map[string]config.Equipment{}, map[string]bool{}
	for _, e := range cfg.Equipment {
		configured[e.Name] = e
	}
	for _, status := range header.Statuses {
		sources[status.Name] = sources[status.Name] || status.Signal == recorder.Failed
	}
	var list []analysis.Equipment
	residuals := map[string][]int{}
	for _, recorded := range layout.Equipment {
		settings := configured[recorded.ID]
		e := analysis.Equipment{Name: recorded.ID, Type: settings.Type, Sources: []string{recorded.ID}}
		for _, t := range slices.Concat(recorded.VTs, recorded.CTs) {
			first := column(slices.Max(t.Channels[:]))
			source := first.Source
			if cut := strings.LastIndexByte(source, '/'); cut >= 0 && !sources[source] {
				source = source[:cut]
			}
			if source != "" && !slices.Contains(e.Sources, source) {
				e.Sources = append(e.Sources, source)
			}
			switch phases := [3]int(t.Channels[:3]); {
			case slices.Contains(phases[:], 0):
				if first.Quantity == recorder.Current && t.Channels[3] != 0 && residuals[e.Name] == nil {
					residuals[e.Name] = []int{t.Channels[3]}
				}
			case first.Quantity == recorder.Voltage:
				e.Voltage = phases
			case first.Sum:
				e.Currents, residuals[e.Name] = [][3]int{phases}, phases[:]
			default:
				e.Currents, residuals[e.Name] = append(e.Currents, phases), nil
				for _, set := range e.Currents {
					residuals[e.Name] = append(residuals[e.Name], set[:]...)
				}
			}
		}
		if l := settings.Line; l != nil {
			e.Line = &locate.Line{LengthKM: l.LengthKM, Z1: l.Z1, Z0: l.Z0, C1: l.C1, C0: l.C0, Z0M: l.Z0M}
		}
		if e.Voltage[0] != 0 || len(e.Currents) > 0 {
			list = append(list, e)
		}
	}
	for i, e := range list {
		if l := configured[e.Name].Line; l != nil && l.Parallel != "" {
			list[i].Parallel = residuals[l.Parallel]
		}
	}
	return list
}
