package export

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/svrec/svrec/internal/pdc/archive"
	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/tag"
	"github.com/svrec/svrec/message"
)

// station is one PMU, over all its configurations and duplicate inputs.
type station struct {
	name     string
	inputs   []string
	bindings []*binding
	columns  []int // its own, among the table's
}

// binding finds a station's columns in one of its tracks.
type binding struct {
	*archive.Track
	signals []tag.Signal
}

type column struct {
	name, phase, unit string
	station           *station
	digital, normal   bool
}

// identity is a signal apart from its place, which a new configuration may move. Names can repeat, or be blank.
type identity struct {
	kind       tag.Kind
	name       string
	occurrence int
}

func identities(pmu *c37118.PMU) (ordered []identity, signals map[identity]tag.Signal) {
	signals = map[identity]tag.Signal{}
	seen := map[identity]int{}
	for _, signal := range tag.All(pmu) {
		first := identity{kind: signal.Kind, name: signal.Name(pmu)}
		id := identity{first.kind, first.name, seen[first]}
		seen[first]++
		ordered = append(ordered, id)
		signals[id] = signal
	}
	return ordered, signals
}

func group(tracks []*archive.Track) (stations []*station) {
	byKey := map[string]*station{}
	uses := map[string]int{}
	for _, track := range tracks {
		key := strconv.Itoa(int(track.PMU.ID))
		if track.Priority == 0 {
			key = tag.Unique(track.Input, &track.PMU)
		}
		s := byKey[key]
		if s == nil {
			s = &station{name: track.PMU.Name}
			stations = append(stations, s)
			byKey[key] = s
			uses[s.name]++
		}
		s.inputs = append(s.inputs, track.Input)
		s.bindings = append(s.bindings, &binding{Track: track})
	}
	for _, s := range stations {
		if s.name == "" || uses[s.name] > 1 {
			s.name = tag.Unique(s.inputs[0], &s.bindings[0].PMU)
		}
	}
	return stations
}

// choose makes the columns. A tag with no data in the span gets an empty one, if the archive knows it at all.
func (t *Table) choose(tags []string, tracks []*archive.Track, latest func() []*archive.Track) error {
	present := group(tracks)
	if len(tags) == 0 {
		for _, s := range present {
			t.addAll(s)
		}
	}
	var others []*station
	for _, text := range tags {
		if t.addTag(text, present) {
			continue
		}
		if others == nil {
			others = group(latest())
		}
		if !t.addTag(text, others) {
			return RequestError{message.New("export_no_signal", fmt.Sprintf("%.200q", text))}
		}
	}
	return nil
}

func (t *Table) addAll(s *station) {
	added := map[identity]bool{}
	for _, b := range s.bindings {
		ordered, signals := identities(&b.PMU)
		for _, id := range ordered {
			if !added[id] {
				added[id] = true
				t.add(s, s.name+":"+id.name, &b.PMU, signals[id], func(pmu *c37118.PMU) (tag.Signal, bool) {
					if pmu == &b.PMU {
						return signals[id], true
					}
					_, theirs := identities(pmu)
					signal, ok := theirs[id]
					return signal, ok
				})
			}
		}
	}
}

// addTag adds the signal of every station that the tag fits. Where there is one, the column is named as it was asked for.
func (t *Table) addTag(text string, stations []*station) bool {
	wanted := tag.Parse(text)
	type match struct {
		*station
		pmu    *c37118.PMU
		signal tag.Signal
	}
	var matches []match
	for _, s := range stations {
		for _, b := range s.bindings {
			if signal, ok := wanted.Find(&b.PMU, s.inputs...); ok {
				matches = append(matches, match{s, &b.PMU, signal})
				break
			}
		}
	}
	for _, m := range matches {
		name := wanted.Station + ":" + wanted.Channel
		if len(matches) > 1 || wanted.Station == "" {
			name = m.name + ":" + m.signal.Name(m.pmu)
		}
		t.add(m.station, name, m.pmu, m.signal, func(pmu *c37118.PMU) (tag.Signal, bool) {
			return tag.Tag{Channel: wanted.Channel}.Find(pmu)
		})
	}
	return len(matches) > 0
}

var (
	componentLetters = map[c37118.Component]string{
		c37118.PhaseA: "A", c37118.PhaseB: "B", c37118.PhaseC: "C",
		c37118.PositiveSequence: "P", c37118.NegativeSequence: "N", c37118.ZeroSequence: "Z",
	}
	kindLetters = map[tag.Kind]string{
		tag.Magnitude: "m", tag.Angle: "a", tag.Real: "r", tag.Imaginary: "i", tag.Frequency: "F", tag.ROCOF: "df",
	}
)

// add makes a signal's column. A whole phasor takes two, in the coordinates that it came in.
func (t *Table) add(s *station, name string, pmu *c37118.PMU, signal tag.Signal, find func(*c37118.PMU) (tag.Signal, bool)) {
	if !slices.Contains(t.stations, s) {
		t.stations = append(t.stations, s)
	}
	kinds := []tag.Kind{signal.Kind}
	if signal.Kind == tag.Phasor {
		kinds = []tag.Kind{tag.Real, tag.Imaginary}
		if pmu.Format&c37118.Polar != 0 {
			kinds = []tag.Kind{tag.Magnitude, tag.Angle}
		}
	}
	for _, kind := range kinds {
		part := tag.Signal{Kind: kind, Index: signal.Index}
		c := column{name: name, phase: kindLetters[kind], unit: part.Unit(pmu), station: s, digital: kind == tag.Digital}
		if part.IsPart() {
			c.phase = componentLetters[pmu.Phasors[part.Index].Which()] + c.phase
		}
		if c.digital {
			c.normal = pmu.Digitals[part.Index/16].Normal>>(part.Index%16)&1 == 1
		}
		s.columns = append(s.columns, len(t.columns))
		t.columns = append(t.columns, c)
		for _, b := range s.bindings {
			found, ok := find(&b.PMU)
			ok = ok && found.Kind == signal.Kind
			if ok {
				found.Kind = kind
			} else {
				found = lacking
			}
			b.signals = append(b.signals, found)
		}
	}
}
