package pdc

import (
	"bytes"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/iec104"
	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/tag"
)

// digitals are the single points. They follow each input's own frames: the aggregator's rate would miss edges.
type digitals struct {
	watched map[*source]*watchedInput
	clocks  map[string]uint8 // each input's latest time quality
	copies  [][]*digitalCopy // by point; none for a float
	shown   []digitalState   // by point
}

type watchedInput struct {
	config *c37118.Config
	copies []*digitalCopy
}

// digitalCopy is one way by which a point's digital arrives.
type digitalCopy struct {
	source        *source
	point, offset int
	pmu           *c37118.PMU
	signal        tag.Signal
	digitalState
}

type digitalState struct {
	time    int64
	badness int
	arrival time.Time // zero before the first frame, and once it is stale
}

func newDigitals(points int) digitals {
	return digitals{
		watched: map[*source]*watchedInput{}, clocks: map[string]uint8{},
		copies: make([][]*digitalCopy, points), shown: make([]digitalState, points),
	}
}

// announce tells of a source's configuration, so that its points have their type before any frame. Like watch,
// it runs under the source's lock.
func (t *telemetry) announce(s *source) {
	known := s.stage.Config
	s.signsSent = time.Time{}
	t.enqueue(func() { t.bindDigitals(s, known) })
}

// watch passes on a frame in which a digital word or a quality has changed, and one a second besides.
func (t *telemetry) watch(s *source, sample *c37118.Sample) {
	known := len(s.signs)
	both := append(s.signs, sample.Quality) //nolint:gocritic // the new signs follow the old, to spare an allocation
	block := sample.Body
	for i := range sample.Config.PMUs {
		pmu := &sample.Config.PMUs[i]
		size := pmu.Size()
		both = append(append(both, block[:2]...), block[size-2*len(pmu.Digitals):size]...)
		block = block[size:]
	}
	same := bytes.Equal(both[:known], both[known:])
	s.signs = append(both[:0], both[known:]...)
	if same && sample.Arrival.Sub(s.signsSent) < time.Second {
		return
	}
	frame := *sample
	frame.Body = slices.Clone(frame.Body)
	s.signsSent = time.Time{}
	taken := t.enqueue(func() { t.takeDigitals(s, frame) })
	if taken {
		s.signsSent = sample.Arrival
	}
}

// bestClock returns the best time quality among the inputs that bring a PMU.
func (t *telemetry) bestClock(inputs []string) uint8 {
	best := uint8(c37118.ClockMask)
	for _, name := range inputs {
		best = min(best, t.clocks[name]&c37118.ClockMask)
	}
	return best
}

func (t *telemetry) keepOnly(sources []*source) {
	for _, s := range slices.Collect(maps.Keys(t.watched)) {
		if !slices.Contains(sources, s) {
			t.unbindDigitals(s)
			delete(t.watched, s)
		}
	}
}

func (t *telemetry) unbindDigitals(s *source) {
	if input := t.watched[s]; input != nil {
		for _, c := range input.copies {
			t.copies[c.point] = slices.DeleteFunc(t.copies[c.point], func(other *digitalCopy) bool { return other == c })
		}
	}
}

func (t *telemetry) bindDigitals(s *source, known *c37118.Config) *watchedInput {
	if input := t.watched[s]; input != nil && input.config == known {
		return input
	}
	input := t.findDigitals(s, known)
	has := func(id uint16) bool {
		return slices.ContainsFunc(known.PMUs, func(p c37118.PMU) bool { return p.ID == id })
	}
	for other, theirs := range t.watched {
		if other != s && duplicates(s, other, has, theirs.config) {
			t.findDigitals(other, theirs.config) // its PMUs now go by this input's name too
		}
	}
	return input
}

