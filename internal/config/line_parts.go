package config

import (
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/config/strictyaml"
)

// Section is a stretch of a line with one conductor and layout.
type Section struct {
	LengthKM float64    `yaml:"length_km"`
	Z1       [2]float64 `yaml:"z1"` // ohm/km
	Z0       [2]float64 `yaml:"z0"` // ohm/km
	C1       float64    `yaml:"c1"` // nF/km; the line's by default
	C0       float64    `yaml:"c0"` // likewise
}

// Tower is a tower's name or number, and its distance from this end.
type Tower struct {
	Name string  `yaml:"name"`
	KM   float64 `yaml:"km"`
}

// Model returns the line as fault location takes it.
func (l *Line) Model() *locate.Line {
	line := locate.Line{LengthKM: l.LengthKM, Z1: l.Z1, Z0: l.Z0, C1: l.C1, C0: l.C0, Z0M: l.Z0M}
	for _, s := range l.Sections {
		line.Sections = append(line.Sections, locate.Section(s))
	}
	for _, t := range l.Towers {
		line.Towers = append(line.Towers, locate.Tower(t))
	}
	return new(line.Completed())
}

// checkParts checks the sections and towers, and gives a line of sections their length and mean impedances.
func (l *Line) checkParts(p *strictyaml.Problems) {
	model := l.Model()
	if err := model.ValidateSections(); err != nil {
		p.Addf("sections", "%v", err)
	}
	if err := model.ValidateTowers(); err != nil {
		p.Addf("towers", "%v", err)
	}
	if len(l.Sections) > 0 && (p.Has("z1") || p.Has("z0")) {
		p.Addf("sections", "take the place of z1 and z0: give one or the other")
	}
	l.LengthKM = model.LengthKM
	l.Z1 = model.Z1
	l.Z0 = model.Z0
}
