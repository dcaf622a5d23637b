package recorder

import (
	"errors"
	"time"

	"github.com/svrec/svrec/ptp"
	"github.com/svrec/svrec/recorder/internal/timeline"
)

// SetHost tells what is known of the host's clock, which stamps the frames. A replay knows nothing of it.
func (r *Recorder) SetHost(host ptp.Host) { r.quality.clock.SetHost(host) }

// Trigger starts a record by hand, at the newest moment that the recorder has seen, and returns that moment.
func (r *Recorder) Trigger(by string) (time.Time, error) {
	learning := r.learner.learning != nil
	if len(r.station.sources) == 0 && len(r.goose.discretes) == 0 && !learning {
		return time.Time{}, errors.New("there is nothing to record: no source is configured, and no stream has been found")
	}
	r.manual = append(r.manual, manualStart{by, r.now})
	if learning {
		return r.captureUTC(), nil
	}
	return r.utc(r.takeManualStarts()), nil
}

// manualStart waits for learning to end, since only then is there a timeline to place it on.
type manualStart struct {
	by      string
	arrival timeline.CaptureTime
}

func (r *Recorder) takeManualStarts() (at timeline.Time) {
	for _, m := range r.manual {
		at = r.timeline.At(m.arrival)
		r.starts.add(at, Cause{Condition: "manual", Name: m.by})
	}
	r.manual = nil
	return at
}

// Select puts an equipment's voltage or current on one of its points, or back under the switch positions if source is empty.
func (r *Recorder) Select(equipment string, quantity Quantity, source string) error {
	return r.station.selectPoint(equipment, quantity, source)
}
