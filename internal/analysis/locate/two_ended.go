package locate

import (
	"errors"
	"math"
	"math/cmplx"

	"github.com/svrec/svrec/internal/analysis/wave"
)

// Why two ends give no distance.
var (
	ErrExternal = errors.New("the fault current passes through the line")
	ErrMismatch = errors.New("the two ends do not fit one line")
	ErrNoLoad   = errors.New("a balanced fault needs the state before it at both ends")
)

// TwoEnded finds where the two ends give the same magnitude of the negative-sequence voltage, or for a
// three-phase fault of the superimposed positive sequence. Magnitudes need no common clock, and neither
// sequence depends on the fault's resistance, the sources, the earth path or a parallel line.
func (l Line) TwoEnded(local, remote End) (Estimate, error) {
	if local.Load != nil && remote.Load != nil {
		if l.C1 == 0 {
			l.C1 = l.capacitance(local, remote)
		}
		if err := l.balance(local, remote); err != nil {
			return Estimate{}, err
		}
	} else if local.Type.Count() == 3 {
		return Estimate{}, ErrNoLoad
	} else {
		local.Load, remote.Load = nil, nil
	}
	voltage := func(e End, km float64) complex128 {
		u := l.carry(e.change(), e.Frequency, km).U.Sequence()
		if local.Type.Count() == 3 {
			return u.Positive
		}
		return u.Negative
	}
	const margin = 0.1
	km, found := root(func(km float64) float64 {
		return wave.Abs(voltage(remote, l.LengthKM-km)) - wave.Abs(voltage(local, km))
	}, -margin*l.LengthKM, (1+margin)*l.LengthKM)
	if !found {
		return Estimate{}, ErrMismatch
	}
	turn := direction(voltage(local, km) / voltage(remote, l.LengthKM-km))
	return Estimate{KM: km, Resistance: l.resistance(local, remote, km, turn)}, nil
}

// capacitance returns what the reactive power that the healthy line gave off says of it, in nF/km.
func (l Line) capacitance(local, remote End) float64 {
	var reactive, squared float64
	for _, end := range []End{local, remote} {
		u := end.Load.U.Sequence().Positive
		i := end.Load.I.Sequence().Positive
		reactive += imag(l.Impedance())*real(i*cmplx.Conj(i))/2 - imag(u*cmplx.Conj(i))
		squared += real(u*cmplx.Conj(u)) / 2
	}
	c := reactive / squared / (2 * math.Pi * local.Frequency * l.LengthKM) * 1e9
	const mostOfACable = 500
	if !(c > 0 && c < mostOfACable) {
		return 0
	}
	return c
}

// balance compares the currents at the two ends, after turning the remote ones so that the voltages before the
// fault agree.
func (l Line) balance(local, remote End) error {
	arriving := l.carry(*local.Load, local.Frequency, l.LengthKM)
	ratio := arriving.U.Sequence().Positive / remote.Load.U.Sequence().Positive
	if size := wave.Abs(ratio); !(size > 0.7 && size < 1.4) {
		return ErrMismatch
	}
	turn := direction(ratio)
	near := l.carry(local.change(), local.Frequency, l.LengthKM).I
	far := remote.change().I.Times(turn)
	// The load tells a reversed CT only where it stands clear of what a line or its reactors take themselves.
	load := arriving.I.Sequence().Positive
	other := remote.Load.I.Sequence().Positive * turn
	sent, received := real(arriving.U.Sequence().Positive*cmplx.Conj(load)), real(remote.Load.U.Sequence().Positive*turn*cmplx.Conj(other))
	if sent*received > 0 && wave.Abs(load-other) < 0.3*wave.Abs(load) && math.Abs(sent) > 0.7*wave.Abs(arriving.U[0]*load) &&
		wave.Abs(load) > 0.02*near.Max() {
		return ErrMismatch
	}
	if near.Minus(far.Times(-1)).Max() < 0.4*(near.Max()+far.Max()) {
		return ErrExternal
	}
	return nil
}

// resistance returns that between the faulted phase and earth, or between two faulted phases.
func (l Line) resistance(local, remote End, km float64, turn complex128) float64 {
	near := l.carry(local.During, local.Frequency, km)
	far := l.carry(remote.During.Times(turn), remote.Frequency, l.LengthKM-km)
	i := near.I.Minus(far.I.Times(-1))
	lead := local.Type.Lead()
	if local.Type.Count() == 1 {
		return max(0, real((near.U[lead]-ohms(l.Z0M)*local.Parallel*complex(km, 0))/i[lead]))
	}
	return max(0, 2*real(near.U.Lines()[lead]/i.Lines()[lead]))
}

func direction(v complex128) complex128 { return v / complex(wave.Abs(v), 0) }
