package timeline

import "github.com/svrec/svrec/internal/ring"

// Series is a value that seldom changes, kept by the timeline's time.
type Series[T comparable] struct{ runs ring.Runs[T] }

// NewSeries starts with a value that has always held.
func NewSeries[T comparable](initial T) Series[T] { return Series[T]{ring.NewRuns(initial)} }

// Set makes a value hold from a moment on. A moment not after the latest change replaces that change.
func (s *Series[T]) Set(at Time, value T) { s.runs.Set(int64(at), value) }

// Latest returns the last value and when it began.
func (s *Series[T]) Latest() (value T, since Time) {
	value, began := s.runs.Latest()
	return value, Time(began)
}

// At returns the value at a moment, and the moment of the next change.
func (s *Series[T]) At(at Time) (value T, until Time) {
	value, next := s.runs.At(int64(at))
	return value, Time(next)
}

// Forget drops the changes that ended before a moment.
func (s *Series[T]) Forget(before Time) { s.runs.Forget(int64(before)) }
