package recorder

import (
	"slices"

	"github.com/svrec/svrec/recorder/internal/timeline"
)

// longestBurst is the reporting interval of a lasting anomaly. For as long after its end it counts as a problem.
const longestBurst = 10 * timeline.Second

// burst gathers like anomalies into one event, which is reported when they stop.
type burst struct {
	total, reported uint64
	began, noted    timeline.Time
}

func (b *burst) add(count uint64, at timeline.Time) {
	if count == 0 {
		return
	}
	if b.total == b.reported {
		b.began = at
	}
	b.total += count
	b.noted = at
}

// takeDue returns the anomalies to report now, and when the first of them was.
func (b *burst) takeDue(now timeline.Time, last bool) (count uint64, began timeline.Time) {
	if b.total == b.reported || !last && now-b.noted < 2*reviewEvery && now-b.began < longestBurst {
		return 0, 0
	}
	count = b.total - b.reported
	b.reported = b.total
	return count, b.began
}

func (b *burst) recent(now timeline.Time) bool { return b.total > 0 && now-b.noted < longestBurst }

// problems is what is wrong with a publisher now, by the events that announced it.
type problems []Kind

// set reports whether the problem is new, or newly gone.
func (p *problems) set(kind Kind, holds bool) (changed bool) {
	switch i := slices.Index(*p, kind); {
	case holds && i < 0:
		*p = append(*p, kind)
	case !holds && i >= 0:
		*p = slices.Delete(*p, i, i+1)
	default:
		return false
	}
	return true
}

// begins is set for a problem that is announced only when it begins.
func (p *problems) begins(kind Kind, holds bool) bool { return p.set(kind, holds) && holds }

func (p problems) has(kind Kind) bool { return slices.Contains(p, kind) }
