package pdc

import (
	"sync"
	"time"
)

const (
	historySeconds = 600
	recentSeconds  = 10
)

// streamStats keeps a stream's completeness and delay by seconds.
type streamStats struct {
	mu      sync.Mutex
	open    tally
	seconds []second // oldest first
}

// tally sums up a span. What it counts as present and missing is frames for an input, and blocks for an output.
type tally struct {
	present, missing, frames uint32
	longest                  float32 // seconds
	delay                    float64 // the sum over the frames
}

type second struct {
	end int64
	tally
}

func (t *tally) merge(other tally) {
	if other.frames > 0 && (t.frames == 0 || other.longest > t.longest) {
		t.longest = other.longest
	}
	t.present += other.present
	t.missing += other.missing
	t.frames += other.frames
	t.delay += other.delay
}

func (st *streamStats) frame(delay time.Duration) {
	st.mu.Lock()
	defer st.mu.Unlock()
	st.open.merge(tally{frames: 1, longest: float32(delay.Seconds()), delay: delay.Seconds()})
}

// endSecond ends a second, given what was present and missing in it.
func (st *streamStats) endSecond(now time.Time, present, missing uint64) {
	st.mu.Lock()
	defer st.mu.Unlock()
	st.open.present = uint32(present)
	st.open.missing = uint32(missing)
	if len(st.seconds) == historySeconds {
		st.seconds = st.seconds[:copy(st.seconds, st.seconds[1:])]
	}
	st.seconds = append(st.seconds, second{now.Unix(), st.open})
	st.open = tally{}
}

// Figures describe a span of a stream. They are nil where nothing was measured.
type Figures struct {
	Completeness *float64 `json:"completeness"`
	Delay        *float64 `json:"delay_ms"`
	MaxDelay     *float64 `json:"max_delay_ms"`
}

func (t tally) figures() (f Figures) {
	if total := float64(t.present) + float64(t.missing); total > 0 {
		f.Completeness = new(float64(t.present) / total)
	}
	if t.frames > 0 {
		f.Delay = new(1e3 * t.delay / float64(t.frames))
		f.MaxDelay = new(1e3 * float64(t.longest))
	}
	return f
}

func (st *streamStats) recent() Figures {
	st.mu.Lock()
	defer st.mu.Unlock()
	var sum tally
	for _, s := range st.seconds[max(len(st.seconds)-recentSeconds, 0):] {
		sum.merge(s.tally)
	}
	return sum.figures()
}

// History is a stream's Figures for each of the last seconds, as columns.
type History struct {
	Times        []int64    `json:"times"`
	Completeness []*float64 `json:"completeness"`
	Delay        []*float64 `json:"delay_ms"`
	MaxDelay     []*float64 `json:"max_delay_ms"`
}

func (st *streamStats) history() History {
	st.mu.Lock()
	defer st.mu.Unlock()
	n := len(st.seconds)
	h := History{make([]int64, n), make([]*float64, n), make([]*float64, n), make([]*float64, n)}
	for i, s := range st.seconds {
		f := s.figures()
		h.Times[i] = s.end
		h.Completeness[i] = f.Completeness
		h.Delay[i] = f.Delay
		h.MaxDelay[i] = f.MaxDelay
	}
	return h
}
