package archive

import (
	"encoding/json"
	"errors"

	"github.com/svrec/svrec/internal/pdc/c37118"
)

// description is the stored form of what a file's rows mean. It is apart from c37118.PMU, which is free to change.
type description struct {
	Input    string       `json:"input"`
	Priority int          `json:"priority,omitempty"`
	Rate     int16        `json:"rate"`
	Station  string       `json:"station"`
	ID       uint16       `json:"id"`
	Format   uint16       `json:"format"`
	Nominal  int          `json:"nominal"`
	Phasors  []channel    `json:"phasors,omitempty"`
	Analogs  []channel    `json:"analogs,omitempty"`
	Digitals []statusWord `json:"digitals,omitempty"`
}

type channel struct {
	Name      string  `json:"name"`
	Unit      string  `json:"unit,omitempty"`
	Component uint8   `json:"component,omitempty"`
	Scale     float64 `json:"scale"`
	Offset    float64 `json:"offset,omitempty"`
}

type statusWord struct {
	Names  [16]string `json:"names"`
	Normal uint16     `json:"normal"`
	InUse  uint16     `json:"in_use"`
}

func describe(input string, priority int, rate c37118.Rate, pmu *c37118.PMU) ([]byte, error) {
	d := description{
		Input: input, Priority: priority, Rate: int16(rate),
		Station: c37118.Text(pmu.Name), ID: pmu.ID, Format: uint16(pmu.Format), Nominal: pmu.Nominal,
	}
	for _, p := range pmu.Phasors {
		unit := "V"
		if p.Current {
			unit = "A"
		}
		d.Phasors = append(d.Phasors, channel{c37118.Text(p.Name), unit, uint8(p.Component), p.Scale, p.AngleOffset})
	}
	for _, a := range pmu.Analogs {
		d.Analogs = append(d.Analogs, channel{Name: c37118.Text(a.Name), Unit: a.Unit, Scale: a.Scale, Offset: a.Offset})
	}
	for _, word := range pmu.Digitals {
		for bit, name := range word.Names {
			word.Names[bit] = c37118.Text(name)
		}
		d.Digitals = append(d.Digitals, statusWord(word))
	}
	return json.Marshal(d)
}

func parseDescription(text string) (*Track, error) {
	var d description
	if err := json.Unmarshal([]byte(text), &d); err != nil {
		return nil, err
	}
	if d.Rate == 0 {
		return nil, errors.New("the description has no rate")
	}
	pmu := c37118.PMU{Name: d.Station, ID: d.ID, Format: c37118.Format(d.Format), Nominal: d.Nominal}
	for _, p := range d.Phasors {
		pmu.Phasors = append(pmu.Phasors, c37118.Phasor{
			Name: p.Name, Current: p.Unit == "A", Component: c37118.Component(p.Component), Scale: p.Scale, AngleOffset: p.Offset,
		})
	}
	for _, a := range d.Analogs {
		pmu.Analogs = append(pmu.Analogs, c37118.Analog{Name: a.Name, Unit: a.Unit, Scale: a.Scale, Offset: a.Offset})
	}
	for _, word := range d.Digitals {
		pmu.Digitals = append(pmu.Digitals, c37118.Digital(word))
	}
	return &Track{Input: d.Input, Priority: d.Priority, Rate: c37118.Rate(d.Rate), PMU: pmu}, nil
}
