package writer

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

// Recover publishes the records that a crash or a disk failure left in the staging place, and returns their number.
// It may run beside open records. A folder that it cannot finish stays, and is named in the error.
func (s *Sink) Recover() (int, error) {
	s.recovering.Lock()
	defer s.recovering.Unlock()
	entries, err := os.ReadDir(s.destination.Staging())
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return 0, err
	}
	var named, unnamed []string
	for _, entry := range entries {
		folder := filepath.Join(s.destination.Staging(), entry.Name())
		s.mu.Lock()
		open := s.open[folder]
		s.mu.Unlock()
		switch {
		case open || !entry.IsDir() || !strings.HasPrefix(entry.Name(), stagingPrefix):
		case durable.Exists(filepath.Join(folder, readyFile)):
			named = append(named, folder)
		default:
			unnamed = append(unnamed, folder)
		}
	}
	published := 0
	failures := []error(nil)
	for i, folder := range slices.Concat(named, unnamed) {
		resume := s.resumeWriting
		if i < len(named) {
			resume = s.resumePublishing
		}
		if held, err := resume(folder); err != nil {
			failures = append(failures, message.New("writer_cannot_recover", folder, message.FromError(err)).Wrap(err))
		} else if held {
			published++
		}
	}
	return published, errors.Join(failures...)
}

// resumePublishing takes a record whose files were all written.
func (s *Sink) resumePublishing(folder string) (held bool, err error) {
	var record Record
	if err := loadJSON(folder, readyFile, &record); err != nil {
		return false, err
	}
	left := append([]string{samplesFile}, record.Name+".dat", record.Name+".inf", record.Name+".hdr", record.Name+".cfg")
	if !slices.ContainsFunc(left, func(name string) bool { return !durable.Absent(filepath.Join(folder, name)) }) {
		return false, os.RemoveAll(folder)
	}
	s.finishing.Lock()
	defer s.finishing.Unlock()
	return true, s.publish(folder, record)
}

func (s *Sink) resumeWriting(folder string) (held bool, err error) {
	if durable.Absent(filepath.Join(folder, samplesFile)) {
		return false, os.RemoveAll(folder)
	}
	var p plan
	if err := loadJSON(folder, planFile, &p); err != nil {
		return false, err
	}
	if p.Layout == nil || p.Rate <= 0 {
		return false, message.New("writer_plan_empty", planFile).Err()
	}
	st := unknownState()
	if loadJSON(folder, stateFile, &st) != nil {
		st = unknownState() // the samples are worth having without it
	}
	rows, gaps, err := repair(folder, &p)
	if err != nil {
		return false, err
	}
	if rows == 0 {
		return false, os.RemoveAll(folder)
	}
	st.Ended = st.Ended && st.Summary.Rows == rows
	st.Summary.Rows = rows
	st.Summary.Intervals = within(st.Summary.Intervals, rows)
	st.Gaps = within(append(st.Gaps, gaps...), rows)
	slices.SortFunc(st.Gaps, func(a, b recorder.Interval) int { return cmp.Compare(a.First, b.First) })
	return true, s.finish(folder, &p, st)
}

func within(intervals []recorder.Interval, rows int64) []recorder.Interval {
	var kept []recorder.Interval
	for _, interval := range intervals {
		interval.Rows = min(interval.Rows, rows-interval.First)
		if interval.Rows > 0 {
			kept = append(kept, interval)
		}
	}
	return kept
}