func (t *telemetry) findDigitals(s *source, known *c37118.Config) *watchedInput {
	t.unbindDigitals(s)
	input := &watchedInput{config: known}
	t.watched[s] = input
	offset := 0
	for i := range known.PMUs {
		pmu := &known.PMUs[i]
		names := t.namesOf(s, pmu)
		for point := 0; point < len(t.values) && len(pmu.Digitals) > 0; point++ {
			signal, found := tag.Parse(t.settings.Points[point].Signal).Find(pmu, names...)
			if !found || signal.Kind != tag.Digital {
				continue
			}
			c := &digitalCopy{source: s, point: point, offset: offset, pmu: pmu, signal: signal}
			input.copies = append(input.copies, c)
			t.copies[point] = append(t.copies[point], c)
			t.values[point].Single = true
			t.server.Set(iec104.Change{Point: point, Value: t.values[point]})
		}
		offset += pmu.Size()
	}
	return input
}

// namesOf lists the inputs by which a tag may name a PMU: its own, and those that duplicate it.
func (t *telemetry) namesOf(s *source, pmu *c37118.PMU) []string {
	names := []string{s.settings.Name}
	for other, input := range t.watched {
		if other != s && duplicates(s, other, func(id uint16) bool { return id == pmu.ID }, input.config) {
			names = append(names, other.settings.Name)
		}
	}
	return names
}

// duplicates tells whether the other source, whose configuration is given, stands in for one of the PMUs of s.
func duplicates(s, other *source, has func(id uint16) bool, known *c37118.Config) bool {
	return min(s.settings.Priority, other.settings.Priority) > 0 && slices.ContainsFunc(known.PMUs, func(p c37118.PMU) bool { return has(p.ID) })
}

func (t *telemetry) takeDigitals(s *source, frame c37118.Sample) {
	t.clocks[s.settings.Name] = frame.Quality
	var changes []iec104.Change
	var values c37118.Values
	for _, c := range t.bindDigitals(s, frame.Config).copies {
		c.pmu.Decode(frame.Body[c.offset:][:c.pmu.Size()], &values)
		c.digitalState = digitalState{frame.Time, values.Stat.Badness(), frame.Arrival}
		if !t.speaks(c) {
			continue
		}
		v := iec104.Value{Single: true, Value: t.values[c.point].Value, Time: time.Unix(0, frame.Time), TimeInvalid: timeInvalid(values.Stat, frame.Quality)}
		switch x := c.signal.Value(&values); {
		case math.IsNaN(x) || values.Stat == c37118.Undefined:
			v.Quality = iec104.Invalid | iec104.NotTopical
		case values.Stat&c37118.ErrorMask != 0 || t.ambiguous(c):
			v.Value = float32(x)
			v.Quality = iec104.Invalid
		default:
			v.Value = float32(x)
		}
		t.shown[c.point] = c.digitalState
		t.values[c.point] = v
		changes = append(changes, iec104.Change{Point: c.point, Value: v})
	}
	t.server.Set(changes...)
}

// speaks is false for a copy whose duplicate has a better STAT, or has already brought that instant.
func (t *telemetry) speaks(c *digitalCopy) bool {
	shown := t.shown[c.point]
	return !slices.ContainsFunc(t.copies[c.point], func(other *digitalCopy) bool {
		if other == c || c.arrival.Sub(other.arrival) > staleAfter {
			return false
		}
		return other.badness < c.badness || c.time <= shown.time && c.badness >= shown.badness
	})
}

// ambiguous tells that the point's tag fits another PMU too.
func (t *telemetry) ambiguous(c *digitalCopy) bool {
	return slices.ContainsFunc(t.copies[c.point], func(other *digitalCopy) bool {
		duplicate := other.source != c.source && other.pmu.ID == c.pmu.ID && min(other.source.settings.Priority, c.source.settings.Priority) > 0
		return other != c && !duplicate
	})
}

func (t *telemetry) expireDigitals(now time.Time) {
	for point := range t.shown {
		shown := &t.shown[point]
		fresh := func(c *digitalCopy) bool {
			return now.Sub(c.arrival) < staleAfter+t.settings.Wait+t.watched[c.source].config.Rate.Period()
		}
		if shown.arrival.IsZero() || now.Sub(shown.arrival) < staleAfter || slices.ContainsFunc(t.copies[point], fresh) {
			continue
		}
		*shown = digitalState{}
		v := &t.values[point]
		v.Quality = iec104.Invalid | iec104.NotTopical
		v.Time = now
		v.TimeInvalid = true
		t.server.Set(iec104.Change{Point: point, Value: *v})
	}
}
