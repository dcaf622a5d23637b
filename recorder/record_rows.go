package recorder

import (
	"slices"

	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// blockValues keeps a block within the processor's cache while its columns are filled.
const blockValues = 64 << 10

// rateRecord turns the histories of one rate into a record's rows.
type rateRecord struct {
	*layout
	writer      Writer
	first, next timeline.Sample
	block       Block
	words       int // of status per row
	intervals   []Interval
	open        map[Interval]int // by source, kind and publisher: the latest of intervals
	abridged    bool
	impaired    bool
	worstTime   recordTime
}

var intervalKinds = []struct {
	kind string
	flag redundancy.Flags
}{
	{"backup", redundancy.FromBackup}, {"missing", redundancy.Missing}, {"invalid", redundancy.Invalid},
	{"questionable", redundancy.Questionable}, {"test", redundancy.WrongMode},
	{"unsynchronised", redundancy.Unsynchronised}, {"interpolated", redundancy.Interpolated}, {"seam", redundancy.Seam},
}

func newRateRecord(l *layout, writer Writer, first timeline.Sample) *rateRecord {
	return &rateRecord{layout: l, writer: writer, first: first, next: first, words: (len(l.statuses) + 15) / 16, open: map[Interval]int{},
		worstTime: newRecordTime(l)}
}

func (s *rateRecord) write(quality *timeQualities, end timeline.Sample) {
	most := timeline.Sample(max(blockValues/max(len(s.analogs), 1), 16))
	for s.next < end {
		to := min(end, s.next+most)
		b := &s.block
		b.Rows = int(to - s.next)
		b.Analog = slices.Grow(b.Analog[:0], b.Rows*len(s.analogs))[:b.Rows*len(s.analogs)]
		b.Status = slices.Grow(b.Status[:0], b.Rows*s.words)[:b.Rows*s.words]
		clear(b.Status)
		s.fillAnalogs(to)
		s.fillSources(quality, to)
		s.fillSwitches(to)
		s.writer.Write(b)
		s.next = to
	}
}

func (s *rateRecord) fillAnalogs(to timeline.Sample) {
	width := len(s.analogs)
	for _, c := range s.copies {
		at := c.column
		for n := s.next; n < to; {
			for rows := c.dft.rows(n, to); len(rows) > 0; rows = rows[c.dft.stride:] {
				out := s.block.Analog[at:][:len(c.channels)]
				for i, channel := range c.channels {
					out[i] = rows[channel]
				}
				at += width
				n++
			}
		}
	}
	for _, c := range s.frequencies {
		eachValue(&c.of.frequency, s.group.rate, s.next, to, func(from, to timeline.Sample, value int32) {
			for n := from; n < to; n++ {
				s.block.Analog[int(n-s.next)*width+c.column] = value
			}
		})
	}
}

func (s *rateRecord) fillSources(quality *timeQualities, to timeline.Sample) {
	for i, c := range s.sources {
		timed := &s.worstTime.sources[i]
		c.of.dft.eachRun(s.next, to, func(from, to timeline.Sample, mark redundancy.Mark) {
			quality.worsen(timed.worstOf(&mark), c.of, &mark, from, to)
			if mark.Flags != 0 {
				s.markSource(c, from, to, mark.Flags)
			}
		})
	}
}

func (s *rateRecord) markSource(c columnOf[*source], from, to timeline.Sample, flags redundancy.Flags) {
	s.impaired = s.impaired || flags&(redundancy.Missing|redundancy.Invalid) != 0
	for i, column := range sourceSignals {
		if flags&column.flags != 0 {
			s.raise(c.column+i, from, to)
		}
	}
	if flags&redundancy.Seam != 0 {
		s.raise(s.seamColumn, from, to)
	}
	for _, k := range intervalKinds {
		if flags&k.flag == 0 {
			continue
		}
		interval := Interval{Source: c.of.config.Name, Kind: k.kind}
		if k.flag == redundancy.FromBackup {
			interval.Publisher = c.of.subscriptions[redundancy.Backup].name()
		}
		s.note(interval, from, to)
	}
}

func (s *rateRecord) fillSwitches(to timeline.Sample) {
	for _, c := range s.standbys {
		eachValue(&c.of.selected, s.group.rate, s.next, to, func(from, to timeline.Sample, choice int) {
			if choice != 0 {
				s.raise(c.column, from, to)
				s.note(Interval{Source: s.statuses[c.column].Equipment, Kind: "standby", Publisher: c.of.choices[choice].name}, from, to)
			}
		})
	}
	for _, c := range s.discretes {
		eachValue(&c.of.levels, s.group.rate, s.next, to, func(from, to timeline.Sample, l level) {
			if l.on {
				s.raise(c.column, from, to)
			}
			if !l.valid {
				s.raise(c.column+1, from, to)
			}
		})
	}
}

// eachValue calls visit for every stretch of samples over which a value, kept by time, stays the same.
func eachValue[T comparable](runs *timeline.Series[T], rate timeline.Rate, from, to timeline.Sample, visit func(from, to timeline.Sample, value T)) {
	for end := rate.Time(to); from < to; {
		value, until := runs.At(rate.Time(from))
		next := rate.Index(min(until, end))
		visit(from, next, value)
		from = next
	}
}

func (s *rateRecord) raise(column int, from, to timeline.Sample) {
	for row := int(from - s.next); row < int(to-s.next); row++ {
		s.block.Status[row*s.words+column/16] |= 1 << (column % 16)
	}
}

func (s *rateRecord) note(interval Interval, from, to timeline.Sample) {
	if i, ok := s.open[interval]; ok && s.intervals[i].First+s.intervals[i].Rows == int64(from-s.first) {
		s.intervals[i].Rows += int64(to - from)
		return
	}
	if len(s.intervals) < maxNotes {
		s.open[interval] = len(s.intervals)
	}
	interval.First = int64(from - s.first)
	interval.Rows = int64(to - from)
	s.intervals = appendNote(s.intervals, interval, &s.abridged)
}
