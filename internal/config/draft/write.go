package draft

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

type writer struct {
	*Draft
	text []byte
}

func (w *writer) linef(format string, args ...any) {
	w.text = append(fmt.Appendf(w.text, format, args...), '\n')
}

// remark is a comment at the end of a line, or nothing.
func remark(text string) string {
	text = strictyaml.Comment(text)
	if text == "" {
		return ""
	}
	return "  # " + text
}

func (w *writer) head() {
	w.linef("# Made by svrec init from %s. After editing it, run: svrec check -c FILE", strictyaml.Comment(w.Origin))
	w.linef("# Quantities are primary amperes and volts, RMS, phase to earth.")
	for _, warning := range w.Warnings {
		w.linef("# CHECK %s", warning)
	}
	w.linef("\ndata_dir: /var/lib/svrec  # records go to records/ below it\n\nstation:")
	w.linef("  name: %s", strictyaml.Scalar(cmp.Or(strictyaml.Comment(w.station), "Station")))
	if w.frequency != 0 {
		w.linef("  frequency: %d", w.frequency)
	} else {
		w.linef("  # frequency: 50  # without it, learned from the waveform")
	}
	w.linef("  # timezone: Europe/Moscow  # or +03:00; UTC without it")
	w.linef("  # language: ru  # of labels and reports; ru is the wording of GOST R 58601")
	var interfaces []string
	for _, name := range w.Interfaces {
		interfaces = append(interfaces, strictyaml.Scalar(name))
	}
	w.linef("\ncapture:\n  interfaces: [%s]  # where svrec run listens, such as [eth1], or [eth1, eth2] for PRP", strings.Join(interfaces, ", "))
	if w.simulation {
		w.linef("  simulation: true  # every stream had the Simulate bit; remove this in service")
	}
	if w.test {
		w.linef("  test: true  # every stream had the test bit; remove this in service")
	}
}

func (w *writer) sourcesSection() {
	w.linef("\n# A source is a measuring point. Where two streams measure the same one, make the second its backup:")
	w.linef("#   backup: {svid: NAME}\nsources:")
	for _, s := range w.sources {
		for _, note := range s.notes {
			w.linef("  # %s", strictyaml.Comment(note))
		}
		w.linef("  - name: %s\n    primary: {%s}", strictyaml.Scalar(s.name), strings.Join(s.selector, ", "))
		if s.twin != "" {
			w.linef("    # backup: {svid: %s}  # which carries the same values", strictyaml.Scalar(s.twin))
		}
		if s.rate != 0 {
			w.linef("    rate: %d", s.rate)
		}
		if s.localSync {
			w.linef("    accept_local_sync: true  # it sends smpSynch 1, as 9-2LE units do")
		}
		w.linef("    channels:  # in the order of the data set; a scale is amperes or volts per count")
		for _, c := range s.channels {
			w.linef("      - %s%s", c.entry(s.equipmentName(1)), remark(c.note))
		}
	}
}

var letters = map[string]string{"A": "I", "V": "U"}

func (c *channel) entry(equipment string) string {
	var keys []string
	name := c.name
	if c.set > 0 {
		name = letters[c.unit] + strings.ToLower(c.phase)
		if c.set > 1 {
			name += strconv.Itoa(c.set)
		}
	} else {
		if c.unit != "" {
			keys = append(keys, "unit: "+c.unit)
		}
		if c.phase != "" {
			keys = append(keys, "phase: "+c.phase)
		}
		keys = append(keys, "equipment: "+strictyaml.Scalar(equipment))
	}
	if c.scale != 0 || c.unit == "" {
		keys = append(keys, fmt.Sprintf("scale: %.12g", cmp.Or(c.scale, 1)))
	}
	if len(keys) == 0 {
		return name
	}
	return fmt.Sprintf("{name: %s, %s}", strictyaml.Scalar(name), strings.Join(keys, ", "))
}

func (s *source) equipmentName(set int) string {
	if set == 1 {
		return s.equipment
	}
	return fmt.Sprintf("%s set %d", s.equipment, set)
}

// point returns how an equipment names one of the source's sets, or "" if it has no such set.
func (s *source) point(unit string, set int) string {
	switch {
	case !slices.ContainsFunc(s.channels, func(c channel) bool { return c.unit == unit && c.set == set }):
		return ""
	case set == 1:
		return strictyaml.Scalar(s.name)
	}
	return strictyaml.Scalar(s.name + "/" + strconv.Itoa(set))
}

func (w *writer) equipmentSection() {
	w.linef(`
# Name each equipment, and give it the voltage and the current that belong together. Then add what is known:
#   type: line  # or transformer, autotransformer, busbar, reactor, generator, breaker, capacitor
#   kv: 220  # line to line
#   line: {length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25]}  # ohm/km, for fault location
#   ratings: {current: 800}  # continuous, in amperes
#   triggers: recommended  # from kv and ratings; or your own: {I1>: 1200, I2>: 150, 3I0>: 200, U1<: 100000}
equipment:`)
	for _, s := range w.sources {
		for set := 1; ; set++ {
			voltage := s.point("V", set)
			current := s.point("A", set)
			if set > 1 && voltage+current == "" {
				break
			}
			w.linef("  - name: %s", strictyaml.Scalar(s.equipmentName(set)))
			if s.kv > 0 {
				w.linef("    kv: %.6g", s.kv)
			}
			if voltage != "" {
				w.linef("    voltage: %s", voltage)
			}
			if current != "" {
				w.linef("    current: %s", current)
			}
			if voltage+current != "" {
				w.linef("    triggers: sudden  # any sudden change; needs no ratings")
			}
		}
	}
}

func (w *writer) discretesSection() {
	w.linef("\n# Binary signals from GOOSE. Keep those to be recorded, and give each its equipment: NAME.")
	w.linef("# trigger is rise, fall, both or none. A switch's position is 1 when closed.\ndiscretes:")
	for _, p := range w.publishers {
		w.linef("  # %s", strictyaml.Comment(p.note))
		for _, m := range p.members {
			if m.name == "" {
				w.linef("  # Member %d is not binary: %s", m.index, strictyaml.Comment(m.note))
				continue
			}
			keys := append(slices.Clone(p.selector), fmt.Sprintf("index: %d", m.index))
			if len(m.path) > 0 {
				keys = append(keys, "path: "+strings.ReplaceAll(fmt.Sprint(m.path), " ", ", "))
			}
			if m.quality != nil {
				keys = append(keys, fmt.Sprintf("quality: %d", *m.quality))
			}
			w.linef("  - name: %s%s\n    goose: {%s}", strictyaml.Scalar(m.name), remark(m.note), strings.Join(keys, ", "))
			if m.trigger != "" {
				w.linef("    trigger: %s", m.trigger)
			}
			if m.normal {
				w.linef("    normal: 1")
			}
		}
	}
}

func (w *writer) tail() {
	w.linef(`
# record: {pre: 200ms, post: 500ms, max_fault: 5s}
# storage: {max_size: 200GB}
# http: {listen: "127.0.0.1:8618"}  # the web interface, the API and the metrics`)
}

func selectorOf(key, name string, appid *uint16, dst string) []string {
	var keys []string
	if name != "" {
		keys = append(keys, key+": "+strictyaml.Scalar(name))
	}
	if appid != nil {
		keys = append(keys, fmt.Sprintf("appid: 0x%04X", *appid))
	}
	// A Linux cooked capture keeps no destination.
	if strings.Trim(dst, "0:") != "" {
		keys = append(keys, fmt.Sprintf("dst: %q", dst))
	}
	return keys
}
