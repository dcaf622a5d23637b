package viewer

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/svrec/svrec/internal/analysis/wave"
)

const maxTimes = 202 // two cursors and the marks

// number is null in JSON where it is not finite.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

func degrees(phasor complex128) number {
	if !(wave.Abs(phasor) > 0) {
		return number(math.NaN())
	}
	return number(cmplx.Phase(phasor) * 180 / math.Pi)
}

type readingsRequest struct {
	scope
	Signals []string  `json:"signals"`
	Times   []float64 `json:"times"`
	// Reference is the signal whose angle is 0. Phasors are measured at its frequency.
	Reference string `json:"reference,omitempty"`
}

type readings struct {
	At      float64   `json:"at"`
	Signals []reading `json:"signals"`
}

type reading struct {
	Value     number `json:"value"`
	RMS       number `json:"rms"`
	Magnitude number `json:"magnitude"`
	Degrees   number `json:"degrees"`
}

// frequencyOf returns a signal's frequency around t, or the nominal one where it is far from that.
func (c *calculator) frequencyOf(s signal, t float64) float64 {
	if f := s.FrequencyNear(t, c.Frequency); math.Abs(f/c.Frequency-1) < 0.3 {
		return f
	}
	return c.Frequency
}

func (v *Viewer) readings(ctx context.Context, request readingsRequest) (any, error) {
	if len(request.Times) > maxTimes {
		return nil, fmt.Errorf("a request may name at most %d times", maxTimes)
	}
	c, err := v.calculator(ctx, request.scope, len(request.Signals))
	if err != nil {
		return nil, err
	}
	reference := signal{}
	if request.Reference != "" {
		reference, err = c.signal(request.Reference)
		if err != nil {
			return nil, err
		}
	}
	all := make([]readings, len(request.Times))
	frequencies := make([]float64, len(all))
	turns := make([]complex128, len(all))
	for i, t := range request.Times {
		all[i] = readings{At: c.times[c.nearest(t)], Signals: []reading{}}
		frequencies[i] = c.Frequency
		turns[i] = 1
		if request.Reference != "" {
			frequencies[i] = c.frequencyOf(reference, all[i].At)
			if phasor := reference.Phasor(all[i].At, frequencies[i]); wave.Abs(phasor) > 0 {
				turns[i] = cmplx.Rect(1, -cmplx.Phase(phasor))
			}
		}
	}
	for _, text := range request.Signals {
		s, err := c.signal(text)
		if err != nil {
			return nil, err
		}
		for i := range all {
			all[i].Signals = append(all[i].Signals, c.read(s, all[i].At, frequencies[i], turns[i]))
		}
	}
	return all, nil
}

func (c *calculator) read(s signal, t, frequency float64, turn complex128) reading {
	value := number(s.X[c.nearest(t)])
	if s.Level {
		return reading{value, value, value, number(math.NaN())}
	}
	phasor := s.Phasor(t, frequency) * turn
	return reading{value, number(s.RMSAt(t, c.Frequency)), number(wave.Abs(phasor)), degrees(phasor)}
}

type stepRequest struct {
	scope
	At float64 `json:"at"`
	// Either Samples, or the sign of Edges: to the previous or next change of one of the Statuses.
	Samples int32 `json:"samples,omitempty"`
	Edges   int   `json:"edges,omitempty"`
	// Statuses are channel numbers.
	Statuses []int `json:"statuses,omitempty"`
}

type stepReply struct {
	At float64 `json:"at"`
}

func (v *Viewer) step(ctx context.Context, request stepRequest) (any, error) {
	r, err := v.open(ctx, request.Record)
	if err != nil {
		return nil, err
	}
	row := min(max(r.nearest(request.At)+int(request.Samples), 0), len(r.times)-1)
	if request.Edges != 0 {
		row = r.nextChange(row, min(max(request.Edges, -1), 1), request.Statuses)
	}
	return stepReply{At: r.times[row]}, nil
}

// nextChange returns the nearest row in a direction at which one of the status channels changes, or else from.
func (r *record) nextChange(from, direction int, channels []int) int {
	watched := r.NewRow()
	for _, channel := range channels {
		if channel >= 1 && channel <= len(r.Statuses) {
			watched.SetState(channel-1, true)
		}
	}
	words := len(watched.Status)
	for row := from + direction; row > 0 && row < len(r.times); row += direction {
		for word, mask := range watched.Status {
			if (r.states[row*words+word]^r.states[(row-1)*words+word])&mask != 0 {
				return row
			}
		}
	}
	return from
}
