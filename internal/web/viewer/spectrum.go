package viewer

import (
	"context"
	"errors"
	"math"
	"math/cmplx"

	"github.com/svrec/svrec/internal/analysis/wave"
)

const (
	highestHarmonic = 50
	mostCycles      = 500
)

type spectrumRequest struct {
	scope
	Signal string  `json:"signal"`
	From   float64 `json:"from"`
	To     float64 `json:"to"`
}

type spectrum struct {
	From float64    `json:"from"`
	To   float64    `json:"to"`
	THD  number     `json:"thd_percent"`
	Bins []harmonic `json:"bins"`
}

type harmonic struct {
	Order   int     `json:"order"`
	Hz      float64 `json:"hz"`
	RMS     number  `json:"rms"`
	Percent number  `json:"percent"` // of the fundamental
	Degrees number  `json:"degrees"` // against a cosine that starts with the window
}

// spectrum analyses the whole cycles that fit the span and end with it.
func (v *Viewer) spectrum(ctx context.Context, request spectrumRequest) (any, error) {
	c, err := v.calculator(ctx, request.scope, 1)
	if err != nil {
		return nil, err
	}
	s, err := c.signal(request.Signal)
	if err != nil {
		return nil, err
	}
	cycles := math.Floor(min((request.To-request.From)*c.Frequency+0.01, mostCycles))
	if cycles < 1 {
		return nil, errors.New("a spectrum needs at least one cycle")
	}
	to := c.times[c.nearest(request.To)]
	frequency := c.frequencyOf(s, to)
	phasors := s.Spectrum(to, frequency, int(cycles), highestHarmonic)
	if len(phasors) < 2 {
		return nil, errors.New("the window leaves the record, or lacks samples")
	}
	reply := spectrum{From: to - cycles/frequency, To: to, THD: number(100 * wave.Distortion(phasors))}
	for order, phasor := range phasors {
		hz := float64(order) * frequency
		size := wave.Abs(phasor)
		angle := degrees(phasor * cmplx.Rect(1, 2*math.Pi*hz*reply.From))
		reply.Bins = append(reply.Bins, harmonic{order, hz, number(size), number(100 * size / wave.Abs(phasors[1])), angle})
	}
	reply.Bins[0].RMS = number(real(phasors[0]))
	return reply, nil
}
