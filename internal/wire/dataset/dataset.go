// Package dataset finds the binary signals in a GOOSE data set that nothing describes.
package dataset

import (
	"slices"
	"strconv"

	"github.com/svrec/svrec/goose"
)

// Binary is a boolean or a position, at any depth.
type Binary struct {
	Index   int
	Path    []int
	Quality *int // the member with its quality, where that is listed apart
	Value   goose.Value
}

// Place spells the index and the path, as in 3.0.
func (b *Binary) Place() string {
	place := strconv.Itoa(b.Index)
	for _, step := range b.Path {
		place += "." + strconv.Itoa(step)
	}
	return place
}

// Binaries lists a data set's signals in order.
func Binaries(data goose.Value) (found []Binary) {
	qualities := qualitiesOf(data)
	for i, value := range data.Members() {
		at := Binary{Index: i, Value: value}
		if quality, listed := qualities[i]; listed && value.Len() == 0 {
			at.Quality = &quality
		}
		found = appendBinaries(found, at)
	}
	return found
}

func appendBinaries(found []Binary, at Binary) []Binary {
	_, isBool := at.Value.Bool()
	if _, isPosition := at.Value.Dbpos(); isBool || isPosition {
		return append(found, at)
	}
	for i, inner := range at.Value.Members() {
		found = appendBinaries(found, Binary{Index: at.Index, Path: append(slices.Clone(at.Path), i), Value: inner})
	}
	return found
}

// IsSignal tells a member from the quality or the time of one.
func IsSignal(value goose.Value) bool {
	_, isQuality := value.Quality()
	_, isTime := value.Time()
	return !isQuality && !isTime
}

// qualitiesOf finds each value's quality among the members. It lies before the next value, or, in a data set that
// begins with a quality, after the last one. Where as many qualities as values stand in a row, they pair in order.
func qualitiesOf(data goose.Value) map[int]int {
	type run struct {
		ofQualities bool
		members     []int
	}
	var runs []run
	for i, value := range data.Members() {
		_, isQuality := value.Quality()
		if !isQuality && !IsSignal(value) {
			continue
		}
		if len(runs) == 0 || runs[len(runs)-1].ofQualities != isQuality {
			runs = append(runs, run{ofQualities: isQuality})
		}
		runs[len(runs)-1].members = append(runs[len(runs)-1].members, i)
	}
	found := map[int]int{}
	for i := 0; i+1 < len(runs); i += 2 {
		before, after := runs[i].members, runs[i+1].members
		if len(before) != len(after) {
			before = before[len(before)-1:]
		}
		for n := range before {
			if runs[i].ofQualities {
				found[after[n]] = before[n]
			} else {
				found[before[n]] = after[n]
			}
		}
	}
	return found
}
