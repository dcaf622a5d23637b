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
func (t recordTime) worst(summary *Summary) timeQuality {
	var ofAll, ofDating timeQuality
	started := t.startingSources(summary)
	for i, s := range t.sources {
		ofAll = worseOf(ofAll, worseOf(s.unmarked, s.marked))
		ofDating = worseOf(ofDating, s.unmarked)
		if started[t.layout.sources[i].of.config.Name] {
			ofDating = worseOf(ofDating, s.marked)
		}
	}
	if ofDating.Reason == "" || slices.ContainsFunc(summary.Causes, func(c Cause) bool { return c.Equipment == "" }) {
		return ofAll
	}
	return ofDating
}

// startingSources names the sources that fed the equipment which started a record, a busbar's or a standby's too.
func (t recordTime) startingSources(summary *Summary) map[string]bool {
	started := map[string]bool{}
	for _, c := range summary.Causes {
		started[c.Equipment] = true
	}
	sources := map[string]bool{}
	for _, s := range t.layout.sources {
		sources[s.of.config.Name] = slices.ContainsFunc(s.of.channels, func(c Channel) bool { return started[c.Equipment] })
	}
	for _, e := range t.layout.equipment {
		if started[e.config.Name] {
			for _, point := range e.pointsUsedIn(summary) {
				sources[point.Source] = true
			}
		}
	}
	return sources
}

// pointsUsedIn lists an equipment's normal points, and each standby that a record may have had in use.
func (e *equipment) pointsUsedIn(summary *Summary) (points []Point) {
	for _, in := range e.inputs {
		for i := 0; in != nil && i < len(in.choices); i++ {
			stoodIn := func(v Interval) bool {
				return v.Kind == "standby" && v.Source == e.config.Name && v.Publisher == in.choices[i].name
			}
			if i == 0 || summary.Abridged || slices.ContainsFunc(summary.Intervals, stoodIn) {
				points = append(points, in.choices[i].points...)
			}
		}
	}
	return points
}

// misdated allows for a correction of UTC while a record was open, unless a leap second explains it.
func misdated(quality timeQuality, by timeline.Time, leap uint8) timeQuality {
	const added, removed = 1, 2
	if (leap == added || leap == removed) && by == timeline.Second {
		return quality
	}
	return timeQuality(ptp.Quality(quality).OffBy(time.Duration(by)))
}
