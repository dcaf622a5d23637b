package recorder

import (
	"slices"

	"github.com/svrec/svrec/recorder/internal/timeline"
)

// longestBurst is how often a mishap that never stops is told of. For as long after its end it counts as a problem.
const longestBurst = 10 * timeline.Second

// burst gathers like mishaps into one event, which is told when they stop.
type burst struct {
	total, reported uint64
	began, noted    int64
}

func (e *burst) add(count uint64, at int64) {
	if count == 0 {
		return
	}
	if e.total == e.reported {
		e.began = at
	}
	e.total += count
	e.noted = at
}

// due returns the mishaps to tell of now, and when the first of them was.
func (e *burst) due(now int64, last bool) (count uint64, began int64) {
	if e.total == e.reported || !last && now-e.noted < 2*reviewEvery && now-e.began < longestBurst {
		return 0, 0
	}
	count = e.total - e.reported
	e.reported = e.total
	return count, e.began
}

func (e *burst) recent(now int64) bool { return e.total > 0 && now-e.noted < longestBurst }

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
