package recorder

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/phasor"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
	"github.com/svrec/svrec/trigger"
)

const (
	// Below these, or below a part of the nominal voltage, a signal is too weak to give a frequency.
	liveVolts, liveAmperes, livePart = 20.0, 0.5, 0.2
	// unknownFrequencyError is the error of a phasor 10 % off nominal, before the frequency has been measured.
	unknownFrequencyError = 0.07
	// onsetParts is how finely a step is searched for the moment at which a condition first held.
	onsetParts   = 20
	hertzPerUnit = 0.001
)

// equipment is the run-time state of a configured Equipment.
type equipment struct {
	inputs      [2]*input // voltage and current; either may be nil
	measurement trigger.Measurement
	detector    *trigger.Detector
	gates       []startGate // one for each condition
	// atRest says that no gate has anything to do while the detector is at rest.
	atRest bool
	meter  phasor.Meter
	// The meter follows the positive sequence of one input, as some of its phases give it.
	metered       *input
	meteredPhases phaseSet
	frequency     timeline.Series[int32]
	nominal       int // the frequency that its settings are for
	// singleChannel names the channel that a hidden equipment watches, in a stream whose channels have no known meaning.
	singleChannel string
	holding       bool // a condition holds a record open in the present step
	config        Equipment
}

func (st *station) newEquipment(config Equipment) (_ *equipment, err error) {
	config.Conditions = slices.Clone(config.Conditions)
	for i := range config.Conditions {
		config.Conditions[i].MaxFault = cmp.Or(config.Conditions[i].MaxFault, st.maxFault)
	}
	e := &equipment{config: config, frequency: timeline.NewSeries[int32](Missing)}
	e.gates = make([]startGate, len(config.Conditions))
	e.detector, err = trigger.New(config.Conditions)
	if err == nil {
		e.inputs[0], err = st.newInput(config.Name, Voltage, config.Voltage)
	}
	if err == nil {
		e.inputs[1], err = st.newInput(config.Name, Current, config.Current)
	}
	if err != nil {
		return nil, fmt.Errorf("equipment %q: %w", config.Name, err)
	}
	return e, nil
}

func (st *station) equipmentNamed(name string) *equipment {
	for _, e := range st.equipment {
		if e.config.Name == name && e.singleChannel == "" {
			return e
		}
	}
	return nil
}

func setsOf(m *trigger.Measurement) [2]*trigger.Set { return [2]*trigger.Set{&m.U, &m.I} }

// step measures the cycle that has just ended, and reports whether a condition holds the record open.
func (e *equipment) step(st *station) bool {
	hertz, known := e.meter.Estimate()
	for i, in := range e.inputs {
		if in == nil {
			continue
		}
		if in.derived != nil {
			in.derive(st, e.config.Name)
		}
		set := setsOf(&e.measurement)[i]
		in.measure(st, set, hertz, e.detector.NeedsRMS())
		if st.step%4 == 0 {
			in.compareNeutrals(st)
		}
		if !known {
			set.Doubt = unknownFrequencyError * slices.Max(set.Fundamental[:])
		}
	}
	e.measureFrequency(st)

	e.detector.Step(time.Duration(st.processedUntil), &e.measurement)
	if e.atRest && e.detector.AtRest() {
		return false
	}
	holding := e.runGates(st, hertz)
	return holding && e.hasNewSamples()
}

// hasNewSamples does not hold at the start of a silence, which is bridged but must not draw out the record.
func (e *equipment) hasNewSamples() bool {
	for _, in := range e.inputs {
		if in == nil {
			continue
		}
		selected, _ := in.selected.Latest()
		for _, part := range in.choices[selected].parts {
			g := part.dft.group
			if mark, until := part.dft.mark(g.start); mark.Flags&redundancy.Missing == 0 || until < g.end {
				return true
			}
		}
	}
	return false
}

// followNominal keeps the settings that are relative to the nominal frequency in step with what was learned of it.
func (e *equipment) followNominal(in *input) {
	selected, _ := in.selected.Latest()
	hertz := in.choices[selected].parts[0].dft.group.frequency
	if hertz == e.nominal {
		return
	}
	e.nominal = hertz
	e.config.Conditions = slices.Clone(e.config.Conditions) // a handover may hold them
	for i, condition := range e.config.Conditions {
		e.config.Conditions[i] = condition.AtNominal(hertz)
		e.detector.Adjust(i, e.config.Conditions[i].Setting)
	}
}

