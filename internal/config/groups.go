package config

import (
	"github.com/svrec/svrec/internal/config/strictyaml"
)

const maxGroups = 128 // a start by hand opens a record for each, and the writer takes 256

// RecordGroup is a set of equipment with records of its own.
type RecordGroup struct {
	Name      string `yaml:"name"`
	Equipment Names  `yaml:"equipment"`
}

// Validate is called by strictyaml.
func (g *RecordGroup) Validate(p *strictyaml.Problems) {
	required(p, "name", g.Name, "a name, which its records' files will carry")
	if len(g.Equipment) == 0 {
		p.Addf("equipment", "needs the equipment whose records these are")
	}
}

func (c *Config) checkGroups(p *strictyaml.Problems) {
	index(p, "record.groups", "a group", maxGroups, c.Record.Groups, func(g *RecordGroup) string { return g.Name })
	known := &directory[Equipment]{what: "equipment", entries: map[string]*Equipment{}}
	for i := range c.Equipment {
		known.entries[c.Equipment[i].Name] = &c.Equipment[i]
	}
	if len(c.Equipment) == 0 { // each source is then an equipment
		for _, source := range c.Sources {
			known.entries[source.Name] = &Equipment{}
		}
	}
	for i, group := range c.Record.Groups {
		for j, name := range group.Equipment {
			known.find(p, item(item("record.groups", i)+".equipment", j), name)
		}
	}
}
