package fault

import (
	"math"
	"math/cmplx"
	"slices"
	"sort"

	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/wave"
)

const (
	framesPerCycle = 4
	frameCycles    = 1.25 // the width of a frame's window
	// settling is the number of frames after which a change has passed through the window.
	settling = 6
)

// frame is a quick measurement over the window that ends at its time. Frames find the events; what is
// reported is measured again, with care.
type frame struct {
	time float64
	locate.State
	known bool
}

// calibrate measures the frames at the record's own frequency and rotation.
func (t *tracer) calibrate() {
	t.measureFrames()
	if t.U != nil && !t.hasVoltage() {
		t.U = nil
		t.measureFrames()
	}
	t.reversed = t.turnsBackward()
	if t.reversed {
		t.I = []wave.Signal{t.I[0], t.I[2], t.I[1]}
		if t.U != nil {
			t.U = []wave.Signal{t.U[0], t.U[2], t.U[1]}
		}
		t.measureFrames()
	}
	for range 2 {
		drift := t.drift()
		if math.Abs(drift) < 0.02 {
			break
		}
		t.period = 1 / (1/t.period + drift)
		t.measureFrames()
	}
}

// hasVoltage reports whether the voltage channels hold a three-phase set at some time, and not only noise.
func (t *tracer) hasVoltage() bool {
	var strongest frame
	for _, f := range t.frames {
		if f.known && f.U.Lines().Max() > strongest.U.Lines().Max() {
			strongest = f
		}
	}
	if strongest.U.Max() < fewestCounts*t.VoltageResolution {
		return false
	}
	for _, end := range []float64{strongest.time, t.I[0].T[0] + 2*t.period, t.I[0].T[len(t.I[0].T)-1]} {
		phase, _ := strongest.U.Largest()
		fit := t.U[phase].Fit(end-1.5*t.period, end, 1/t.period)
		if size := wave.Abs(fit.Phasor); size > 0.3*strongest.U.Max() && fit.Residual < 0.35*size {
			return strongest.U.Lines().Max() > 0.8*strongest.U.Max() // hum is the same in every phase
		}
	}
	return false
}

// measureFrames runs a cosine filter, which passes little of a decaying offset.
func (t *tracer) measureFrames() {
	axis := t.I[0].T
	step := t.period / framesPerCycle
	var times []float64
	// Stretches at a slow rate hold no waveform, and would take memory in proportion to their time.
	for i, at := 0, axis[0]+t.period; at <= axis[len(axis)-1] && len(times) < 2*len(axis); at += step {
		for axis[i] < at {
			i++
		}
		if axis[i]-at > t.period {
			times = append(times, at)
			at = axis[i]
		}
		times = append(times, at)
	}
	t.frames = make([]frame, max(len(times)-1, 0))
	for k := range t.frames {
		t.frames[k] = frame{time: times[k+1]}
	}
	fill := func(signals []wave.Signal, phases func(*frame) *wave.Phases) {
		for p, signal := range signals {
			fourier := signal.SlidingPhasor(times, 1/t.period)
			for k := range t.frames {
				phases(&t.frames[k])[p] = (fourier[k+1] + 1i*fourier[k]) * (0.5 - 0.5i)
			}
		}
	}
	fill(t.U, func(f *frame) *wave.Phases { return &f.U })
	fill(t.I, func(f *frame) *wave.Phases { return &f.I })
	for k := range t.frames {
		t.frames[k].known = t.frames[k].U.Known() && t.frames[k].I.Known()
	}
	t.findScale()
}

// frameAt returns the first frame that ends at or after a time.
func (t *tracer) frameAt(time float64) int {
	return sort.Search(len(t.frames), func(k int) bool { return t.frames[k].time >= time })
}

// findScale finds the record's healthy voltage, and the least current that counts.
func (t *tracer) findScale() {
	var voltage, steady, current float64
	for k, f := range t.frames {
		if !f.known {
			continue
		}
		level := max(f.U.Min(), f.U.Lines().Min()/math.Sqrt(3))
		voltage = max(voltage, level)
		current = max(current, f.I.Max())
		if k >= framesPerCycle && f.U.Minus(t.frames[k-framesPerCycle].U).Max() < 0.1*level {
			steady = max(steady, level)
		}
	}
	if steady > 0.5*voltage {
		voltage = steady // a tripped line may ring far above it
	}
	const highestImpedance = 20e3 // ohm; a current that the voltage drives through more is noise
	t.nominal = voltage
	t.floor = max(0.002*current, voltage/highestImpedance)
}

// turnsBackward reports whether the first balanced cycles have the order A, C, B.
func (t *tracer) turnsBackward() bool {
	votes := 0
	for k := 0; k < len(t.frames) && max(votes, -votes) < 4*framesPerCycle; k++ {
		s := t.guide(t.frames[k].State).Sequence()
		switch forward, backward := wave.Abs(s.Positive), wave.Abs(s.Negative); {
		case t.U != nil && max(forward, backward) < 0.3*t.nominal: // a dead line rings in either order
		case forward > 8*backward:
			votes++
		case backward > 8*forward:
			votes--
		}
	}
	return votes < 0
}

// guide returns the quantity that best shows frequency and rotation.
func (t *tracer) guide(s locate.State) wave.Phases {
	if t.U != nil {
		return s.U
	}
	return s.I
}

// drift returns by how many hertz the frames turn: the median, which faults and switching do not move, over the
// first steady cycles. Later a tripped line may ring at a frequency of its own.
func (t *tracer) drift() float64 {
	least := t.floor
	if t.U != nil {
		least = 0.3 * t.nominal
	}
	var turns []float64
	for k := framesPerCycle; k < len(t.frames) && len(turns) < 6*framesPerCycle; k++ {
		now := t.guide(t.frames[k].State).Sequence().Positive
		then := t.guide(t.frames[k-framesPerCycle].State).Sequence().Positive
		if wave.Abs(now) > least && math.Abs(wave.Abs(now/then)-1) < 0.02 {
			turns = append(turns, cmplx.Phase(now/then))
		}
	}
	if len(turns) == 0 {
		return 0
	}
	slices.Sort(turns)
	return turns[len(turns)/2] / (2 * math.Pi * t.period)
}

// frequencyBefore measures the frequency in the steady cycles before a time.
func (t *tracer) frequencyBefore(time float64) float64 {
	last := t.frameAt(time-0.1*t.period) - 1
	first := max(last-4*framesPerCycle, 0)
	if last-first < framesPerCycle/2 {
		return 1 / t.period
	}
	ratio := t.guide(t.frames[last].State).Sequence().Positive / t.guide(t.frames[first].State).Sequence().Positive
	drift := cmplx.Phase(ratio) / (2 * math.Pi * (t.frames[last].time - t.frames[first].time))
	if !(math.Abs(wave.Abs(ratio)-1) < 0.005 && math.Abs(drift) < 3) {
		return 1 / t.period
	}
	return 1/t.period + drift
}
