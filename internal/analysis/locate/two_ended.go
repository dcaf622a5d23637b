package locate

import (
	"errors"
	"math"
	"math/cmplx"

	"github.com/svrec/svrec/internal/analysis/wave"
)

// Why two ends give no distance.
var (
	ErrExternal   = errors.New("the fault current passes through the line")
	ErrMismatch   = errors.New("the two ends do not fit one line")
	ErrNoCrossing = errors.New("the two ends give one voltage nowhere on the line")
	ErrNoLoad     = errors.New("a balanced fault needs the state before it at both ends")
)

// TwoEnded finds where the two ends give the same magnitude of the negative-sequence voltage, or for a
// three-phase fault of the superimposed positive sequence. Magnitudes need no common clock, and neither
// sequence depends on the fault's resistance, the sources, the earth path or a parallel line.
func (l Line) TwoEnded(local, remote End) (Estimate, error) {
	if local.Load != nil && remote.Load != nil {
		var reactors [2]float64
		l, reactors = l.withShunts(*local.Load, *remote.Load, local.Frequency)
		local = local.withoutReactor(reactors[0])
		remote = remote.withoutReactor(reactors[1])
		if err := l.balance(local, remote); err != nil {
			return Estimate{}, err
		}
	} else if local.Type.Count() == 3 {
		return Estimate{}, ErrNoLoad
	} else {
		local.Load = nil
		remote.Load = nil
	}
	back := l.Reversed()
	voltage := func(line Line, e End, km float64) complex128 {
		u := line.carry(e.change(), e.Frequency, km).U.Sequence()
		if local.Type.Count() == 3 {
			return u.Positive
		}
		return u.Negative
	}
	mismatch := func(km float64) float64 {
		return wave.Abs(voltage(back, remote, l.LengthKM-km)) - wave.Abs(voltage(l, local, km))
	}
	km, found := root(mismatch, -overreach*l.LengthKM, (1+overreach)*l.LengthKM)
	if !found {
		return Estimate{}, ErrNoCrossing
	}
	near := voltage(l, local, km)
	far := voltage(back, remote, l.LengthKM-km)
	step := l.LengthKM / 1000
	usual := usualError(
		[2]float64{wave.Abs(voltage(l, local, 0)), wave.Abs(voltage(back, remote, 0))},
		[2]float64{wave.Abs(near - voltage(l, local, 0)), wave.Abs(far - voltage(back, remote, 0))},
		ofAGivenImpedance,
	) * step / math.Abs(mismatch(km+step)-mismatch(km))
	return Estimate{KM: km, ErrorKM: usual, Resistance: l.resistance(local, remote, km, direction(near/far))}, nil
}

// overreach is how far, in line lengths, a two-ended search looks on either side of the line.
const overreach = 0.1

// The usual errors of a line's impedance.
const ofAGivenImpedance, ofAFittedImpedance = 0.05, 0.02

// usualError returns the volts by which the two ends may disagree at the fault, given what the fault changed of
// each end's voltage and of its drop along the line. An error of the impedance acts on both drops alike.
func usualError(voltages, drops [2]float64, impedance float64) float64 {
	const vt, ct = 0.015, 0.02
	instruments := math.Hypot(vt*math.Hypot(voltages[0], voltages[1]), ct*math.Hypot(drops[0], drops[1]))
	return math.Hypot(instruments, impedance*(drops[0]-drops[1]))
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
	if near.Minus(far.Times(-1)).Max() < 0.4*(near.Max()+far.Max()) {
		return ErrExternal
	}
	return nil
}

// Flow says how the active power before a fault passes through the line.
type Flow int

// The flows.
const (
	Through Flow = iota // as it should, or there is too little to tell
	Unequal             // a ratio is wrong, the line has a tap, or the records are of different lines
	Opposed             // as much enters at one end as at the other: one end's CTs or VTs are reversed
)

// Flow compares the ends' active power, which needs no common clock, and which capacitors and reactors leave alone.
// It tells nothing where the active current is under least amperes, or is lost in the reactive one.
func (l Line) Flow(local, remote State, least float64) Flow {
	var power [2]float64
	var apparent float64
	plain := false
	for e, s := range []State{local, remote} {
		u, i := s.U.Sequence().Positive, s.I.Sequence().Positive
		halfTheLosses := real(l.Impedance()) / 2 * wave.Abs(i) * wave.Abs(i)
		power[e] = real(u*cmplx.Conj(i)) - halfTheLosses
		apparent = max(apparent, wave.Abs(u)*wave.Abs(i))
		plain = plain || math.Abs(power[e]) > wave.Abs(u)*max(least, 0.3*wave.Abs(i))
	}
	// What four transformers at the limits of their class may leave. A CT's next tap, as 1200 for 1000, is more.
	const ratios, radians = 0.1, 0.03
	active := max(math.Abs(power[0]), math.Abs(power[1]))
	switch {
	case !plain || math.Abs(power[0]+power[1]) < ratios*active+radians*apparent:
		return Through
	case math.Abs(power[0]-power[1]) < 0.2*active:
		return Opposed
	}
	return Unequal
}

// resistance returns that between the faulted phase and earth, or between two faulted phases.
func (l Line) resistance(local, remote End, km float64, turn complex128) float64 {
	near := l.carry(local.During, local.Frequency, km)
	far := l.Reversed().carry(remote.During.Times(turn), remote.Frequency, l.LengthKM-km)
	i := near.I.Minus(far.I.Times(-1))
	lead := local.Type.Lead()
	if local.Type.Count() == 1 {
		return max(0, real((near.U[lead]-ohms(l.Z0M)*local.Parallel*complex(km, 0))/i[lead]))
	}
	return max(0, 2*real(near.U.Lines()[lead]/i.Lines()[lead]))
}

func direction(v complex128) complex128 { return v / complex(wave.Abs(v), 0) }
