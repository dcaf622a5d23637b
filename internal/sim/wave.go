package sim

import (
	"math"
	"math/cmplx"
	"sort"
)

const second = 1_000_000_000

// signal is a primary quantity through time, in seconds since the top of the scenario's first second.
type signal interface{ at(t float64) float64 }

// rotation is a phase that advances smoothly.
type rotation struct {
	from      float64
	turns     float64 // at from
	hz, rocof float64
}

func (r rotation) radians(t float64) float64 {
	dt := t - r.from
	turns := r.turns + dt*(r.hz+dt*r.rocof/2)
	return 2 * math.Pi * (turns - math.Floor(turns))
}

func (r rotation) frequency(t float64) float64 { return r.hz + (t-r.from)*r.rocof }

// retuned goes on from t with no jump in phase.
func (r rotation) retuned(t, hz, rocof float64) rotation {
	return rotation{from: t, turns: r.radians(t) / (2 * math.Pi), hz: hz, rocof: rocof}
}

type decay struct{ from, size, rate float64 }

// tone is a sine wave with decaying offsets.
type tone struct {
	rotation    rotation
	peak, angle float64
	decays      []decay
}

func toneOf(r rotation, rms complex128) tone {
	return tone{rotation: r, peak: math.Sqrt2 * cmplx.Abs(rms), angle: cmplx.Phase(rms)}
}

func (w *tone) at(t float64) float64 {
	const spent = 40 // time constants
	value := w.peak * math.Cos(w.rotation.radians(t)+w.angle)
	for _, d := range w.decays {
		if age := (t - d.from) * d.rate; age < spent {
			value += d.size * math.Exp(-max(age, 0))
		}
	}
	return value
}

// piecewise holds what is in force from each of its moments on. The first piece also covers the time before it.
type piecewise[T any] struct {
	from   []float64
	pieces []T
}

func (p *piecewise[T]) add(from float64, piece T) {
	p.from = append(p.from, from)
	p.pieces = append(p.pieces, piece)
}

func (p *piecewise[T]) at(t float64) *T {
	// A sample that falls on a step's start belongs to that step, however the two times were rounded.
	t += 1e-10
	return &p.pieces[max(sort.Search(len(p.from), func(i int) bool { return p.from[i] > t })-1, 0)]
}

type harmonic struct{ order, ratio float64 }

// extras are what a channel has beside its fundamental.
type extras struct {
	dc, noise float64
	harmonics []harmonic
	residual  bool // the fundamental is the sum of the phases
}

// wave is one channel's signal.
type wave struct {
	tones  *piecewise[tone]
	extras piecewise[extras]
	tracks piecewise[*track]
	phases []signal // of a neutral
	seed   uint64
}

func (w *wave) at(t float64) float64 {
	extra := w.extras.at(t)
	value := extra.dc
	if extra.noise != 0 {
		value += extra.noise * gaussian(w.seed+uint64(int64(math.Round(t*second))))
	}
	if played := *w.tracks.at(t); played != nil {
		return value + played.at(t)
	}
	if extra.residual {
		return value + w.phases[0].at(t) + w.phases[1].at(t) + w.phases[2].at(t)
	}
	fundamental := w.tones.at(t)
	for _, h := range extra.harmonics {
		value += h.ratio * fundamental.peak * math.Cos(h.order*(fundamental.rotation.radians(t)+fundamental.angle))
	}
	return value + fundamental.at(t)
}

// gaussian is noise that depends only on its key, so that any sample can be asked for at any time.
func gaussian(key uint64) float64 {
	key = (key ^ key>>30) * 0xbf58476d1ce4e5b9 // the finaliser of SplitMix64
	key = (key ^ key>>27) * 0x94d049bb133111eb
	key ^= key >> 31
	return math.Sqrt2 * math.Erfinv((float64(key>>12)+0.5)/(1<<51)-1)
}

func seconds(t int64) float64 { return float64(t) / second }

func polar(magnitude, degrees float64) complex128 { return cmplx.Rect(magnitude, degrees*math.Pi/180) }
