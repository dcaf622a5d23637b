package ring

import (
	"math"
	"sort"
)

// Runs is a value over time, kept as its changes.
type Runs[T comparable] struct {
	latest  change[T]
	earlier []change[T]
}

type change[T comparable] struct {
	at    int64
	value T
}

// NewRuns starts with a value that has always held.
func NewRuns[T comparable](initial T) Runs[T] {
	return Runs[T]{latest: change[T]{math.MinInt64, initial}}
}

// Set makes a value hold from a moment on. A moment not after the latest change replaces that change.
func (r *Runs[T]) Set(at int64, value T) {
	switch {
	case value == r.latest.value:
	case at <= r.latest.at:
		r.latest.value = value
	default:
		r.earlier = append(r.earlier, r.latest)
		r.latest = change[T]{at, value}
	}
}

// Latest returns the last value and when it began.
func (r *Runs[T]) Latest() (value T, since int64) { return r.latest.value, r.latest.at }

// At returns the value at a moment, and the moment of the next change.
func (r *Runs[T]) At(at int64) (value T, until int64) {
	if at >= r.latest.at || len(r.earlier) == 0 {
		return r.latest.value, math.MaxInt64
	}
	next := max(1, sort.Search(len(r.earlier), func(i int) bool { return r.earlier[i].at > at }))
	if next == len(r.earlier) {
		return r.earlier[next-1].value, r.latest.at
	}
	return r.earlier[next-1].value, r.earlier[next].at
}

// Forget drops the changes that ended before a moment.
func (r *Runs[T]) Forget(before int64) {
	if before >= r.latest.at {
		r.earlier = r.earlier[:0]
		return
	}
	over := 0
	for over+1 < len(r.earlier) && r.earlier[over+1].at <= before {
		over++
	}
	if over > 0 {
		r.earlier = r.earlier[:copy(r.earlier, r.earlier[over:])]
	}
}
