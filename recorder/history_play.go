package recorder

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"time"

	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// Playback says what a Player makes of the stretches.
type Playback struct {
	// Config has the sources, equipment and discretes, which are found in the history by their names. Without a Sink,
	// no record is made.
	Config   Config
	From, To time.Time
	// Cut makes the span one record, with this cause, and with the choices and frequencies of its day.
	// Without it the start conditions are judged anew, and each start within the span gives its record.
	Cut *Cause
	// OnStep gets the cycle that ends with each step of the span, for each of Config.Equipment.
	// whole says that the step also ends a nominal cycle.
	OnStep func(end time.Time, whole bool, cycles []Cycle)
	// Unsteady gives OnStep the frequency also in a transient.
	Unsteady bool
}

// WarmUp is how much history a Player needs before Playback.From, beside Config.Pre, to measure as a running recorder does.
const WarmUp = time.Second

// Player runs a recorder on stretches of history instead of frames. Its records go the way of all others.
type Player struct {
	r         *Recorder
	playback  Playback
	origin    timeline.Time // UTC minus the timeline
	origins   timeline.Series[timeline.Time]
	from, to  timeline.Time
	played    timeline.Time // all before it has been restored
	cutBegun  bool
	cutStarts []Cause // the equipment that started a record within the cut

	setup     *Setup // that the links refer to
	sources   []*playedSource
	discretes []playedDiscrete
	equipment []playedEquipment
	lacking   []string
	leaps     timeline.Series[uint8]
	// These are of the steps that OnStep got.
	worstTime timeQuality
	leap      uint8

	meters []cycleMeter
	cycles []Cycle
}

// NewPlayer prepares for the stretches from first on, of which it reads only the setup and the times.
func NewPlayer(playback Playback, first *Stretch) (*Player, error) {
	p := &Player{playback: playback}
	c := playback.Config
	c.Sources = playedSources(c.Sources, first.Setup)
	c.Discover = false
	c.History = nil
	if playback.Cut != nil {
		c.Groups = nil
	}
	if c.Sink != nil {
		c.Sink = playedSink{c.Sink, p}
	}
	if len(c.Sources)+len(c.Discretes) == 0 {
		return nil, errors.New("there is no source and no discrete to play")
	}
	r, err := New(c)
	if err != nil {
		return nil, err
	}
	p.r = r
	// The timeline begins near zero, as a recorder's does, where seconds in floating point are exact enough.
	p.origin = timeline.Time(first.From.Unix()-int64(r.historySpan/timeline.Second)-2)*timeline.Second + timeline.Time(first.Phase)
	p.origins = timeline.NewSeries(p.origin)
	p.played = p.at(first.From)
	p.from = max(p.at(playback.From), p.played)
	p.to = p.at(playback.To)
	r.timeline = timeline.Fixed(r.maxDelay, p.origin)
	r.learner.learning = nil
	r.frequency = cmp.Or(c.Frequency, first.Setup.Frequency)
	r.moveTo(r.stepAt(p.played+1) - 1)
	r.arrange(r.frequency)
	if len(c.Sources) == 0 {
		r.groups.layOut() // discretes alone leave nothing to arrange
	}
	p.closeStarts()
	for _, g := range r.rateGroups {
		g.firstSeen = g.rate.Index(p.played)
	}
	p.prepare()
	return p, nil
}

// closeStarts lets nothing after the span start a record.
func (p *Player) closeStarts() {
	if p.r.records.sink != nil {
		p.r.starts.closedFrom = p.to
	}
}

// playedSources gives each source its rate of that day, and publishers that only lend it their names.
func playedSources(sources []Source, setup *Setup) []Source {
	sources = slices.Clone(sources)
	for i := range sources {
		s := &sources[i]
		s.Primary = Publisher{}
		s.Backup = &Publisher{}
		s.Divergence = -1
		if kept := slices.IndexFunc(setup.Sources, func(kept Source) bool { return kept.Name == s.Name }); kept >= 0 {
			s.Rate = setup.Sources[kept].Rate
			s.Frequency = cmp.Or(s.Frequency, setup.Sources[kept].Frequency)
		}
	}
	return sources
}

