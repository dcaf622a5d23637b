package writer

import (
	"strings"

	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/internal/record/inf"
	"github.com/svrec/svrec/internal/version"
	"github.com/svrec/svrec/recorder"
)

// plan is all that finishing a record needs, so that a recovery does not depend on the configuration of its day.
type plan struct {
	Station             gost.Station         `json:"station"`
	Company             string               `json:"company"`
	Territory           string               `json:"territory"`
	Software            string               `json:"software"`
	Serial              string               `json:"serial"`
	Hardware            string               `json:"hardware"`
	Panel               string               `json:"panel"`
	CIM                 string               `json:"cim"`
	Rate                int                  `json:"rate"`
	Format              string               `json:"data_type"`
	Encoding            string               `json:"encoding"`
	Names               string               `json:"names,omitempty"`
	Label               string               `json:"label,omitempty"` // tells its name from those of other records of that moment
	TMQIncludesValidity bool                 `json:"tmq_includes_validity"`
	Layout              *gost.Layout         `json:"layout"`
	Equipment           []analysis.Equipment `json:"equipment"`
	Sources             []inf.Source         `json:"sources"`
	Bays                []bay.Bay            `json:"bays,omitempty"`
}

func newPlan(cfg *config.Config, header recorder.Header) *plan {
	_, offset := header.Trigger.In(cfg.Station.Timezone.Location()).Zone()
	p := &plan{
		Station: gost.Station{Name: cfg.Station.Name, Recorder: cfg.Station.Recorder, Language: gost.Language(cfg.Station.Language), UTCOffset: offset},
		Company: cfg.Station.Company, Territory: cfg.Station.Territory, Software: version.Number, Rate: header.Rate,
		Serial: cfg.Station.Serial, Hardware: cfg.Station.Hardware, Panel: cfg.Station.Panel, CIM: cfg.Station.CIM,
		Format: cfg.Record.Format, Encoding: cfg.Record.Encoding, Names: cfg.Record.Names, Label: header.Group, TMQIncludesValidity: cfg.Record.TMQIncludesValidity,
	}
	station := p.Station
	for _, e := range cfg.Equipment {
		plant := gost.Plant{
			Name: e.Name, ShortName: e.ShortName, CIM: e.CIM, Type: e.Type, KV: e.KV,
			Voltage: firstSet(e.Voltage), VT: e.Ratings.VT, CT: e.Ratings.CT,
		}
		for _, source := range e.Current {
			plant.Currents = append(plant.Currents, firstSet(source))
		}
		station.Plant = append(station.Plant, plant)
	}
	for _, d := range cfg.Discretes {
		station.Discretes = append(station.Discretes, gost.Discrete{
			Name: d.Name, Equipment: d.Equipment, Group: d.Group, Kind: d.Kind, Normal: d.Normal != 0, CIM: d.CIM,
		})
	}
	p.Layout = gost.Arrange(&station, header)
	p.Sources = listSources(cfg, header, p.Layout)
	p.Equipment = analysisEquipment(cfg, header, p.Layout, p.Sources)
	p.Bays = listBays(cfg, header, p.Layout)
	return p
}

// firstSet spells SOURCE/1 as the recorder does.
func firstSet(source string) string { return strings.TrimSuffix(source, "/1") }
