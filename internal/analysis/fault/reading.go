package fault

import (
	"math"
	"math/cmplx"

	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/wave"
)

type span struct{ from, to float64 }

func (s span) length() float64 { return s.to - s.from }

func (s span) shifted(by float64) span { return span{s.from + by, s.to + by} }

func (s span) overlap(o span) span { return span{max(s.from, o.from), min(s.to, o.to)} }

// Reading is the phasors over one window. What is absent or cannot be measured is NaN.
type Reading struct {
	From, To float64
	locate.State
	Parallel complex128 // 3I0

	frequency float64
	// Of the currents, as ratios to the largest.
	residual, slow, second, third, total float64
	voltageSecond, voltageSlow           float64 // volts
	// What the usual window showed, where this one was taken in its place.
	passedSaturation, passedDistortion bool
	missing                            bool
}

var unknown = wave.Phases{cmplx.NaN(), cmplx.NaN(), cmplx.NaN()}

// Read measures the terminal between two times.
func (t Terminal) Read(from, to, frequency float64) Reading {
	r := Reading{From: from, To: to, State: locate.State{U: unknown, I: unknown}, Parallel: cmplx.NaN(), frequency: frequency}
	for p, signal := range t.U {
		fit := signal.Fit(from, to, frequency)
		r.U[p] = fit.Phasor
		r.voltageSecond = max(r.voltageSecond, fit.Second)
		r.voltageSlow = max(r.voltageSlow, fit.Slow)
		r.missing = r.missing || fit.Missing > 0
	}
	var fits [3]wave.Fit
	for p, signal := range t.I {
		fits[p] = signal.Fit(from, to, frequency)
		r.I[p] = fits[p].Phasor
		r.missing = r.missing || fits[p].Missing > 0
	}
	if largest := r.I.Max(); largest > 0 {
		for _, fit := range fits {
			r.residual = max(r.residual, fit.Residual/largest)
			r.slow = max(r.slow, fit.Slow/largest)
			r.total = max(r.total, fit.Total/largest)
			r.second = max(r.second, fit.Second/largest)
			r.third = max(r.third, fit.Third/largest)
		}
	}
	if t.Parallel != nil {
		r.Parallel = t.Parallel.Fit(from, to, frequency).Phasor
	}
	return r
}

// readAlike measures a reading again over a short window, with one model for every channel. Some of each offset is
// then left in, but the phases keep their proportions: what summed to nothing still does.
func (t Terminal) readAlike(r *Reading, w span) *Reading {
	alike := *r
	alike.From, alike.To = w.from, w.to
	for p, signal := range t.U {
		alike.U[p] = signal.LinearPhasor(w.from, w.to, r.frequency)
	}
	for p, signal := range t.I {
		alike.I[p] = signal.LinearPhasor(w.from, w.to, r.frequency)
	}
	if !alike.I.Known() {
		return r
	}
	return &alike
}

func (r *Reading) window() span { return span{r.From, r.To} }

func (r *Reading) exchanged() *Reading {
	if r == nil {
		return nil
	}
	out := *r
	out.U[1] = r.U[2]
	out.U[2] = r.U[1]
	out.I[1] = r.I[2]
	out.I[2] = r.I[1]
	return &out
}

// saturated tells a CT's saturation by the second harmonic, which an offset current leaves, or the third, which a heavy one does.
func (r *Reading) saturated() bool { return r.second > 0.05 || r.third > 0.08 }

func (r *Reading) distorted() bool { return r.slow > 0.1 }

// alternating reports whether the currents are of the system's frequency at all, and not noise or a drift.
// A fully offset current's RMS value is 1.73 times its fundamental.
func (r *Reading) alternating() bool { return r.residual < 0.9 && r.total < 2.5 }

// settled returns the part of a steady stretch to measure in: after the worst of the transients, but early,
// because a later part is more likely to have the far breaker open.
func settled(steady span, frequency float64) span {
	cycles := min(steady.length()*frequency, 4.5)
	skip := max(0.05, min((cycles-1.5)/2, 1))
	return span{steady.from + skip/frequency, steady.from + cycles/frequency}
}

// readSteady measures a steady stretch. Where its currents are no clean sinusoids, as when a CT saturates or a
// pole opens unnoticed, it looks for a shorter window in which they are.
func (t *tracer) readSteady(steady span, frequency float64) Reading {
	window := settled(steady, frequency)
	first := t.Read(window.from, window.to, frequency)
	const clean, tries = 0.015, 16
	width := max(1.25, min(2, steady.length()*frequency-1)) / frequency
	room := min(steady.length(), 14/frequency) - width
	if first.slow < clean && first.I.Known() && (t.U == nil || first.U.Known()) || room < 0.2/frequency {
		return first
	}
	phase, _ := first.I.Largest()
	best := window
	least := math.Inf(1)
	steps := min(tries, math.Ceil(4*room*frequency))
	for step := 0.0; step <= steps; step++ {
		from := steady.from + room*step/steps
		fit := t.I[phase].Fit(from, from+width, frequency)
		// A later window must be clearly cleaner: it is more likely to have the far breaker open.
		if ratio := fit.Slow / wave.Abs(fit.Phasor); ratio < 0.8*least && t.measurable(span{from, from + width}) {
			best = span{from, from + width}
			least = ratio
		}
		if least < clean/2 {
			break
		}
	}
	if second := t.Read(best.from, best.to, frequency); second.slow < first.slow/2 || !first.I.Known() || t.U != nil && !first.U.Known() {
		// A short window takes a slow oscillation for an offset, and so may look cleaner than it is.
		second.passedSaturation = first.saturated()
		second.passedDistortion = first.distorted() && second.slow > clean/2
		return second
	}
	return first
}

// measurable reports whether no channel has a long gap in a window.
func (t *tracer) measurable(window span) bool {
	first := t.frameAt(window.from + frameCycles*t.period)
	for i, f := range t.frames[first:] {
		if f.time > window.to && i > 0 {
			break
		}
		if !f.known {
			return false
		}
	}
	return true
}
