package engine

import (
	"context"
	"fmt"
	"time"

	"github.com/svrec/svrec/ebpf"
	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/recorder"
)

// Listen supervises the configured interfaces for a while, or until the context ends, and records nothing.
// watch, which may be nil, is as in ReplayOptions.
func Listen(ctx context.Context, cfg *config.Config, duration time.Duration, watch func([]frame.Frame)) (*Outcome, error) {
	outcome := &Outcome{}
	settings := liveSettings(cfg)
	settings.OnEvent = outcome.note
	r, err := recorder.New(settings)
	if err != nil {
		return nil, err
	}
	options := captureOptions(&cfg.Capture, &settings)
	options.HardwareTimestamps = false // looking at a bus changes no card
	capture, err := ebpf.Open(options)
	if err != nil {
		return nil, err
	}
	defer capture.Close()
	for began := time.Now(); time.Since(began) < duration && ctx.Err() == nil; {
		frames, complete, err := capture.Read(readWait)
		if err != nil {
			return nil, err
		}
		r.Feed(frames)
		if watch != nil {
			watch(frames)
		}
		if len(frames) == 0 {
			r.Tick(complete)
		}
	}
	outcome.finish(r)
	outcome.Warnings = append(outcome.Warnings, capture.Notices()...)
	for _, port := range capture.Stats() {
		if port.Dropped > 0 {
			outcome.Warnings = append(outcome.Warnings, fmt.Sprintf("%s: this host dropped %d frames, which count as lost", port.Interface, port.Dropped))
		}
	}
	return outcome, nil
}
