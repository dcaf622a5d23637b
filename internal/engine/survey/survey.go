// Package survey looks at a bus, in captures or live: its publishers' health, a little of each wave, and each GOOSE data set.
package survey

import (
	"context"
	"time"

	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/engine"
	"github.com/svrec/svrec/recorder"
)

// Bus is what a survey found.
type Bus struct {
	Outcome *engine.Outcome // what the configuration's recorder made of it
	// Streams and Goose hold the publishers that were heard, whether or not the configuration names them.
	Streams []*Stream
	Goose   []*Goose
}

// Stream is an SV publisher.
type Stream struct {
	recorder.StreamState
	Wave *Wave
}

// Goose is a GOOSE publisher.
type Goose struct {
	recorder.GooseState
	Data goose.Value // of its first message
}

// Captures surveys capture files, which it reads as replay does.
func Captures(ctx context.Context, cfg *config.Config, paths []string) (*Bus, error) {
	w := newWatcher()
	outcome, err := engine.Replay(ctx, cfg, paths, engine.ReplayOptions{Watch: w.watch})
	if err != nil {
		return nil, err
	}
	return w.bus(outcome), nil
}

// Listen surveys the configuration's interfaces for a while.
func Listen(ctx context.Context, cfg *config.Config, duration time.Duration) (*Bus, error) {
	w := newWatcher()
	outcome, err := engine.Listen(ctx, cfg, duration, w.watch)
	if err != nil {
		return nil, err
	}
	return w.bus(outcome), ctx.Err()
}

func (w *watcher) bus(outcome *engine.Outcome) *Bus {
	bus := &Bus{Outcome: outcome}
	for _, state := range outcome.Streams {
		key := identityOf(state.SVID, state.Sender)
		if heard := w.streams[key]; heard != nil && state.Frames > 0 {
			bus.Streams = append(bus.Streams, &Stream{state, heard.best().finish(state.Rate)})
			delete(w.streams, key) // a PRP node may be listed once for each VLAN
		}
	}
	for _, state := range outcome.Goose {
		key := identityOf(state.GoCB, state.Sender)
		if data, heard := w.dataSets[key]; heard {
			bus.Goose = append(bus.Goose, &Goose{state, data})
			delete(w.dataSets, key)
		}
	}
	return bus
}
