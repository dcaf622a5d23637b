package locate

import (
	"math"

	"github.com/svrec/svrec/internal/analysis/wave"
)

// Loop is what one end's transient says of the faulted loop, if a capacitor is allowed in it.
type Loop struct {
	KM           float64 // by the inductance alone
	CapacitorOhm float64 // at the system's frequency
	// Misfit is what the fit leaves of the voltage, over what it leaves without a capacitor.
	Misfit float64
	// Unexplained is the share of the voltage that is left without a capacitor.
	Unexplained float64
}

// LoopWithCapacitor fits the faulted loop's voltage as the drop over some of the line, a resistance and a capacitor.
// Phasors cannot tell a capacitor from a shorter line, but the slow oscillation after an inception can.
// It is false where the stage is too short, or samples are missing.
func (l Line) LoopWithCapacitor(w Waveforms, kind Type, cycles float64) (Loop, bool) {
	g := grid{frequency: w.Frequency, smoothing: 0.75, from: 0.5, to: min(3, cycles-0.4)}
	if g.to-g.from < 1.25 {
		return Loop{}, false
	}
	lead := kind.Lead()
	// The real part is the loop's own quantity, and the imaginary one the zero sequence that an earth loop has too.
	mix := func(phases [3]float64) complex128 {
		if kind.Count() == 1 {
			return complex(phases[lead], (phases[0]+phases[1]+phases[2])/3)
		}
		return complex(phases[lead]-phases[(lead+1)%3], 0)
	}
	u := g.smoothed(w, w.U, wave.Phases{}, mix)
	i := g.smoothed(w, w.I, wave.Phases{}, mix)
	added := g.smoothed(w, w.I, w.Load.I, mix)
	var voltage, drop, arc, offset, charge []float64
	held := 0.0
	for k := 1; k < len(u)-1; k++ {
		slope := (i[k+1] - i[k-1]) * perRadian / 2
		held += real(i[k-1]+i[k]) / 2 / perRadian
		voltage = append(voltage, real(u[k]))
		drop = append(drop, l.Z1[0]*real(i[k])+l.Z1[1]*real(slope)+(l.Z0[0]-l.Z1[0])*imag(i[k])+(l.Z0[1]-l.Z1[1])*imag(slope))
		arc = append(arc, real(added[k]))
		offset = append(offset, 1)
		charge = append(charge, held)
	}
	_, without := wave.Regress(voltage, drop, arc, offset)
	with, left := wave.Regress(voltage, drop, arc, offset, charge)
	if math.IsNaN(left / without) {
		return Loop{}, false
	}
	_, whole := wave.Regress(voltage, offset)
	return Loop{KM: with[0], CapacitorOhm: with[3], Misfit: left / without, Unexplained: without / whole}, true
}
