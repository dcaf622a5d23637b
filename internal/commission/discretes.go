package commission

import (
	"slices"

	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/engine/survey"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

func wantedMember(key string, m *config.Member) wanted { return wanted{key, "gocb", m.GoCB, m.Address} }

func (j *judge) checkDiscretes() {
	var heard []publisher
	for _, g := range j.bus.Goose {
		heard = append(heard, publisher{g.GoCB, g.Sender, g.Present})
	}
	var all []wanted
	for i := range j.cfg.Discretes {
		all = append(all, wantedMember("goose", &j.cfg.Discretes[i].Goose))
	}
	for i := range j.cfg.Discretes {
		d := &j.cfg.Discretes[i]
		s := j.newSubject("discretes", d.Name)
		read := func(key string, m *config.Member) (on, known bool) {
			if at := s.find(wantedMember(key, m), heard, all); at >= 0 {
				return s.checkMember(key, m, j.bus.Goose[at])
			}
			return false, false
		}
		on, known := read("goose", &d.Goose)
		if d.Backup != nil {
			if other, both := read("backup", d.Backup); both && known && other != on {
				s.fail("backup_differs", "backup", message.New("check_discrete_backup"))
			}
		}
		if known {
			s.checkState(d, on != d.Invert)
		}
	}
}

// checkMember returns the member's state in the publisher's first message.
func (s subject) checkMember(key string, m *config.Member, g *survey.Goose) (on, known bool) {
	if g.NdsCom {
		s.fail("quality", key, message.New("check_ndscom", g.GoCB))
	}
	if m.Index >= g.Data.Len() {
		s.fail("differs", key+".index", message.New("check_no_member", m.Index, g.Data.Len()))
		return false, false
	}
	if m.Quality != nil {
		if _, isQuality := g.Data.At(*m.Quality).Quality(); !isQuality {
			s.fail("differs", key+".quality", message.New("check_not_a_quality", *m.Quality))
		}
	}
	value := g.Data.At(m.Index).At(m.Path...)
	if number, ok := value.Int(); ok {
		return number != 0, true
	}
	state, found := firstState(value)
	if !found {
		s.fail("differs", key+".index", message.New("check_not_binary", m.Index))
		return false, false
	}
	if state != goose.On && state != goose.Off {
		s.fail("state", key, message.New("check_position", state))
		return false, false
	}
	return state == goose.On, true
}

func firstState(value goose.Value) (state goose.Dbpos, found bool) {
	if on, ok := value.Bool(); ok {
		return map[bool]goose.Dbpos{true: goose.On, false: goose.Off}[on], true
	}
	if position, ok := value.Dbpos(); ok {
		return position, true
	}
	for _, member := range value.Members() {
		if state, found = firstState(member); found {
			break
		}
	}
	return state, found
}

func (s subject) checkState(d *config.Discrete, on bool) {
	s.show(map[bool]string{true: "1", false: "0"}[on])
	invalid := slices.ContainsFunc(s.bus.Outcome.Discretes, func(r recorder.DiscreteReading) bool {
		return r.Name == d.Name && r.Equipment == d.Equipment && !r.Valid
	})
	role := d.EffectiveRole()
	load := s.loads[d.Equipment]
	switch {
	case invalid && s.Subjects[s.index].Status != Error:
		s.fail("quality", "goose", message.New("check_discrete_invalid"))
	case on && (role == config.RoleTrip || role == config.RolePickup || role == "" && d.Trigger == "rise" && d.Normal == 0):
		s.fail("state", "goose", message.New("check_standing"))
	case !on && role == config.RoleBreaker && load != nil && load.live() && s.hasOneCurrent(d.Equipment):
		s.fail("state", "goose", message.New("check_open_under_load", load.amount(load.size())))
	}
}

// hasOneCurrent does not hold for a line on two breakers, of which one may well be open.
func (j *judge) hasOneCurrent(equipment string) bool {
	return slices.ContainsFunc(j.cfg.Equipment, func(e config.Equipment) bool { return e.Name == equipment && len(e.Current) == 1 })
}
