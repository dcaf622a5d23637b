package recorder

import (
	"slices"
	"time"

	"github.com/svrec/svrec/ptp"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// recordTime gathers the time quality of each of a record's sources.
type recordTime struct {
	layout  *layout
	sources []sourceTime // in the layout's order
}

type sourceTime struct {
	// These are the worst among the samples that the record marks as not synchronised, and among the others.
	marked, unmarked timeQuality
}

func newRecordTime(l *layout) recordTime {
	return recordTime{layout: l, sources: make([]sourceTime, len(l.sources))}
}

func (t *sourceTime) worstOf(mark *redundancy.Mark) *timeQuality {
	if mark.Flags&redundancy.Unsynchronised != 0 {
		return &t.marked
	}
	return &t.unmarked
}

func worseOf(a, b timeQuality) timeQuality {
	if b.worseThan(a) {
		return b
	}
	return a
}

// worst is the quality that dates a record. Samples that are marked as not synchronised spoil no other equipment's record.
func (t recordTime) worst(causes []Cause) timeQuality {
	var ofAll, ofDating timeQuality
	started := t.startingSources(causes)
	for i, s := range t.sources {
		ofAll = worseOf(ofAll, worseOf(s.unmarked, s.marked))
		ofDating = worseOf(ofDating, s.unmarked)
		if started[t.layout.sources[i].of.config.Name] {
			ofDating = worseOf(ofDating, s.marked)
		}
	}
	if ofDating.Reason == "" || slices.ContainsFunc(causes, func(c Cause) bool { return c.Equipment == "" }) {
		return ofAll
	}
	return ofDating
}

// startingSources names the sources of the equipment that started a record.
func (t recordTime) startingSources(causes []Cause) map[string]bool {
	equipment := map[string]bool{}
	for _, c := range causes {
		equipment[c.Equipment] = true
	}
	sources := map[string]bool{}
	for _, a := range t.layout.analogs {
		if equipment[a.Equipment] {
			sources[a.Source] = true
		}
	}
	return sources
}

// misdated allows for a correction of UTC while a record was open, unless a leap second explains it.
func misdated(quality timeQuality, by timeline.Time, leap uint8) timeQuality {
	const added, removed = 1, 2
	if (leap == added || leap == removed) && by == timeline.Second {
		return quality
	}
	return timeQuality(ptp.Quality(quality).OffBy(time.Duration(by)))
}
