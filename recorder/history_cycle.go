package recorder

import (
	"math"

	"github.com/svrec/svrec/phasor"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// Measure is one of the quantities of a Cycle and of a Trend.
type Measure int

// The measures. Currents and voltages are true RMS; P and Q are of the fundamental, over three phases.
// Unbalance is the negative sequence over the positive, and distortion is that of the worst phase, both in per cent.
const (
	MeasureIa Measure = iota
	MeasureIb
	MeasureIc
	MeasureUa
	MeasureUb
	MeasureUc
	MeasureP
	MeasureQ
	MeasureFrequency
	MeasureCurrentUnbalance
	MeasureVoltageUnbalance
	MeasureCurrentDistortion
	MeasureVoltageDistortion
	Measures // their number
)

func (m Measure) String() string {
	return [Measures]string{"Ia", "Ib", "Ic", "Ua", "Ub", "Uc", "P", "Q", "f", "I2/I1", "U2/U1", "THDI", "THDU"}[m]
}

// Cycle is what one nominal cycle of an equipment measures, in primary units. What is not known is NaN.
type Cycle struct {
	Values [Measures]float64
	// Phasors are those of MeasureIa to MeasureUc, against a cosine of the nominal frequency. They are 0 where not known.
	Phasors [MeasureP]complex128
}

// Extent is the least, the sum and the greatest of some values of one measure.
type Extent struct {
	Least, Greatest float64
	Sum             float64
	Count           int64
}

// Join takes in the values of another extent.
func (e *Extent) Join(other Extent) {
	if other.Count == 0 {
		return
	}
	if e.Count == 0 || other.Least < e.Least {
		e.Least = other.Least
	}
	if e.Count == 0 || other.Greatest > e.Greatest {
		e.Greatest = other.Greatest
	}
	e.Sum += other.Sum
	e.Count += other.Count
}

// Mean is NaN where there were no values.
func (e *Extent) Mean() float64 { return e.Sum / float64(e.Count) }

// Trend sums up cycles. They are taken a quarter of a cycle apart, so that a dip of one cycle shows at nearly its depth.
type Trend [Measures]Extent

// Add takes in one cycle.
func (t *Trend) Add(c *Cycle) {
	for m, value := range &c.Values {
		if !math.IsNaN(value) {
			t[m].Join(Extent{value, value, value, 1})
		}
	}
}

// Join takes in another trend.
func (t *Trend) Join(other *Trend) {
	for m := range t {
		t[m].Join(other[m])
	}
}

// cycleMeter reads an equipment's present cycle from the sums that its start conditions use.
type cycleMeter struct {
	windows [2]phasor.Window
}

var unknownCycle = func() (c Cycle) {
	for m := range c.Values {
		c.Values[m] = math.NaN()
	}
	return c
}()

// leastFundamental is the share of a wave's power below which it is the noise of an open line, and has no distortion.
const leastFundamental = 0.25

// inputMeasures are by equipment.inputs.
var inputMeasures = [2]struct {
	phaseA, unbalance, distortion Measure
	live                          float64 // below which a ratio would be one of noise
}{
	{MeasureUa, MeasureVoltageUnbalance, MeasureVoltageDistortion, liveVolts},
	{MeasureIa, MeasureCurrentUnbalance, MeasureCurrentDistortion, liveAmperes},
}

func (m *cycleMeter) read(c *Cycle, e *equipment) {
	*c = unknownCycle
	hertz, _ := e.meter.Estimate()
	phases := 0
	for i, in := range e.inputs {
		if in != nil {
			phases += m.readInput(c, i, in, hertz)
		}
	}
	if phases == len(c.Phasors) {
		var power complex128
		for phase := range Measure(neutral) {
			current := c.Phasors[MeasureIa+phase]
			power += c.Phasors[MeasureUa+phase] * complex(real(current), -imag(current))
		}
		c.Values[MeasureP] = real(power)
		c.Values[MeasureQ] = imag(power)
	}
	// The meter holds its last frequency for a moment after the samples end.
	if phases > 0 && e.measurement.Frequency != 0 {
		c.Values[MeasureFrequency] = e.measurement.Frequency
	}
}

// readInput returns the number of phases that it could measure.
func (m *cycleMeter) readInput(c *Cycle, i int, in *input, hertz float64) (phases int) {
	g := in.dft.group
	measures := &inputMeasures[i]
	w := &m.windows[i]
	w.Place(g.basis, int64(g.cycleStart), int(g.end-g.cycleStart), hertz)
	phasors := c.Phasors[measures.phaseA:]
	distortion := -1.0
	for phase, usable := range in.wholePhases() {
		if !usable {
			continue
		}
		phases++
		channel := uint(in.channels[phase])
		sums := &in.dft.sums[channel/phasor.Lanes].cycle
		phasors[phase] = w.Phasor(sums, int(channel%phasor.Lanes), in.scale[phase])
		rms := w.RMS(sums, int(channel%phasor.Lanes), in.scale[phase])
		c.Values[measures.phaseA+Measure(phase)] = rms
		if fundamental := squared(phasors[phase]); fundamental > max(measures.live*measures.live, leastFundamental*rms*rms) {
			distortion = max(distortion, rms*rms/fundamental-1, 0)
		}
	}
	if distortion >= 0 {
		c.Values[measures.distortion] = 100 * math.Sqrt(distortion)
	}
	if phases == neutral {
		positive, negative, _ := phasor.Sequence(phasors[0], phasors[1], phasors[2])
		if squared(positive) > measures.live*measures.live {
			c.Values[measures.unbalance] = 100 * math.Sqrt(squared(negative)/squared(positive))
		}
	}
	return phases
}

func squared(p complex128) float64 { return real(p)*real(p) + imag(p)*imag(p) }

// wholePhases tells which phases have a whole cycle of usable samples, from one point and on one time base.
func (in *input) wholePhases() (whole [neutral]bool) {
	g := in.dft.group
	if _, since := in.selected.Latest(); in.derived != nil && since > g.rate.Time(g.cycleStart) {
		return whole
	}
	whole = [neutral]bool{true, true, true}
	in.dft.eachRun(g.cycleStart, g.end, func(_, _ timeline.Sample, mark redundancy.Mark) {
		if mark.Flags&(redundancy.Failed|redundancy.Seam) == 0 {
			return
		}
		for phase := range whole {
			whole[phase] = whole[phase] && mark.Flags&redundancy.Seam == 0 && mark.Usable(in.channels[phase])
		}
	})
	return whole
}
