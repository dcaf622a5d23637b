package history

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/record/writer"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/trigger"
)

// Replay writes the records that a configuration would have made of the starts within a span.
func (h *History) Replay(ctx context.Context, cfg *config.Config, settings recorder.Config, from, to time.Time, destination writer.Destination) (*Result, error) {
	out := newOutput(cfg, destination)
	p := h.judging(settings, from, to, out.sink)
	return out.finish(p, p.run(ctx))
}

// judging prepares to judge the start conditions anew.
func (h *History) judging(settings recorder.Config, from, to time.Time, sink recorder.Sink) *playing {
	p := &playing{History: h, from: from, to: to, warmUp: recorder.WarmUp + settings.Pre, overrun: settings.MaxLength, unbroken: true}
	onEvent := settings.OnEvent
	settings.OnEvent = nil // functions cannot be compared
	p.plan = func(s *setup) (recorder.Playback, error) {
		if settings.Discover {
			return recorder.Playback{Config: withDiscovered(settings, s.Recorder)}, nil
		}
		if len(settings.Sources) > 0 && !slices.ContainsFunc(settings.Sources, func(source recorder.Source) bool {
			return slices.ContainsFunc(s.Recorder.Sources, func(kept recorder.Source) bool { return kept.Name == source.Name })
		}) {
			return recorder.Playback{}, RequestError("the history has none of the configuration's sources, which are found by name; it has " + sourceNames(s.Recorder))
		}
		return recorder.Playback{Config: settings}, nil
	}
	p.begin = func(_ *setup, playback *recorder.Playback) error {
		playback.Config.Sink = sink
		playback.Config.OnEvent = onEvent
		return nil
	}
	return p
}

func sourceNames(s *recorder.Setup) string {
	var names []string
	for _, source := range s.Sources {
		names = append(names, source.Name)
	}
	return cmp.Or(strings.Join(names, ", "), "none")
}

// withDiscovered gives a configuration without sources those of the history, each starting on sudden changes.
func withDiscovered(settings recorder.Config, kept *recorder.Setup) recorder.Config {
	settings.Sources = kept.Sources
	settings.Equipment = slices.Clone(kept.Equipment)
	for i := range settings.Equipment {
		e := &settings.Equipment[i]
		if len(e.Voltage.Points) > 0 {
			e.Conditions = append(e.Conditions, trigger.Condition{Name: "dU>"})
		}
		if len(e.Current.Points) > 0 {
			e.Conditions = append(e.Conditions, trigger.Condition{Name: "dI>"})
		}
	}
	return settings
}
