package draft

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/config/scl"
	"github.com/svrec/svrec/internal/engine/survey"
	"github.com/svrec/svrec/recorder"
)

var settingsOfMeanings = map[scl.Meaning]struct{ role, trigger string }{
	scl.Pickup:          {config.RolePickup, ""},
	scl.Trip:            {config.RoleTrip, "rise"},
	scl.BreakerPosition: {config.RoleBreaker, "both"},
}

// addDiscretes records the chosen IED's signals, or else trips, pickups and switch positions. The rest are offered.
func (p *plant) addDiscretes(h *heard) {
	described := map[string]string{} // the first member with each IED's description, or "" if there are several
	for _, g := range p.Station.Goose {
		for _, m := range g.Members {
			words := g.IED + " " + m.Description
			if first, known := described[words]; !known {
				described[words] = m.Reference
			} else if first != m.Reference {
				described[words] = ""
			}
		}
	}
	known := map[string]*discrete{}
	for _, g := range p.Station.Goose {
		publisher := p.publisherOf(g, h)
		notes := []string{describe(g.Block)}
		for _, m := range g.Members {
			if !m.Binary() {
				notes = append(notes, fmt.Sprintf("Member %d is not binary: %s, %s %s", m.Index, m.Reference, cmp.Or(m.Type, "of unknown type"), m.Description))
				continue
			}
			at := member{publisher, m.Index, m.Path, m.Quality}
			origin := g.IED + " " + m.Reference
			if first := known[origin]; first != nil && !first.offered && first.backup == nil && !m.Unwanted && first.goose.name != at.name {
				first.backup = &at
				continue
			}
			signal := p.discreteOf(g.IED, &m, described[g.IED+" "+m.Description] == "")
			signal.goose = at
			signal.notes = notes
			notes = nil
			if first := known[origin]; first != nil && !first.offered {
				signal.offered = true
			} else {
				known[origin] = signal
			}
			if m.Object == "Pos" && m.Meaning() == scl.SwitchPosition && !signal.offered {
				p.positions[m.Place.Apparatus] = cmp.Or(p.positions[m.Place.Apparatus], signal)
			}
			p.discretes = append(p.discretes, signal)
		}
	}
	if len(p.discretes) > 0 && !slices.ContainsFunc(p.discretes, func(d *discrete) bool { return !d.offered }) {
		p.warnf("no GOOSE member is a trip, a pickup or a switch position by its logical node, so all discretes are comments")
	}
}

func (p *plant) publisherOf(g scl.Goose, h *heard) selector {
	if g.IED == "TEMPLATE" {
		p.warnf("the IED is named TEMPLATE, as in an ICD; put its real name into each gocb")
	}
	publisher := selectorOf("gocb", g.Reference, g.Block)
	found, ok := takeHeard(p.draft, &h.goose, &publisher, g.Block, func(g *survey.Goose) (string, recorder.Sender) { return g.GoCB, g.Sender })
	if ok && found.Data.Len() != g.Size {
		p.warnf("%s: the SCL file gives %d members, and the bus has %d; its discretes may be other signals", g.Reference, g.Size, found.Data.Len())
	}
	return publisher
}

// discreteOf names a discrete by its description, and by its reference too where the IED uses those words again.
func (p *plant) discreteOf(ied string, m *scl.Member, wordsRepeat bool) *discrete {
	name := ied + " " + m.Description
	if m.Description == "" || wordsRepeat {
		name += " " + strings.TrimSuffix(strings.TrimSuffix(m.Reference, ".stVal"), ".general")
	}
	settings := settingsOfMeanings[m.Meaning()]
	signal := &discrete{label: p.newLabel("discrete", ied+" "+m.Reference, name), note: m.Reference + ", " + m.Type,
		role: settings.role, trigger: settings.trigger, offered: m.Unwanted || p.IED == "" && m.Meaning() == 0}
	// An offer alone makes no equipment.
	if c, _ := p.CircuitAt(m.Place); !signal.offered || p.ofCircuit[c] != nil {
		signal.equipment, signal.equipmentDoubt = p.equipmentAt(m.Place)
	}
	if own := p.ofIED[ied]; signal.equipment == nil && own != nil {
		signal.equipment = own
		signal.equipmentDoubt = "its IED measures this equipment"
	}
	return signal
}
