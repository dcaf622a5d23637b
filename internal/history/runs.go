package history

import (
	"context"
	"slices"
	"time"

	"github.com/svrec/svrec/recorder"
)

// run is the files of an unbroken run of samples that reach into a span.
type run struct {
	files    []file
	from, to time.Time
}

func (r *run) name() string { return r.files[0].run }

// runsOf keeps each run's files together, also where a clock stepped back and two runs share their times.
func (h *History) runsOf(from, to time.Time) (runs []*run, err error) {
	files, err := samplesSeries.files(h.dir, from, to)
	named := map[string]*run{}
	for _, f := range files {
		if named[f.run] == nil {
			named[f.run] = &run{from: from, to: to}
			runs = append(runs, named[f.run])
		}
		named[f.run].files = append(named[f.run].files, f)
	}
	return runs, err
}

// eachStretch visits the run's stretches until visit returns false or an error.
func (r *run) eachStretch(ctx context.Context, visit func(*keptStretch) (bool, error)) error {
	for _, f := range r.files {
		more, err := visitFile(ctx, f, r.from, r.to, visit)
		if !more || err != nil {
			return err
		}
	}
	return nil
}

// followSteps puts each run after the one that it went on from when UTC stepped. One that the step took out of the span
// is read as far as overrun, for the record that was open.
func (h *History) followSteps(ctx context.Context, runs []*run, overrun time.Duration) (ordered []*run, err error) {
	successors := map[*run]*run{}
	follows := map[*run]bool{}
	for _, r := range runs {
		next, err := h.successorOf(ctx, r, overrun)
		if err != nil {
			return nil, err
		}
		if next == nil {
			continue
		}
		listed := slices.IndexFunc(runs, func(other *run) bool { return other.name() == next.name() })
		if listed >= 0 && !next.to.Before(r.from) {
			next = runs[listed].takeOver(next)
		}
		if next != r && !follows[next] {
			successors[r] = next
			follows[next] = true
		}
	}
	for _, r := range runs {
		if follows[r] {
			continue
		}
		for ; r != nil; r = successors[r] {
			ordered = append(ordered, r)
		}
	}
	return ordered, nil
}

// takeOver widens a run by another part of it, which begins no later.
func (r *run) takeOver(part *run) *run {
	r.from = earlier(r.from, part.from)
	r.to = later(r.to, part.to)
	r.files = slices.Concat(part.files, r.files)
	slices.SortStableFunc(r.files, func(a, b file) int { return a.start.Compare(b.start) })
	r.files = slices.CompactFunc(r.files, func(a, b file) bool { return a.path == b.path })
	return r
}

// successorOf returns the start of the run that goes on from the last stretch of another after a step, or nil.
func (h *History) successorOf(ctx context.Context, r *run, length time.Duration) (successor *run, err error) {
	var course recorder.Course
	_, err = visitFile(ctx, r.files[len(r.files)-1], r.from, r.to, func(k *keptStretch) (bool, error) {
		course, _ = k.readCourse() // verify names a damaged one
		return true, nil
	})
	if err != nil || course.Next.IsZero() {
		return nil, err
	}
	candidates, err := h.runsOf(course.Next, course.Next.Add(length))
	for _, candidate := range candidates {
		err := candidate.eachStretch(ctx, func(k *keptStretch) (bool, error) {
			if k.opening == recorder.Stepped && k.start().Equal(course.Next) {
				successor = candidate
			}
			return false, nil
		})
		if err != nil || successor != nil {
			return successor, err
		}
	}
	return nil, err
}
