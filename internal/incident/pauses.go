package incident

import (
	"math"
	"time"

	"github.com/svrec/svrec/comtrade"
)

const (
	// shortestPause is in cycles. A sinusoid moves by two thirds of its peak in any such time.
	shortestPause = 0.4
	// mostPauses in one pole mean that its current hovers about the level, and tells nothing.
	mostPauses = 32
)

// Pause is a time in which a pole carried no current.
type Pause struct {
	From time.Time `json:"from"`
	To   time.Time `json:"to"`
	// Ended says that current was seen to stop at From, and Resumed that it was seen to flow again at To.
	Ended   bool `json:"ended,omitempty"`
	Resumed bool `json:"resumed,omitempty"`
	// InterruptedA is the RMS of the last cycle before From.
	InterruptedA float64 `json:"interrupted_a,omitempty"`
}

// brief tells a pause that is too short for a dead time.
func (p Pause) brief() bool { return p.Resumed && p.To.Sub(p.From) < shortestDeadTime }

// poleWatch finds the pauses in one phase's current. A pause is a stretch that is flat, not one that is zero,
// since a CT's output dies away slowly after the current has ended.
type poleWatch struct {
	channels []comtrade.Analog
	numbers  []int // from 0
	level    float64
	cycle    float64
	origin   time.Time

	flatSince, low, high float64
	flowed               float64 // for how long current has been seen since the last pause
	paused               bool
	recent               []sample // the last two cycles or more
	pauses               []Pause
}

type sample struct{ time, value float64 }

func (w *poleWatch) value(raw []float64) (amperes float64) {
	for i, c := range w.channels {
		amperes += c.A*raw[w.numbers[i]] + c.B
	}
	return amperes
}

func (w *poleWatch) add(at, step, amperes float64) {
	if math.IsNaN(amperes) || step > w.cycle/4 { // missing, or too slow to be a waveform
		w.low, w.high, w.flatSince = math.Inf(1), math.Inf(-1), at
		w.recent = w.recent[:0]
		w.flowed = 0
		return
	}
	w.remember(sample{at, amperes})
	w.low, w.high = min(w.low, amperes), max(w.high, amperes)
	level := w.level
	if w.paused { // noise about the level must not pass for a current that returns
		level *= 3
	}
	if w.high-w.low > level || math.Abs(amperes) > 4*w.level {
		w.flowed += at - w.flatSince
		w.low = amperes
		w.high = amperes
		w.flatSince = at
		if w.paused && w.flowed > shortestPause*w.cycle+w.cycle/8 {
			w.paused = false
			w.pauses[len(w.pauses)-1].Resumed = true
		}
		return
	}
	if at-w.flatSince < shortestPause*w.cycle || len(w.pauses) > mostPauses {
		return
	}
	if !w.paused {
		w.paused = true
		w.pauses = append(w.pauses, Pause{From: w.clock(w.flatSince), Ended: w.flowed > w.cycle/4, InterruptedA: math.Round(w.rmsBefore(w.flatSince))})
	}
	w.pauses[len(w.pauses)-1].To = w.clock(at)
	// The next reset counts only what follows this sample as current.
	w.flowed = w.flatSince - at
}

func (w *poleWatch) clock(seconds float64) time.Time { return w.origin.Add(duration(seconds)) }

func (w *poleWatch) remember(s sample) {
	if half := len(w.recent) / 2; half > 0 && s.time-w.recent[half].time > 2*w.cycle {
		w.recent = w.recent[:copy(w.recent, w.recent[half:])]
	}
	w.recent = append(w.recent, s)
}

func (w *poleWatch) rmsBefore(end float64) float64 {
	var squares, count float64
	for _, s := range w.recent {
		if s.time >= end-w.cycle && s.time < end {
			squares += s.value * s.value
			count++
		}
	}
	return math.Sqrt(squares / max(count, 1))
}
