package recorder

import (
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/recorder/internal/timeline"
)

const (
	// writeEvery gathers rows into blocks, and must stay well within the history's slack.
	writeEvery    = timeline.Second / 50
	progressEvery = timeline.Second / 2
	// maxNotes bounds each of a record's lists: causes, events and intervals.
	maxNotes = 10000
)

// recordBuilder opens, writes and ends the records.
type recordBuilder struct {
	*schedule
	events               *eventLog
	starts               *startQueue
	quality              *timeQualities
	sink                 Sink
	group                string
	pre, post, maxLength timeline.Time
	all                  bool

	layouts   []*layout
	recording *recording    // nil between records
	heldAt    timeline.Time // when a condition last held

	// A retired recorder opens no record from opensUntil on, and has a ledger.
	opensUntil timeline.Time
	ledger     *ledger
	retired    retiredRecorders
}

// noteEvent keeps an event with the open record.
func (b *recordBuilder) noteEvent(e timedEvent) {
	if rec := b.recording; rec != nil {
		rec.events = appendNote(rec.events, e, &rec.abridged)
	}
}

// recording is an open record, with a rateRecord for each sample rate.
type recording struct {
	from, until timeline.Time
	trigger     timeline.Time
	written     timeline.Time
	progressDue timeline.Time
	shift       timeline.Time // UTC minus the timeline, fixed when it opened
	misdating   timeline.Time // the most that the shift has since been corrected by
	references  int           // the timeline's count of them when it opened
	causes      []Cause
	events      []timedEvent
	abridged    bool
	records     []*rateRecord
}

// advance opens, extends, writes and ends the record for the present step.
func (b *recordBuilder) advance(holding bool) {
	if b.all && b.recording == nil && b.sink != nil {
		first := b.firstSample()
		if len(b.layouts) == 1 && len(b.layouts[0].sources) == 0 {
			first = b.quietUntil - b.maxDelay // GOOSE alone has no first sample, and begins with the first frame
		}
		if first < b.processedUntil {
			at := max(first, b.stepTime(b.step-1))
			b.openRecording(at, at, []Cause{{Time: b.utc(at), Condition: "all"}})
		}
	}
	if holding {
		b.heldAt = b.processedUntil
	}
	if len(b.starts.waiting) > 0 {
		b.takeStarts()
	}
	if len(b.retired.all) > 0 {
		b.followPredecessors(holding)
	}
	b.extend(holding)
	b.enter()
}

func (b *recordBuilder) extend(holding bool) {
	rec := b.recording
	if rec == nil {
		return
	}
	if holding || b.all {
		rec.until = max(rec.until, b.processedUntil+b.post)
	}
	switch {
	case b.processedUntil >= rec.until:
		b.finishRecording(rec.until)
	// Under another reference the rows have other dates, which only a new record can give them.
	case (b.processedUntil-rec.from >= b.maxLength || rec.references != b.timeline.References()) && !b.all:
		b.finishRecording(b.processedUntil)
		b.continueRecording(rec)
	case b.processedUntil-rec.written >= writeEvery:
		b.write(min(b.processedUntil, b.captureEnd))
	}
}

func (b *recordBuilder) takeStarts() {
	due := b.starts.takeBefore(b.processedUntil)
	for i, s := range due {
		if b.recording == nil {
			left, undecided := b.retired.hasStart(&s)
			if left || s.at >= b.opensUntil {
				continue
			}
			if undecided {
				b.starts.waiting = append(b.starts.waiting, due[i:]...)
				return
			}
			s.at = max(s.at, b.processedUntil-b.historySpan+b.pre)
			b.openRecording(s.at-b.pre, s.at, nil)
		}
		rec := b.recording
		rec.until = max(rec.until, s.at+b.post, b.heldAt+b.post)
		s.cause.Time = rec.utc(s.at)
		rec.causes = appendNote(rec.causes, s.cause, &rec.abridged)
	}
}

func (b *recordBuilder) openRecording(from, trigger timeline.Time, causes []Cause) {
	if first := b.firstSample(); first <= trigger {
		from = max(from, first)
	}
	for _, cause := range causes {
		b.starts.onStart(start{trigger, cause})
	}
	rec := &recording{from: from, written: from, trigger: trigger, until: trigger + b.post,
		shift: b.timeline.Shift(), references: b.timeline.References(), causes: causes, events: slices.Clone(b.events.recent)}
	for _, l := range b.layouts {
		first := l.group.rate.Index(from)
		writer := b.sink.Begin(Header{
			Start: rec.utc(l.group.rate.Time(first)), Trigger: rec.utc(trigger),
			Rate: int(l.group.rate), Frequency: l.group.frequency, Group: b.group, Analogs: l.analogs, Statuses: l.statuses,
		})
		rec.records = append(rec.records, newRateRecord(l, writer, first))
	}
	b.recording = rec
}

// continueRecording follows a record that had to end early. The two overlap, so that merge can join them.
func (b *recordBuilder) continueRecording(ended *recording) {
	b.openContinuation()
	b.recording.until = max(ended.until, b.processedUntil+longestStep)
}

func (b *recordBuilder) openContinuation() {
	b.openRecording(b.processedUntil-b.pre, b.processedUntil, []Cause{{Time: b.utc(b.processedUntil), Condition: "continuation"}})
}

func (b *recordBuilder) write(until timeline.Time) {
	rec := b.recording
	for _, s := range rec.records {
		s.write(b.quality, min(s.group.rate.Index(until), s.group.end, s.group.limit))
	}
	rec.misdating = max(rec.misdating, b.quality.misdating(rec.shift, rec.written, until))
	rec.written = until
	if until >= rec.progressDue {
		rec.progressDue = until + progressEvery
		for _, s := range rec.records {
			s.writer.Progress(b.summarise(s))
		}
	}
}

func (b *recordBuilder) finishRecording(until timeline.Time) {
	rec := b.recording
	if rec == nil {
		return
	}
	rec.progressDue = math.MaxInt64
	b.write(min(until, b.captureEnd))
	for _, s := range rec.records {
		s.writer.End(b.summarise(s))
	}
	b.enterEnd(min(until, b.captureEnd))
	b.recording = nil
}

func (b *recordBuilder) summarise(s *rateRecord) Summary {
	rec := b.recording
	summary := Summary{
		Rows: int64(s.next - s.first), Causes: slices.Clone(rec.causes), Intervals: slices.Clone(s.intervals),
		Abridged: rec.abridged || s.abridged, Impaired: s.impaired,
	}
	for _, e := range rec.events {
		if e.at >= rec.from && e.at <= rec.written {
			e.Time = rec.utc(e.at)
			summary.Events = append(summary.Events, e.Event)
		}
	}
	slices.SortStableFunc(summary.Events, func(x, y Event) int { return x.Time.Compare(y.Time) })
	b.quality.judgeTime(&summary, rec, s.worstTime)
	return summary
}

func (rec *recording) utc(at timeline.Time) time.Time { return time.Unix(0, int64(at+rec.shift)).UTC() }

func appendNote[T any](notes []T, note T, abridged *bool) []T {
	if len(notes) >= maxNotes {
		*abridged = true
		return notes
	}
	return append(notes, note)
}