// measureFrequency follows the voltage, or the current where the voltage is dead or absent.
func (e *equipment) measureFrequency(st *station) {
	m := &e.measurement
	voltage := e.inputs[0]
	current := e.inputs[1]
	var live *input
	switch {
	case voltage.hasPhasors() && e.voltageIsLive():
		live = voltage
	case current.hasPhasors() && phasor.Magnitude(current.positive) > liveAmperes && e.singleChannel == "":
		live = current
	}
	switch {
	case live != nil:
		if live != e.metered || live.measured != e.meteredPhases {
			e.meter.Gap()
			e.metered = live
			e.meteredPhases = live.measured
		}
		e.followNominal(live)
		e.meter.Observe(live.positive, live.window.Centre())
	case voltage.hasPhasors() || current.hasPhasors():
		e.meter.Reset()
	default:
		e.meter.Gap()
	}
	m.Frequency = 0
	if hertz, steady := e.meter.Frequency(); steady && (live == voltage || voltage == nil) {
		m.Frequency = hertz
	}
	if e.config.RecordFrequency {
		value := int32(Missing)
		if m.Frequency != 0 {
			value = int32(math.Round(m.Frequency / hertzPerUnit))
		}
		e.frequency.Set(st.processedUntil, value)
		e.frequency.Forget(st.processedUntil - st.historySpan)
	}
}

func (in *input) hasPhasors() bool { return in != nil && in.measured != 0 }

func (e *equipment) voltageIsLive() bool {
	floor := max(liveVolts, livePart*e.config.NominalVolts)
	if e.measurement.U.Positive > floor {
		return true
	}
	// Far below nominal frequency, as while a generator runs up, the filter passes little and the voltage is low.
	in := e.inputs[0]
	if e.measurement.U.Positive <= liveVolts || !in.whole {
		return false
	}
	power := 0.0
	for phase, channel := range in.channels[:neutral] {
		rms := in.window.RMS(&in.dft.sums[channel/phasor.Lanes].cycle, channel%phasor.Lanes, in.scale[phase])
		power += rms * rms / 3
	}
	return math.Sqrt(power) > 2*slices.Max(e.measurement.U.Fundamental[:])
}

// start finds the first moment of the step at which a condition held, and starts a record there.
// A value that is not beyond the bar does not count.
func (e *equipment) start(st *station, condition int, hertz, bar float64) {
	cause := Cause{Equipment: e.config.Name, Condition: e.config.Conditions[condition].Name}
	cause.Value, cause.Setting, _ = e.detector.Test(condition, &e.measurement)
	at := st.processedUntil
	stepStart := st.stepTime(st.step - 1)
	for part := timeline.Time(1); part < onsetParts && cause.Condition[0] != 'f'; part++ {
		moment := stepStart + (st.processedUntil-stepStart)*part/onsetParts
		m := e.measureAt(st, moment, hertz)
		if value, _, holds := e.detector.Test(condition, &m); holds && severity(cause.Condition, value) > bar {
			at = moment
			cause.Value = value
			break
		}
	}
	if e.singleChannel != "" {
		cause.Condition = "change"
		cause.Name = e.singleChannel
		cause.Value = cause.Value / AmperesPerCount
		cause.Setting = cause.Setting / AmperesPerCount
	}
	rate := cmp.Or(e.inputs[0], e.inputs[1]).dft.group.rate
	st.starts.add(rate.Time(rate.Index(at)-1), cause)
}

// measureAt measures the cycle that ends at a moment within the present step.
func (e *equipment) measureAt(st *station, end timeline.Time, hertz float64) trigger.Measurement {
	m := e.measurement
	for i, in := range e.inputs {
		if in == nil {
			continue
		}
		set := setsOf(&m)[i]
		if set.Most != nil {
			*set = trigger.Set{} // a sum that is judged by its parts starts at the end of the step
			continue
		}
		g := in.dft.group
		probe := *in
		to := g.rate.Index(end)
		from := to - (g.end - g.cycleStart)
		st.probeSums = slices.Grow(st.probeSums[:0], len(in.dft.sums))[:len(in.dft.sums)]
		for group := range st.probeSums {
			in.dft.sum(&st.probeSums[group].cycle, group, from, to)
		}
		doubt := set.Doubt
		probe.read(st, set, &cycle{from: from, to: to, sums: st.probeSums, hertz: hertz, withRMS: true})
		set.Doubt = doubt
	}
	return m
}
