package recorder

import (
	"cmp"
	"errors"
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

// start is a cause that waits for the recorder to reach its time.
type start struct {
	at    int64
	cause Cause
}

// recording is an open record, with a sibling for each rate.
type recording struct {
	from, until int64
	trigger     int64
	written     int64
	progressDue int64
	shift       int64 // UTC minus the timeline, fixed when it opened
	causes      []Cause
	events      []timedEvent
	abridged    bool
	records     []*rateRecord
}

// Trigger starts a record by hand, at the newest moment that the recorder has seen, and returns that moment.
func (r *Recorder) Trigger(by string) (time.Time, error) {
	if len(r.sources) == 0 && len(r.discretes) == 0 && r.survey == nil {
		return time.Time{}, errors.New("there is nothing to record: no source is configured, and no stream has been found")
	}
	r.manual = append(r.manual, manualStart{by, r.now})
	if r.survey != nil {
		return time.Unix(0, r.now).UTC(), nil
	}
	return r.utc(r.takeManualStarts()), nil
}

// manualStart waits for a survey to end, since only then is there a timeline to place it on.
type manualStart struct {
	by      string
	arrival int64
}

func (r *Recorder) takeManualStarts() (at int64) {
	for _, m := range r.manual {
		at = r.timeline.At(m.arrival)
		r.queueStart(at, Cause{Condition: "manual", Name: m.by})
	}
	r.manual = nil
	return at
}

func (r *Recorder) queueStart(at int64, cause Cause) {
	if r.config.Sink != nil && len(r.starts) < maxNotes && at < r.retiredAt {
		r.starts = append(r.starts, start{at, cause})
	}
}

// record opens, extends, writes and ends the record for the present step.
func (r *Recorder) record(holding bool) {
	if r.config.All && r.recording == nil && r.config.Sink != nil {
		if first := r.firstSample(); first < r.processedUntil {
			at := max(first, r.stepTime(r.step-1))
			r.openRecording(at, at, []Cause{{Time: r.utc(at), Condition: "all"}})
		}
	}
	if len(r.starts) > 0 {
		r.takeStarts()
	}
	rec := r.recording
	if rec == nil {
		return
	}
	if holding || r.config.All {
		rec.until = max(rec.until, r.processedUntil+int64(r.config.Post))
	}
	switch {
	case r.processedUntil >= rec.until:
		r.finishRecording(rec.until)
	case r.processedUntil-rec.from >= int64(r.config.MaxLength) && !r.config.All:
		r.finishRecording(r.processedUntil)
		r.continueRecording(rec)
	case r.processedUntil-rec.written >= writeEvery:
		r.write(min(r.processedUntil, r.captureEnd))
	}
}

func (r *Recorder) takeStarts() {
	slices.SortStableFunc(r.starts, func(a, b start) int { return cmp.Compare(a.at, b.at) })
	taken := 0
	for _, s := range r.starts {
		if s.at >= r.processedUntil {
			break
		}
		taken++
		if r.recording == nil {
			s.at = max(s.at, r.processedUntil-r.historySpan+int64(r.config.Pre))
			r.openRecording(s.at-int64(r.config.Pre), s.at, nil)
		}
		rec := r.recording
		rec.until = max(rec.until, s.at+int64(r.config.Post))
		s.cause.Time = rec.utc(s.at)
		rec.causes = appendNote(rec.causes, s.cause, &rec.abridged)
	}
	r.starts = slices.Delete(r.starts, 0, taken)
}

func (r *Recorder) firstSample() int64 {
	first := int64(math.MaxInt64)
	for _, g := range r.rateGroups {
		if g.firstSeen != math.MaxInt64 {
			first = min(first, g.rate.Time(g.firstSeen))
		}
	}
	return first
}

func (r *Recorder) openRecording(from, trigger int64, causes []Cause) {
	if first := r.firstSample(); first <= trigger {
		from = max(from, first)
	}
	rec := &recording{from: from, written: from, trigger: trigger, until: trigger + int64(r.config.Post),
		shift: r.timeline.Shift(), causes: causes, events: slices.Clone(r.events.recent)}
	for _, l := range r.layouts {
		first := l.group.rate.Index(from)
		writer := r.config.Sink.Begin(Header{
			Start: rec.utc(l.group.rate.Time(first)), Trigger: rec.utc(trigger),
			Rate: int(l.group.rate), Frequency: r.frequency, Analogs: l.analogs, Statuses: l.statuses,
		})
		rec.records = append(rec.records, newRateRecord(l, writer, first))
	}
	r.recording = rec
}

// continueRecording follows a record that had to end early. The two overlap, so that merge can join them.
func (r *Recorder) continueRecording(ended *recording) {
	r.openRecording(r.processedUntil-int64(r.config.Pre), r.processedUntil, []Cause{{Time: r.utc(r.processedUntil), Condition: "continuation"}})
	r.recording.until = max(ended.until, r.processedUntil+longestStep)
}

func (r *Recorder) write(until int64) {
	rec := r.recording
	for _, s := range rec.records {
		s.write(r, min(s.group.rate.Index(until), s.group.end, s.group.limit))
	}
	rec.written = until
	if until >= rec.progressDue {
		rec.progressDue = until + progressEvery
		for _, s := range rec.records {
			s.writer.Progress(r.summarise(s))
		}
	}
}

func (r *Recorder) finishRecording(until int64) {
	rec := r.recording
	if rec == nil {
		return
	}
	rec.progressDue = math.MaxInt64
	r.write(min(until, r.captureEnd))
	for _, s := range rec.records {
		s.writer.End(r.summarise(s))
	}
	r.recording = nil
}

func (r *Recorder) summarise(s *rateRecord) Summary {
	rec := r.recording
	summary := Summary{
		Rows: s.next - s.first, Causes: slices.Clone(rec.causes), Intervals: slices.Clone(s.intervals),
		Abridged: rec.abridged || s.abridged, Impaired: s.impaired,
	}
	for _, e := range rec.events {
		if e.at >= rec.from && e.at <= rec.written {
			e.Time = rec.utc(e.at)
			summary.Events = append(summary.Events, e.Event)
		}
	}
	slices.SortStableFunc(summary.Events, func(a, b Event) int { return a.Time.Compare(b.Time) })
	r.judgeTime(&summary, rec, s.worstTime)
	return summary
}

func (rec *recording) utc(at int64) time.Time { return time.Unix(0, at+rec.shift).UTC() }

func appendNote[T any](notes []T, note T, abridged *bool) []T {
	if len(notes) >= maxNotes {
		*abridged = true
		return notes
	}
	return append(notes, note)
}
