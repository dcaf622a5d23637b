package recorder

import (
	"slices"

	"github.com/svrec/svrec/ptp"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// playedSink gives records the time quality that the history kept, in the place of a clock's.
type playedSink struct {
	Sink
	player *Player
}

type playedWriter struct {
	Writer
	player    *Player
	sources   []*playedSource // in the layout's order
	rate      timeline.Rate
	next      timeline.Sample
	worstTime recordTime
	leap      uint8
	// origin is the player's when the record opened, and misdating the most that it has differed by for some row.
	origin, misdating timeline.Time
}

func (s playedSink) Begin(header Header) Writer {
	p := s.player
	l := p.layoutOf(&header)
	w := &playedWriter{Writer: s.Sink.Begin(header), player: p, rate: timeline.Rate(header.Rate), worstTime: newRecordTime(l), origin: p.origin}
	w.next = w.rate.Index(p.at(header.Start))
	for _, column := range l.sources {
		w.sources = append(w.sources, p.sources[slices.Index(p.r.station.sources, column.of)])
	}
	return w
}

// layoutOf finds the layout that a header was made of.
func (p *Player) layoutOf(header *Header) *layout {
	for _, b := range p.r.groups.builders {
		for _, l := range b.layouts {
			if b.group == header.Group && slices.Equal(l.statuses, header.Statuses) {
				return l
			}
		}
	}
	return &layout{}
}

func (w *playedWriter) Write(block *Block) {
	from := w.rate.Time(w.next)
	w.next += timeline.Sample(block.Rows)
	to := w.rate.Time(w.next)
	for i, s := range w.sources {
		s.eachQuality(from, to, func(mark *redundancy.Mark, quality timeQuality) {
			worst := w.worstTime.sources[i].worstOf(mark)
			*worst = worseOf(*worst, quality)
		})
	}
	w.leap = w.player.leapWithin(from, to, w.leap)
	w.misdating = max(w.misdating, abs(w.origin-w.player.origin))
	for from < to {
		var then timeline.Time
		then, from = w.player.origins.At(from)
		w.misdating = max(w.misdating, abs(w.origin-then))
	}
	w.Writer.Write(block)
}

func (w *playedWriter) Progress(summary Summary) { w.Writer.Progress(w.dated(summary)) }

func (w *playedWriter) End(summary Summary) { w.Writer.End(w.dated(summary)) }

// dated judges a cut by what started a record within it. Where nothing did, it is like a start by hand.
func (w *playedWriter) dated(summary Summary) Summary {
	judged := summary
	if len(w.player.cutStarts) > 0 {
		judged.Causes = w.player.cutStarts
	}
	worst := w.worstTime.worst(&judged)
	if worst.Reason != "" {
		worst = misdated(worst, w.misdating, w.leap)
	}
	return dated(summary, worst, w.leap)
}

// eachQuality visits the time qualities of the samples of a span that are not missing.
func (s *playedSource) eachQuality(from, to timeline.Time, visit func(*redundancy.Mark, timeQuality)) {
	s.dft.eachRun(s.rate.Index(from), s.rate.Index(to), func(from, to timeline.Sample, mark redundancy.Mark) {
		if mark.Flags&redundancy.Missing != 0 {
			return
		}
		eachValue(&s.quality, s.rate, from, to, func(_, _ timeline.Sample, quality TimeQuality) {
			visit(&mark, timeQuality{Code: quality.Code, Reason: quality.Reason})
		})
	})
}

// leapWithin joins the leap second of a span to what was found before it.
func (p *Player) leapWithin(from, to timeline.Time, found uint8) uint8 {
	for at := from; at < to; {
		var leap uint8
		leap, at = p.leaps.At(at)
		// A leap that is known outweighs one that may have been.
		if leap != 0 && (found == 0 || leap < found) {
			found = leap
		}
	}
	return found
}

func dated(summary Summary, worst timeQuality, leap uint8) Summary {
	summary.TimeQuality = worst.Code
	summary.TimeReason = worst.Reason
	summary.LeapSecond = leap
	if worst.Reason == "" {
		summary.TimeQuality = ptp.CodeUnbounded
	}
	return summary
}
