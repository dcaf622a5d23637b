package collect

import (
	"context"
	"io"

	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/internal/transfer/collect/source"
	"github.com/svrec/svrec/message"
)

const (
	// maxCuts bounds what waits for a device that is down.
	maxCuts = 32
	// cutAttempts are one a poll.
	cutAttempts = 3
)

// wantedCut is a cut that has not been fetched yet.
type wantedCut struct {
	source.Cut
	attempts int
}

// AskForCut has the svrec of a station, if one is collected from, asked for a span of its history. It never waits.
func (c *Collector) AskForCut(cut source.Cut) {
	for _, d := range c.devices {
		ofAnotherStation := d.Station != "" && bay.End{Station: d.Station, Equipment: cut.Equipment}.Key() != cut.Key()
		if d.Svrec == nil || ofAnotherStation {
			continue
		}
		select {
		case d.cuts <- wantedCut{Cut: cut}:
			d.hurry()
		default:
		}
	}
}

// fetchCuts stores the cuts that wait. A failure does not spoil the poll, but the last one is told.
func (d *device) fetchCuts(ctx context.Context, conn source.Conn) {
	cutter, can := conn.(source.Cutter)
	for n := len(d.cuts); can && n > 0 && ctx.Err() == nil; n-- {
		cut := <-d.cuts
		err := d.fetchCut(ctx, cutter, cut.Cut)
		cut.attempts++
		switch {
		case err == nil || ctx.Err() != nil:
		case cut.attempts == cutAttempts:
			d.collector.o.Warn(message.New("collect_no_cut", d.Name, cut.Equipment, message.FromError(err)))
		default:
			select {
			case d.cuts <- cut:
			default:
			}
		}
	}
}

func (d *device) fetchCut(ctx context.Context, cutter source.Cutter, cut source.Cut) error {
	content, err := cutter.OpenCut(cut)
	if content == nil || err != nil {
		return err
	}
	defer content.Close()
	open := func(source.File) (io.ReadCloser, error) { return io.NopCloser(content), nil }
	return d.withCopy(bundle{{Path: "cut.zip"}}, open, func(local bundle) error { return d.unzip(ctx, local[0].Path, true) })
}
