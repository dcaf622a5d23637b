package aggregate

import (
	"slices"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
)

// The wait runs from a slot's first frame, so one input whose clock is ahead would make all the others late.
// Such an input is set aside when it disagrees both with the other inputs and with the host's clock.
const (
	tolerance   = 500 * time.Millisecond // between clocks that agree
	longestWay  = 16 * time.Second       // a frame may be this old by an honest route
	silence     = time.Second            // after which an input is not live
	reviewEvery = time.Second
	rewindAfter = 2 * time.Second
)

// member is what is known of one input.
type member struct {
	config  *c37118.Config
	time    int64 // of its latest frame
	arrival time.Time
	ahead   bool
	late    bool
}

func (m *member) offset() time.Duration { return time.Duration(m.time - m.arrival.UnixNano()) }

func (m *member) heardWithin(span time.Duration, now time.Time) bool {
	return !m.arrival.IsZero() && now.Sub(m.arrival) < span+2*m.config.Rate.Period()
}

// note takes an input's newest timestamp, and reviews the clocks if it is a surprise.
func (a *Aggregator) note(m *member, instant int64, now time.Time) {
	jump := time.Duration(instant - m.time).Abs()
	m.time = instant
	m.arrival = now
	if jump > tolerance+m.config.Rate.Period() || now.Sub(a.reviewed) > reviewEvery {
		a.review(now)
	}
}

func (a *Aggregator) review(now time.Time) {
	a.reviewed = now
	a.offsets = a.offsets[:0]
	for i := range a.members {
		if m := &a.members[i]; m.heardWithin(silence, now) {
			a.offsets = append(a.offsets, m.offset())
		}
	}
	slices.Sort(a.offsets)
	usual := a.offsets[(len(a.offsets)-1)/2]
	var newest int64
	for i := range a.members {
		m := &a.members[i]
		if !m.heardWithin(longestWay, now) {
			continue
		}
		hostAgrees := m.offset() < tolerance && m.offset() > -longestWay
		m.ahead = !hostAgrees && m.offset() > usual+tolerance+a.options.Wait
		if !m.ahead {
			newest = max(newest, m.time)
		}
	}
	a.rewind(newest + int64(rewindAfter))
}

// rewind forgets what lies beyond every trusted input, so that the output follows clocks that were set back.
func (a *Aggregator) rewind(limit int64) {
	if a.sent > limit {
		a.sent = 0
	}
	a.slots = slices.DeleteFunc(a.slots, func(s *slot) bool { return s.time > limit })
}
