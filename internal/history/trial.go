package history

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/svrec/svrec/recorder"
)

// Trial is what some settings would have recorded.
type Trial struct {
	// To is where the judging ended: the span's end, or earlier where the time ran out.
	To time.Time `json:"to"`
	// Judged is the seconds of the span that the history has.
	Judged  float64      `json:"judged_seconds"`
	Records int          `json:"records"`
	Seconds float64      `json:"recorded_seconds"`
	Causes  []CauseCount `json:"causes"`  // the most frequent first
	First   []TrialStart `json:"first"`   // up to 1000 of the records
	Lacking []string     `json:"lacking"` // what the settings name and the history does not have
}

// CauseCount is the number of records in which one cause took part.
type CauseCount struct {
	Equipment string `json:"equipment"`
	Condition string `json:"condition"`
	Name      string `json:"name,omitempty"`
	Records   int    `json:"records"`
}

// TrialStart is a record that would have been made.
type TrialStart struct {
	Trigger time.Time      `json:"trigger"`
	Seconds float64        `json:"duration_seconds"`
	Cause   recorder.Cause `json:"cause"` // the first
}

// Try counts the records that a Replay would write. Once patience has passed, it ends the span where no record is open.
func (h *History) Try(ctx context.Context, settings recorder.Config, from, to time.Time, patience time.Duration) (*Trial, error) {
	counter := &trialSink{counts: map[CauseCount]int{}, Trial: Trial{Causes: []CauseCount{}, First: []TrialStart{}}}
	p := h.judging(settings, from, to, counter)
	deadline := time.Now().Add(patience)
	p.enough = func() bool { return counter.open == 0 && time.Now().After(deadline) }
	if err := p.run(ctx); err != nil {
		return nil, err
	}
	trial := &counter.Trial
	trial.To = p.to.UTC()
	trial.Lacking = append([]string{}, p.lacking...)
	for _, part := range p.covered {
		trial.Judged += part.To.Sub(part.From).Seconds()
	}
	for cause, records := range counter.counts {
		cause.Records = records
		trial.Causes = append(trial.Causes, cause)
	}
	slices.SortFunc(trial.Causes, func(a, b CauseCount) int {
		return cmp.Or(b.Records-a.Records, cmp.Compare(a.Equipment, b.Equipment), cmp.Compare(a.Condition, b.Condition), cmp.Compare(a.Name, b.Name))
	})
	return trial, nil
}

// trialSink counts records and writes none.
type trialSink struct {
	Trial
	counts map[CauseCount]int
	open   int
}

type trialRecord struct {
	sink   *trialSink
	header recorder.Header
}

func (s *trialSink) Begin(header recorder.Header) recorder.Writer {
	s.open++
	return trialRecord{s, header}
}

func (trialRecord) Write(*recorder.Block)     {}
func (trialRecord) Progress(recorder.Summary) {}

func (r trialRecord) End(summary recorder.Summary) {
	s := r.sink
	s.open--
	start := TrialStart{Trigger: r.header.Trigger, Seconds: float64(summary.Rows) / float64(r.header.Rate)}
	s.Records++
	s.Seconds += start.Seconds
	seen := map[CauseCount]bool{}
	for i, cause := range summary.Causes {
		if i == 0 {
			start.Cause = cause
		}
		key := CauseCount{Equipment: cause.Equipment, Condition: cause.Condition, Name: cause.Name}
		if !seen[key] {
			seen[key] = true
			s.counts[key]++
		}
	}
	if len(s.First) < mostNotes {
		s.First = append(s.First, start)
	}
}
