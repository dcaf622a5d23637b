package fault

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/wave"
)

// Pairing is the choice of a terminal's voltages among several.
type Pairing struct {
	Rival   int  // from 1; 0 where its own stay
	Guessed bool // others fit the currents as well, and would give another result
}

// Pair keeps the terminal's voltages unless a rival's fit its currents better.
func (t *Terminal) Pair(rivals [][]wave.Signal) Pairing {
	if len(rivals) == 0 || len(t.I) == 0 || len(t.I[0].T) == 0 {
		return Pairing{}
	}
	currents := trace(Terminal{I: t.I, Frequency: t.Frequency, Resolution: t.Resolution})
	before := span{t.I[0].T[0], t.I[0].T[0] + 2*currents.period}
	during := before
	if len(currents.Stages) > 0 && currents.Stages[0].Prefault != nil {
		before = currents.Stages[0].Prefault.window()
		during = currents.Stages[0].During.window()
	}
	candidates := append([][]wave.Signal{t.U}, rivals...)
	readings := make([]Reading, len(candidates))
	fits := make([]int, len(candidates))
	for i, u := range candidates {
		trial := Terminal{U: u, I: t.I}
		readings[i] = trial.Read(during.from, during.to, 1/currents.period)
		fits[i] = fit(trial.Read(before.from, before.to, 1/currents.period), readings[i])
	}
	p := Pairing{Rival: slices.Index(fits, slices.Max(fits))}
	chosen := readings[p.Rival].U
	for i, r := range readings {
		// Busbars that are coupled have one voltage, and either will do.
		p.Guessed = p.Guessed || fits[i] == fits[p.Rival] && r.U.Minus(chosen).Max() > 0.03*chosen.Max()
	}
	t.U = candidates[p.Rival]
	return p
}

// fit ranks voltages as a current's own. They must be alive, and change as its drop over a network's impedance,
// which is mostly a reactance.
func fit(before, during Reading) int {
	const dead, alive, responding = 0, 1, 2
	healthy := max(before.U.Max(), during.U.Max())
	if !(before.voltageSlow < 0.2*before.U.Max() || during.voltageSlow < 0.2*during.U.Max()) || healthy < 1 {
		return dead
	}
	change := during.Minus(before.State)
	loop, _ := change.I.Lines().Largest()
	drop := change.U.Lines()[loop]
	z := drop / change.I.Lines()[loop]
	if wave.Abs(drop) > 0.02*healthy && math.Abs(math.Sin(cmplx.Phase(z))) > math.Sin(math.Pi/4) {
		return responding
	}
	return alive
}

// miswired reports whether the load before a stage shows phases that are exchanged or reversed: they are alike in
// size, and yet do not turn as the voltages do.
func (t *tracer) miswired(s *Stage) bool {
	crooked := func(p wave.Phases, least float64) bool {
		parts := p.Sequence()
		return p.Min() > max(least, 0.75*p.Max()) && max(wave.Abs(parts.Negative), wave.Abs(parts.Zero)) > 1.5*wave.Abs(parts.Positive)
	}
	load := s.Prefault
	return load != nil && (crooked(load.U, 0.5*t.nominal) || load.residual < 0.2 && crooked(load.I, 2*t.floor)) || t.rolled(s)
}

// rolled reports whether the currents' phases are named one further on than the voltages'. A network has one
// impedance for the positive and the negative sequence, and such names turn the two a third of a turn apart.
func (t *tracer) rolled(s *Stage) bool {
	if s.load == nil || s.During.saturated() || s.During.distorted() {
		return false
	}
	change := s.During.Minus(*s.load)
	u, i := change.U.Sequence(), change.I.Sequence()
	if s.Type.Count() == 3 {
		return t.turnedByAThird(s, u.Positive, i.Positive)
	}
	size, angle := cmplx.Polar(u.Positive / i.Positive * i.Negative / u.Negative)
	return wave.Abs(u.Negative) > 0.02*t.nominal && wave.Abs(i.Negative) > max(2*t.floor, 0.4*wave.Abs(i.Positive)) &&
		math.Abs(size-1) < 0.25 && math.Abs(math.Abs(angle)-2*math.Pi/3) < math.Pi/12
}

// turnedByAThird is rolled for a balanced fault, which has no negative sequence. Ahead or behind, a heavy current
// changes the voltage over a network that is mostly a reactance. Such names make that look like a resistance.
func (t *tracer) turnedByAThird(s *Stage, voltage, current complex128) bool {
	const lowVoltage = 1000 // volts, below which cables are resistances; secondary values are not told from it
	if wave.Abs(voltage) < 0.05*t.nominal || wave.Abs(current) < max(1.5*s.load.I.Max(), 2*t.floor) {
		return false
	}
	if t.nominal > highestSecondary && t.nominal < lowVoltage || s.followsVoltage() {
		return false
	}
	degrees := math.Mod(cmplx.Phase(voltage/current)*180/math.Pi+180, 180)
	return degrees < 38 || degrees > 125 && degrees < 160
}

// lacksAVoltage reports whether a VT circuit had failed before a stage: a voltage was down, and yet the currents
// were balanced. An unearthed network's displaced neutral leaves the voltages between the phases whole.
func (t *tracer) lacksAVoltage(s *Stage) bool {
	return s.Prefault != nil && t.voltageIsLost(s.Prefault.State)
}

func (t *tracer) voltageIsLost(load locate.State) bool {
	if !load.U.Known() || load.I.Min() < t.floor || !balanced(load) {
		return false
	}
	return load.U.Min() < 0.7*load.U.Max() && load.U.Lines().Min() < 0.9*load.U.Lines().Max()
}
