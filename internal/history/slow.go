package history

import (
	"cmp"
	"context"
	"time"

	"github.com/svrec/svrec/internal/record/writer"
	"github.com/svrec/svrec/recorder"
)

// slowRecord is the record of one player, which is opened with its first cycle.
type slowRecord struct {
	open func(start time.Time) (*writer.Slow, error)
	file *writer.Slow
	err  error
}

func (r *slowRecord) step(end time.Time, whole bool, cycles []recorder.Cycle) {
	if !whole || r.err != nil {
		return
	}
	if r.file == nil {
		r.file, r.err = r.open(end)
	}
	if r.err == nil {
		r.file.Write(cycles)
	}
}

// writeSlow plays the span for its cycles alone. A row has the time at which its cycle ends, and that lies within the span.
func (p *playing) writeSlow(ctx context.Context, destination writer.Destination) (*Result, error) {
	out := &output{}
	p.warmUp = recorder.WarmUp
	p.early = time.Nanosecond
	var record *slowRecord
	var failure error
	p.begin = func(s *setup, playback *recorder.Playback) error {
		equipment := playback.Config.Equipment
		if len(equipment) == 0 {
			return RequestError("RMS values need an equipment with a three-phase voltage or current")
		}
		record = &slowRecord{open: func(start time.Time) (*writer.Slow, error) {
			return writer.BeginSlow(out.configOf(s), destination, equipment, s.Recorder.Frequency, start)
		}}
		playback.OnStep = record.step
		playback.Unsteady = true
		return nil
	}
	p.end = func(player *recorder.Player) {
		failure = cmp.Or(failure, record.err)
		if record.file == nil {
			return
		}
		summary := player.Dating()
		summary.Causes = []recorder.Cause{*p.playback.Cut}
		summary.Causes[0].Time = p.from
		written, err := record.file.End(summary)
		failure = cmp.Or(failure, err)
		if err == nil {
			out.add(written)
		}
	}
	err := p.run(ctx)
	return out.finish(p, cmp.Or(err, failure))
}
