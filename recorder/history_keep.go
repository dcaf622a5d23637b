package recorder

import (
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// historyKeeper copies each step into a stretch, and hands that over when a second of UTC is full.
type historyKeeper struct {
	*schedule
	station *station
	quality *timeQualities
	history History // nil keeps nothing
	pre     timeline.Time

	setup     *Setup
	equipment []*equipment
	meters    []cycleMeter
	levels    []level // of each discrete, at kept
	heard     []bool  // whether it has ever been valid
	events    []timedEvent
	course    courseKeeper

	opening   Opening
	notBefore time.Time     // where a retired recorder leaves off
	priorSkew time.Duration // of that one's UTC from the capture clock
	kept      timeline.Time // up to here, once begun
	until     timeline.Time // where this one leaves off
	begun     bool

	stretch          *Stretch // nil between two
	from, due, shift timeline.Time
}

func newHistoryKeeper(r *Recorder, c *Config) historyKeeper {
	k := historyKeeper{schedule: &r.schedule, station: &r.station, quality: &r.quality, history: c.History, pre: timeline.Time(c.Pre),
		opening: Started, notBefore: c.HistoryFrom, until: math.MaxInt64}
	if !c.HistoryFrom.IsZero() {
		k.opening = HandedOver
	}
	if c.Prior != nil {
		k.priorSkew = time.Duration(c.Prior.Clock.Offset * float64(time.Second))
	}
	return k
}

// HandOverHistory ends the history of a recorder that was told to Retire, and returns the HistoryFrom of the next one.
// That is late enough for the next one to have every sample and a frequency.
func (r *Recorder) HandOverHistory() time.Time {
	const commonStep = timeline.Second / 10 // ends a step at either nominal frequency
	k := &r.history
	if k.history == nil || !k.begun {
		k.until = math.MinInt64
		return time.Time{}
	}
	k.until = max(min(r.retiredAt, r.timeline.Now+timeline.Second)/commonStep*commonStep, k.kept)
	return r.utc(k.until)
}

// noteEvent keeps an event with the open record, and in the history.
func (r *Recorder) noteEvent(e timedEvent) {
	r.groups.noteEvent(e)
	if k := &r.history; k.history != nil && k.kept < k.until && len(k.events) < maxNotes {
		k.events = append(k.events, e)
	}
}

// rearrange follows a change of the sources, their rates or the frequency.
func (k *historyKeeper) rearrange() {
	if k.history == nil {
		return
	}
	if k.begun {
		k.finish(false)
		k.opening = HandedOver
	}
	k.setup, k.equipment = k.station.setup()
	k.meters = make([]cycleMeter, len(k.equipment))
	if k.levels == nil {
		k.levels = make([]level, len(k.setup.Discretes))
		k.heard = make([]bool, len(k.setup.Discretes))
	}
}

// advance keeps the present step, and any silence before it that the recorder skipped.
func (k *historyKeeper) advance() {
	if k.history == nil {
		return
	}
	if !k.begun {
		k.begin()
	}
	end := min(k.processedUntil, k.captureEnd, k.until)
	if !k.begun || k.kept >= end {
		return
	}
	switch {
	case k.shift != k.timeline.Shift():
		next := max(k.kept, min(end, k.stepTime(k.step-1)))
		if k.stretch != nil && next == k.kept {
			k.stretch.Course.Next = k.utc(next)
		}
		k.finish(false)
		k.opening = Stepped
		k.shift = k.timeline.Shift()
		k.kept = next
	case end-k.kept > longestRecordedGap:
		k.finish(false)
		k.opening = Resumed
		k.kept = min(end, k.stepTime(k.step-1))
	}
	for k.kept < end {
		// A full stretch is handed over only now, so that the last one is still there for the closing events.
		if k.kept == k.due {
			k.finish(false)
		}
		if k.stretch == nil {
			k.open()
		}
		k.copyUntil(min(end, k.due))
		if k.kept == k.processedUntil {
			k.measure()
			k.noteTurn()
		}
	}
	if k.kept == k.until {
		k.finish(true)
	}
}

// begin waits for the first sample, unless a discrete changes or the sources are overdue.
func (k *historyKeeper) begin() {
	from := k.stepTime(k.step - 1)
	switch first := k.firstSample(); {
	case !k.notBefore.IsZero():
		// The two recorders may disagree on the second. They share the capture clock.
		disagreement := (k.priorSkew - time.Duration(k.timeline.Skew())).Round(time.Second)
		handover := timeline.Time(k.notBefore.Add(disagreement).UnixNano()) - k.timeline.Shift()
		if handover < k.processedUntil+longestHandover {
			from = max(from, handover)
		}
	case first < k.processedUntil:
		from = max(from, first)
	case len(k.station.sources) > 0 && k.station.changesWithin(from, k.processedUntil):
		from -= k.pre
	case len(k.station.sources) > 0 && k.processedUntil < k.quietUntil:
		return
	}
	if from < k.processedUntil {
		k.begun = true
		k.kept = from
		k.shift = k.timeline.Shift()
		k.course.references = k.timeline.References()
		for i, d := range k.station.discretes {
			k.levels[i], _ = d.levels.At(from - 1)
			k.heard[i] = k.levels[i].valid
		}
	}
}

// longestHandover allows for the frames that gathered while the retired recorder was slow to answer.
const longestHandover = 8 * timeline.Second

func (k *historyKeeper) open() {
	k.from = k.kept
	nextSecond := k.from + timeline.Second - (k.from+k.shift)%timeline.Second
	k.due = k.stepTime(k.stepAt(nextSecond))
	s := &Stretch{Setup: k.setup, From: k.dated(k.from), Phase: time.Duration((k.shift%timeline.Second + timeline.Second) % timeline.Second),
		Opening: k.opening, Discretes: make([][]Change[Level], len(k.levels)), Equipment: make([]EquipmentPast, len(k.equipment))}
	k.stretch = s
	k.opening = Continued
	room := func(source *source) int {
		return int(source.rate.Index(timeline.Second+longestStep)+1) * source.dft.stride
	}
	values := 0
	for _, source := range k.station.sources {
		values += room(source)
	}
	s.Memory = k.history.Room(values)
	if s.Memory == nil {
		return
	}
	free := s.Memory
	s.Samples = make([]Samples, len(k.station.sources))
	for i, source := range k.station.sources {
		s.Samples[i] = Samples{Stride: source.dft.stride, Values: free[:0:room(source)]}
		free = free[room(source):]
	}
}

func (k *historyKeeper) dated(at timeline.Time) time.Time {
	return time.Unix(0, int64(at+k.shift)).UTC()
}

func (k *historyKeeper) copyUntil(end timeline.Time) {
	var rate timeline.Rate
	var first, last timeline.Sample
	for i := range k.stretch.Samples {
		source := k.station.sources[i]
		if source.dft.group.rate != rate {
			rate = source.dft.group.rate
			first = rate.Index(k.kept)
			last = rate.Index(end)
		}
		k.copySamples(&k.stretch.Samples[i], source, first, last)
	}
	for i, d := range k.station.discretes {
		k.copyLevels(i, d, end)
	}
	for i, e := range k.equipment {
		k.copyDecisions(&k.stretch.Equipment[i], e, end)
	}
	k.kept = end
}

func appendChange[T comparable](changes []Change[T], at int64, value T) []Change[T] {
	if last := len(changes) - 1; last >= 0 && changes[last].Value == value {
		return changes
	}
	return append(changes, Change[T]{at, value})
}

func (k *historyKeeper) copySamples(out *Samples, s *source, from, end timeline.Sample) {
	s.dft.eachRun(from, end, func(from, to timeline.Sample, mark redundancy.Mark) {
		row := int64(out.Rows)
		out.Rows += int(to - from)
		out.Marks = appendChange(out.Marks, row, mark)
		if mark.Flags&redundancy.Missing != 0 {
			for range int(to-from) * out.Stride {
				out.Values = append(out.Values, Missing)
			}
			return
		}
		var worst timeQuality
		k.quality.worsen(&worst, s, &mark, from, to)
		// The evidence may be worded anew ten times a second. A record names only the first for its code.
		if last := len(out.TimeQuality) - 1; last < 0 || out.TimeQuality[last].Value.Code != worst.Code {
			out.TimeQuality = append(out.TimeQuality, Change[TimeQuality]{row, TimeQuality{worst.Code, worst.Reason}})
		}
		if mark.Flags&redundancy.FromBackup != 0 {
			out.Backup = s.subscriptions[redundancy.Backup].name()
		}
		for from < to {
			rows := s.dft.rows(from, to)
			out.Values = append(out.Values, rows...)
			from += timeline.Sample(uint32(len(rows)) / uint32(out.Stride))
		}
	})
}

func (k *historyKeeper) copyLevels(i int, d *discrete, end timeline.Time) {
	changes := &k.stretch.Discretes[i]
	for at := k.kept; at < end; {
		now, until := d.levels.At(at)
		if was := k.levels[i]; now != was || len(*changes) == 0 {
			kept := now.bits()
			// A state that was first heard without being new seems to have held all along.
			before, _ := d.levels.At(at - 1)
			if now.valid && now.on != was.lastValidOn && (k.heard[i] || before != now) {
				kept |= LevelEdge
			}
			if now.valid != was.valid && k.heard[i] {
				kept |= LevelRequalified
			}
			*changes = append(*changes, Change[Level]{int64(at - k.from), kept})
			k.levels[i] = now
			k.heard[i] = k.heard[i] || now.valid
		}
		at = until
	}
}

func (l level) bits() (bits Level) {
	if l.on {
		bits |= LevelOn
	}
	if l.valid {
		bits |= LevelValid
	}
	if l.lastValidOn {
		bits |= LevelLastValidOn
	}
	return bits
}

func (k *historyKeeper) copyDecisions(past *EquipmentPast, e *equipment, end timeline.Time) {
	for i, in := range e.inputs {
		if in != nil && len(in.choices) > 1 {
			index, _ := in.selected.At(k.kept)
			past.Standby[i] = appendChange(past.Standby[i], int64(k.kept-k.from), StandbyChoice{index, in.manual != automatic})
		}
	}
	for at := k.kept; at < end && e.config.RecordFrequency; {
		value, until := e.frequency.At(at)
		past.Frequency = appendChange(past.Frequency, int64(at-k.from), value)
		at = until
	}
}

func (k *historyKeeper) measure() {
	var cycle Cycle
	for i, e := range k.equipment {
		k.meters[i].read(&cycle, e)
		k.stretch.Equipment[i].Trend.Add(&cycle)
	}
}

// finish hands over the open stretch, if there is one.
func (k *historyKeeper) finish(last bool) {
	s := k.stretch
	if s == nil {
		return
	}
	k.stretch = nil
	s.To = k.dated(k.kept)
	s.Last = last
	s.LeapSecond = k.quality.clock.LeapSecond(s.From.UnixNano(), s.To.UnixNano())
	k.events = slices.DeleteFunc(k.events, func(e timedEvent) bool {
		if e.at >= k.kept && !last {
			return false
		}
		e.Time = k.dated(e.at)
		s.Events = append(s.Events, e.Event)
		return true
	})
	k.giveStarts(s)
	k.history.Keep(s)
}
