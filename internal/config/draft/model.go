package draft

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/config/scl"
	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/redundancy"
)

type source struct {
	label
	notes     []string
	primary   selector
	backup    *selector
	order     []string // the backup's channels
	twin      string   // the svID of a stream with the same values
	rate      int
	float     bool
	localSync bool
	channels  []channel
}

// channel is skipped if it has neither a set nor a name.
type channel struct {
	name        string // of one outside the sets
	unit, phase string
	set         int
	scale       float64 // of a FLOAT32, its multiplier
	reversed    bool
	equipment   *equipment
	note, doubt string
}

// point is one three-phase set of a source.
type point struct {
	source *source
	set    int
}

type equipment struct {
	label
	kind     string
	kv       float64
	voltages []voltage // the normal one, then cold standby
	currents []point
	ct, vt   [2]float64 // rated, primary and secondary
	line     *scl.LineData

	kindDoubt, voltageDoubt, currentDoubt string
}

type voltage struct {
	point
	when *discrete
}

type discrete struct {
	label
	notes          []string
	note           string
	goose          member
	backup         *member
	equipment      *equipment
	equipmentDoubt string
	trigger, role  string
	offered        bool
}

// member is a value in a GOOSE data set.
type member struct {
	selector
	index   int
	path    []int
	quality *int
}

// recordable warns of a stream that the recorder cannot take.
func (d *draft) recordable(name string, s selector, rate, channels int) bool {
	keys := strings.Join(s.keys(), " ")
	switch {
	case rate != 0 && (rate < recorder.MinRate || rate > recorder.MaxRate):
		d.warnf("%s: left out: it has %d samples/s, and the recorder takes %d to %d", name, rate, recorder.MinRate, recorder.MaxRate)
	case channels == 0 || channels > redundancy.MaxChannels:
		d.warnf("%s: left out: it has %d channels, and the recorder takes 1 to %d", name, channels, redundancy.MaxChannels)
	case keys == "":
		d.warnf("%s: left out: it has neither an svID nor an address", name)
	case d.numbered("stream", keys) != keys:
		d.warnf("%s: left out: an earlier stream has the same svID and address", name)
	default:
		return true
	}
	return false
}

func (d *draft) addSource(origin, name string, s *source) *source {
	// A slash would pick a set.
	s.label = d.newLabel("source", origin, strings.ReplaceAll(name, "/", "_"))
	d.sources = append(d.sources, s)
	return s
}

func (d *draft) addEquipment(origin, name string) *equipment {
	e := &equipment{label: d.newLabel("equipment", origin, name)}
	d.equipment = append(d.equipment, e)
	return e
}

// addPairs makes an equipment of the first current with the first voltage, another of the second ones, and so on.
// It always makes one, for the channels outside the sets.
func (d *draft) addPairs(origin, name string, currents, voltages []point) (all []*equipment) {
	for i := range max(len(currents), len(voltages), 1) {
		suffix := ""
		if i > 0 {
			suffix = fmt.Sprintf(" set %d", i+1)
		}
		e := d.addEquipment(origin+suffix, name+suffix)
		if i < len(currents) {
			e.currents = currents[i : i+1]
		}
		if i < len(voltages) {
			e.voltages = []voltage{{point: voltages[i]}}
		}
		all = append(all, e)
	}
	return all
}

func (d *draft) entries() (all []*entry) {
	for _, s := range d.sources {
		all = append(all, s.entry())
	}
	for _, e := range d.equipment {
		all = append(all, e.entry())
	}
	for _, signal := range d.discretes {
		all = append(all, signal.entry())
	}
	return all
}

func (s *source) entry() *entry {
	e := &entry{Section: sourcesKey, ID: s.id, Name: s.name, notes: s.notes, Fields: []field{s.primary.field("primary")}}
	var spelled []string
	var items []field
	for _, c := range s.channels {
		spelled = append(spelled, strictyaml.Scalar(c.spelling()))
		items = append(items, field{Value: c.value(s.float), remark: c.note + " " + guessed(c.doubt)})
	}
	if s.backup != nil {
		var order []string
		if !slices.Equal(s.order, spelled) {
			order = []string{"channels: " + list(s.order)}
		}
		e.Fields = append(e.Fields, s.backup.field("backup", order...))
	}
	if s.twin != "" {
		e.notes = append(slices.Clone(e.notes), fmt.Sprintf("%s carries the same values. If it measures this point, add the next line and remove its own source:", s.twin),
			fmt.Sprintf("backup: {svid: %s}", strictyaml.Scalar(s.twin)))
	}
	if s.rate != 0 {
		e.add("rate", strconv.Itoa(s.rate), "")
	}
	if s.float {
		e.add("sample_type", config.Float32, "")
	}
	if s.localSync {
		e.add("accept_local_sync", "true", "it sends smpSynch 1, as 9-2LE units do")
	}
	e.addList("channels", "in the order of the data set; a scale is amperes or volts per count", items)
	return e
}

var letters = map[string]string{"A": "I", "V": "U"}

func (c *channel) spelling() string {
	switch c.set {
	case 0:
		return cmp.Or(c.name, config.Skip)
	case 1:
		return letters[c.unit] + strings.ToLower(c.phase)
	}
	return letters[c.unit] + strings.ToLower(c.phase) + strconv.Itoa(c.set)
}

var usualScales = map[string]float64{"A": recorder.AmperesPerCount, "V": recorder.VoltsPerCount}

