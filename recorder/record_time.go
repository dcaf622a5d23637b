package recorder

import (
	"slices"

	"github.com/svrec/svrec/redundancy"
)

// recordTime gathers the time quality of each of a record's sources.
type recordTime struct {
	layout  *layout
	sources []sourceTime // in the layout's order
}

type sourceTime struct {
	worst timeQuality
	// marked says that the record marks some of its samples as not synchronised.
	marked bool
}

func newRecordTime(l *layout) recordTime {
	return recordTime{layout: l, sources: make([]sourceTime, len(l.sources))}
}

func (t *sourceTime) note(mark *redundancy.Mark) {
	t.marked = t.marked || mark.Flags&redundancy.Unsynchronised != 0
}

// worst is the quality that dates a record. A source that is marked as not synchronised spoils no other equipment's record.
func (t recordTime) worst(causes []Cause) timeQuality {
	var ofAll, ofDating timeQuality
	started := t.startingSources(causes)
	for i, s := range t.sources {
		if s.worst.worseThan(ofAll) {
			ofAll = s.worst
		}
		if (!s.marked || started[t.layout.sources[i].of.config.Name]) && s.worst.worseThan(ofDating) {
			ofDating = s.worst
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
