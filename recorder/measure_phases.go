package recorder

import (
	"time"

	"github.com/svrec/svrec/recorder/internal/timeline"
)

// phaseMemory knows which phases hold a condition on any phase, such as I>, and when each last did. A set of phases has a bit for each.
type phaseMemory struct {
	holding, ever uint8
	heldAt        [3]timeline.Time
}

func (m *phaseMemory) note(holding uint8, now timeline.Time) {
	m.holding = holding
	m.ever |= holding
	for phase := range m.heldAt {
		if holding&(1<<phase) != 0 {
			m.heldAt[phase] = now
		}
	}
}

// within returns the phases that have held it in the span before now.
func (m *phaseMemory) within(span time.Duration, now timeline.Time) (phases uint8) {
	for phase, at := range m.heldAt {
		if now-at < timeline.Time(span) {
			phases |= 1 << phase
		}
	}
	return phases & m.ever
}

func (m *phaseMemory) shift(by timeline.Time) {
	for phase := range m.heldAt {
		m.heldAt[phase] += by
	}
}