func (c *channel) value(float bool) string {
	name := strictyaml.Scalar(c.spelling())
	if c.spelling() == config.Skip {
		return name
	}
	keys := []string{"name: " + name}
	if c.set == 0 {
		if c.unit != "" {
			keys = append(keys, "unit: "+c.unit)
		}
		if c.phase != "" {
			keys = append(keys, "phase: "+c.phase)
		}
		if c.equipment != nil {
			keys = append(keys, "equipment: "+c.equipment.reference(""))
		}
	}
	scale := c.scale
	if float {
		if scale != 0 && scale != 1 {
			keys = append(keys, fmt.Sprintf("multiplier: %.12g", scale))
		}
		scale = 0
		if c.unit == "" {
			scale = recorder.AmperesPerCount // whole units would be too coarse
		}
	}
	if c.reversed {
		scale = -cmp.Or(scale, usualScales[c.unit])
	}
	if scale != 0 || c.unit == "" {
		keys = append(keys, fmt.Sprintf("scale: %.12g", cmp.Or(scale, 1)))
	}
	if len(keys) == 1 {
		return name
	}
	return mapping(keys)
}

func (p point) reference() string {
	if p.set == 1 {
		return p.source.reference("")
	}
	return p.source.reference("/" + strconv.Itoa(p.set))
}

func (q *equipment) entry() *entry {
	e := &entry{Section: equipmentKey, ID: q.id, Name: q.name}
	e.add("type", q.kind, guessed(q.kindDoubt))
	if q.kv > 0 {
		e.add("kv", fmt.Sprintf("%.6g", q.kv), "")
	}
	if len(q.voltages) > 0 {
		e.add("voltage", q.voltages[0].reference(), guessed(q.voltageDoubt))
	}
	var currents []string
	for _, p := range q.currents {
		currents = append(currents, p.reference())
	}
	if len(currents) > 1 {
		currents = []string{list(currents)}
	}
	e.add("current", strings.Join(currents, ""), guessed(q.currentDoubt))
	q.addStandby(e)
	q.addSettings(e)
	if l := q.line; l != nil {
		e.add("line", fmt.Sprintf("{length_km: %.6g, z1: [%.4g, %.4g], z0: [%.4g, %.4g]}", l.LengthKM, real(l.Z1), imag(l.Z1), real(l.Z0), imag(l.Z0)),
			"ohm/km, from "+l.Origin+" "+guessed(l.Doubt))
	}
	return e
}

func (q *equipment) addStandby(e *entry) {
	if len(q.voltages) < 2 {
		return
	}
	var choices []string
	note := ""
	for _, v := range q.voltages[1:] {
		if v.when == nil {
			choices = append(choices, v.reference())
			note = "where no switch position selects a source, the operator does"
			continue
		}
		choices = append(choices, fmt.Sprintf("{source: %s, when: %s}", v.reference(), v.when.reference("")))
	}
	e.add("standby", "{voltage: "+list(choices)+"}", note)
}

func (q *equipment) addSettings(e *entry) {
	var ratings []string
	doubt := ""
	if q.ct[0] > 0 {
		ratings = append(ratings, fmt.Sprintf("current: %.6g", q.ct[0]))
		doubt = "the continuous current is taken to be the CT's rating"
	}
	if min(q.ct[0], q.ct[1]) > 0 {
		ratings = append(ratings, fmt.Sprintf("ct: [%.7g, %.7g]", q.ct[0], q.ct[1]))
	}
	if min(q.vt[0], q.vt[1]) > 0 {
		ratings = append(ratings, fmt.Sprintf("vt: [%.7g, %.7g]", q.vt[0], q.vt[1]))
	}
	if ratings != nil {
		e.add("ratings", mapping(ratings), guessed(doubt))
	}
	var sudden []string
	if len(q.voltages) > 0 {
		sudden = append(sudden, "dU>: auto")
	}
	if len(q.currents) > 0 {
		sudden = append(sudden, "dI>: auto")
	}
	const lowestRating = 1 // under which a recommended setting would round to 0
	switch {
	case sudden == nil:
	case q.kv >= lowestRating && (len(q.currents) == 0 || q.ct[0] >= lowestRating):
		e.add("triggers", mapping(append([]string{"preset: recommended"}, sudden...)), "from kv and ratings, and any sudden change")
	default:
		e.add("triggers", "sudden", "any sudden change; needs no ratings")
	}
}

func (m *member) field(key string) field {
	keys := []string{fmt.Sprintf("index: %d", m.index)}
	if len(m.path) > 0 {
		keys = append(keys, "path: "+strings.ReplaceAll(fmt.Sprint(m.path), " ", ", "))
	}
	if m.quality != nil {
		keys = append(keys, fmt.Sprintf("quality: %d", *m.quality))
	}
	return m.selector.field(key, keys...)
}

func (d *discrete) entry() *entry {
	e := &entry{Section: discretesKey, ID: d.id, Name: d.name, notes: d.notes, remark: d.note, offered: d.offered}
	if d.equipment != nil {
		e.add("equipment", d.equipment.reference(""), guessed(d.equipmentDoubt))
	}
	e.Fields = append(e.Fields, d.goose.field("goose"))
	if d.backup != nil {
		e.Fields = append(e.Fields, d.backup.field("backup"))
	}
	e.add("role", d.role, "")
	e.add("trigger", d.trigger, "")
	if d.role == config.RoleBreaker {
		e.add("normal", "1", "")
	}
	return e
}