func (p *Player) prepare() {
	r := p.r
	for _, s := range r.station.sources {
		p.sources = append(p.sources, &playedSource{source: s, quality: timeline.NewSeries(TimeQuality{})})
	}
	for _, d := range r.station.discretes {
		p.discretes = append(p.discretes, playedDiscrete{discrete: d})
	}
	for _, e := range r.station.equipment {
		p.equipment = append(p.equipment, playedEquipment{equipment: e})
		if p.playback.Cut != nil {
			e.config.RecordFrequency = false // its column is laid out, and is filled from the history
		}
	}
	p.meters = make([]cycleMeter, len(p.equipment))
	p.cycles = make([]Cycle, len(p.equipment))
	if p.playback.Cut != nil {
		r.events.onRecord = func(timedEvent) {} // the history has each event already
	}
}

// at places a moment on the timeline. One too far off for nanoseconds stays far off.
func (p *Player) at(t time.Time) timeline.Time {
	const farOff = math.MaxInt64 / 4
	return timeline.Time(min(max(t.Sub(time.Unix(0, int64(p.origin))), -farOff), farOff))
}

// Needs tells whether the player reads the samples of one of a setup's sources.
func (p *Player) Needs(source *Source) bool { return p.r.station.sourceNamed[source.Name] != nil }

// Lacking names the configuration's sources, channels and discretes that the history did not have.
func (p *Player) Lacking() []string { return p.lacking }

// Dating gives the time quality and the leap second of the steps that OnStep has got.
func (p *Player) Dating() Summary { return dated(Summary{}, p.worstTime, p.leap) }

// Done reports that further stretches would change nothing.
func (p *Player) Done() bool {
	open := p.r.groups.recording() || len(p.r.starts.waiting) > 0
	return p.r.processedUntil >= p.to && !open
}

// Play takes the next stretch, which must have the phase and the rates of the first. Whatever lies between it and the last one
// is missing, as are the sources whose Samples have no Marks.
func (p *Player) Play(s *Stretch) {
	if s.Setup != p.setup {
		p.link(s.Setup)
	}
	p.restore(&Stretch{From: p.r.utc(p.played), To: s.From})
	p.restore(s)
}

func (p *Player) restore(s *Stretch) {
	r := p.r
	start := p.at(s.From)
	end := p.at(s.To)
	if end <= p.played {
		return
	}
	p.leaps.Set(start, s.LeapSecond)
	for _, source := range p.sources {
		source.load(s, start)
	}
	cut := p.playback.Cut != nil
	if cut {
		p.restoreStarts(s, start)
	}
	for !p.Done() && p.played < end {
		if !cut && len(s.Samples) == 0 && p.played-start > longestRecordedGap {
			p.skipSilence(end)
		}
		stepEnd := r.stepTime(r.step + 1)
		part := stretchPart{start, p.played, min(end, stepEnd)}
		for _, source := range p.sources {
			source.restore(part.to)
		}
		for _, d := range p.discretes {
			d.restore(&r.goose, s, part)
		}
		for _, e := range p.equipment {
			e.restore(s, part, cut)
		}
		if !cut {
			p.restoreTurns(s, part)
		}
		p.restoreEvents(s, part, part.to == end)
		p.played = part.to
		if p.played == stepEnd {
			p.step()
		}
	}
}

// stretchPart is a part of a stretch that begins at start.
type stretchPart struct{ start, from, to timeline.Time }

// restoreEvents gives a stretch's events in their turn. Those that were told late come at its start, and early ones at its end.
func (p *Player) restoreEvents(s *Stretch, part stretchPart, last bool) {
	for _, event := range s.Events {
		at := p.at(event.Time)
		due := (at >= part.from || part.from <= part.start) && (at < part.to || last)
		judgedAnew := p.playback.Cut == nil && event.Equipment != "" && event.Kind != GooseSwitchover
		if !due || judgedAnew || !p.concerns(&event) {
			continue
		}
		if p.playback.Cut != nil {
			p.noteCutEvent(timedEvent{event, at})
			continue
		}
		p.r.events.emit(timedEvent{event, at})
		if slices.Contains(p.r.station.startOn, event.Kind) && event.Reason != "restored" {
			p.r.starts.add(max(at, part.from), Cause{Condition: string(event.Kind), Name: event.Source})
		}
	}
}

