package commission

import (
	"fmt"
	"slices"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

// publisher is what SV and GOOSE have in common.
type publisher struct {
	name string
	recorder.Sender
	present bool
}

// wanted is a publisher as configured.
type wanted struct {
	key     string // primary, backup or goose
	nameKey string // svid or gocb
	name    string
	config.Address
}

type difference struct{ key, configured, found string }

// compare lists the configured keys that a publisher contradicts, and counts those that it confirms and that tell publishers apart.
func (w *wanted) compare(p publisher) (differences []difference, agreement int) {
	check := func(key string, weight int, configured, found any) {
		if a, b := fmt.Sprint(configured), fmt.Sprint(found); a != b {
			differences = append(differences, difference{key, a, b})
		} else {
			agreement += weight
		}
	}
	if w.name != "" {
		check(w.nameKey, 4, w.name, p.name)
	}
	if w.APPID != nil {
		check("appid", 1, fmt.Sprintf("0x%04X", uint16(*w.APPID)), fmt.Sprintf("0x%04X", p.APPID))
	}
	// A cooked capture keeps no destination.
	if w.Dst != nil && p.Dst != (frame.MAC{}).String() {
		check("dst", 1, frame.MAC(*w.Dst), p.Dst)
	}
	if w.Src != nil {
		check("src", 1, frame.MAC(*w.Src), p.Src)
	}
	if w.VLAN != nil {
		check("vlan", 0, *w.VLAN, p.VLAN)
	}
	if w.ConfRev != nil {
		check("confrev", 0, *w.ConfRev, p.ConfRev)
	}
	return differences, agreement
}

func (w *wanted) fits(p publisher) bool {
	differences, _ := w.compare(p)
	return len(differences) == 0
}

// find returns the place of the publisher that is wanted, or -1 after saying how the likeliest one differs.
// others are all that the configuration wants of this kind.
func (s subject) find(w wanted, heard []publisher, others []wanted) int {
	var fitting []int
	for i, p := range heard {
		if w.fits(p) {
			fitting = append(fitting, i)
		}
	}
	// A test set stands beside the real publisher, and the recorder takes the one that capture.simulation says.
	if usable := slices.DeleteFunc(slices.Clone(fitting), func(i int) bool { return heard[i].Simulated != s.cfg.Capture.Simulation }); len(usable) > 0 {
		fitting = usable
	}
	if len(fitting) == 0 {
		s.explainAbsence(w, heard, others)
		return -1
	}
	p := heard[fitting[0]]
	if len(fitting) > 1 {
		s.fail("ambiguous", w.key, message.New("check_two_senders", p.name, p.Src, heard[fitting[1]].name, heard[fitting[1]].Src))
	}
	if p.Simulated && !s.cfg.Capture.Simulation {
		s.fail("test_mode", w.key, message.New("check_simulated", p.name))
		return -1
	}
	if !p.present {
		s.fail("absent", w.key, message.New("check_fell_silent", p.name))
	}
	return fitting[0]
}

func (s subject) explainAbsence(w wanted, heard []publisher, others []wanted) {
	var likeliest []difference
	best := 0
	for _, p := range heard {
		differences, agreement := w.compare(p)
		if p.name != w.name && slices.ContainsFunc(others, func(other wanted) bool { return other.fits(p) }) {
			continue
		}
		if agreement == 0 && w.name != "" && strictyaml.Nearest(w.name, []string{p.name}) != "" {
			agreement = 1
		}
		if agreement > best {
			best = agreement
			likeliest = differences
		}
	}
	for _, d := range likeliest {
		s.fail("differs", w.key+"."+d.key, message.New("check_differs", d.configured, d.found))
	}
	if likeliest == nil {
		s.fail("absent", w.key, message.New("check_absent", w.name))
	}
}