// concerns leaves out the events of the history's sources and equipment that are not played.
func (p *Player) concerns(event *Event) bool {
	st := &p.r.station
	otherSource := st.sourceNamed[event.Source] == nil && slices.ContainsFunc(p.setup.Sources, func(s Source) bool { return s.Name == event.Source })
	otherEquipment := st.equipmentNamed(event.Equipment) == nil && slices.ContainsFunc(p.setup.Equipment, func(e Equipment) bool { return e.Name == event.Equipment })
	return !otherSource && !otherEquipment
}

func (p *Player) noteCutEvent(e timedEvent) {
	if e.at >= p.from && e.at < p.to {
		p.openCut()
		p.r.records.noteEvent(e)
	}
}

func (p *Player) step() {
	r := p.r
	r.moveTo(r.step + 1)
	holding := r.station.measure()
	r.events.review()
	forgotten := r.processedUntil - r.historySpan
	p.leaps.Forget(forgotten)
	p.origins.Forget(forgotten)
	for _, source := range p.sources {
		source.quality.Forget(forgotten)
	}
	for _, d := range p.discretes {
		d.levels.Forget(forgotten)
	}
	// A step back may take an open record out of the span.
	if r.processedUntil <= p.from && (p.playback.Cut != nil || !r.groups.recording()) {
		r.starts.takeBefore(p.from)
		return
	}
	if p.playback.OnStep != nil && r.processedUntil <= p.to && !r.closing() {
		p.reportStep()
	}
	switch {
	case p.playback.Cut != nil:
		p.writeCut()
	case r.records.sink != nil:
		r.groups.advance(holding, r.processedUntil > p.from && r.processedUntil < p.to)
		r.groups.bridgeGap()
	}
}

func (p *Player) reportStep() {
	// The timeline's cosine has its crest at the first sample of a second, and the caller's at the second itself.
	phase := float64(p.origin%timeline.Second) / float64(timeline.Second)
	for i, e := range p.equipment {
		turn := cmplx.Rect(1, -2*math.Pi*e.meter.Nominal*phase)
		p.meters[i].read(&p.cycles[i], e.equipment)
		// A swing is what a slow record is for, so it gets the frequency that is too unsteady for a start condition.
		if hertz, _ := e.meter.Frequency(); p.playback.Unsteady && e.measurement.Frequency == 0 {
			if _, known := e.meter.Estimate(); known && p.cycles[i].Phasors != unknownCycle.Phasors {
				p.cycles[i].Values[MeasureFrequency] = hertz
			}
		}
		for j := range p.cycles[i].Phasors {
			p.cycles[i].Phasors[j] *= turn
		}
	}
	from, to := p.r.stepTime(p.r.step-1), p.r.processedUntil
	for _, s := range p.sources {
		s.eachQuality(from, to, func(_ *redundancy.Mark, quality timeQuality) { p.worstTime = worseOf(p.worstTime, quality) })
	}
	p.leap = p.leapWithin(from, to, p.leap)
	p.playback.OnStep(p.r.utc(p.r.processedUntil), p.r.step%4 == 0, p.cycles)
}

func (p *Player) openCut() {
	if p.cutBegun || p.r.records.sink == nil {
		return
	}
	p.cutBegun = true
	cause := *p.playback.Cut
	trigger := p.cutTrigger()
	cause.Time = p.r.utc(trigger)
	p.r.events.recent = nil
	p.r.records.openRecording(p.from, trigger, []Cause{cause})
}

func (p *Player) cutTrigger() timeline.Time {
	if trigger := p.at(p.playback.Cut.Time); trigger >= p.from && trigger < p.to {
		return trigger
	}
	return p.from
}

func (p *Player) writeCut() {
	p.openCut()
	b := &p.r.records
	switch {
	case b.recording == nil:
	case b.processedUntil >= p.to:
		b.finishRecording(p.to)
	case b.processedUntil-b.recording.written >= writeEvery:
		b.write(min(b.processedUntil, b.captureEnd))
	}
}

// Close ends an open record with the last stretch.
func (p *Player) Close() {
	r := p.r
	r.captureEnd = p.played
	if p.played > r.processedUntil && p.played > p.from {
		p.restore(&Stretch{From: r.utc(p.played), To: r.utc(r.stepTime(r.step + 1))})
	}
	r.groups.finish(r.captureEnd)
}
