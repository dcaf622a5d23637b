package pmu

import (
	"math"
	"math/cmplx"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/modify"
)

// A phasor is the waveform, turned back at the nominal frequency, under a triangular window of two cycles.
// Frequency and its change come from the phasors half a cycle before and after; at that spacing the ripple of an
// unbalanced set cancels. So a frame needs samples up to this many cycles on each side.
const reach = 1.5

const (
	voltage = iota
	current

	leastCurrent = 1.0 // amperes, for a frequency
)

// turned is a sample of both three-phase sets, multiplied by the nominal rotation backwards.
type turned struct {
	index  int64
	sets   [2][3]complex128
	usable [2]bool
	synced bool
}

type estimator struct {
	options Options
	handler Handler
	clock   clock
	config  *c37118.Config
	status  status

	rotation []complex128 // by place in the second
	history  []turned     // by index, as a ring
	perCycle float64      // samples
	last     int64        // the index of the latest sample
	slot     int64        // the next to report
	slotEnd  int64        // the last sample that it needs
	values   c37118.Values
	body     []byte
}

func (e *estimator) add(s *entry) {
	if s.rate <= 0 || s.nominal <= 0 {
		return
	}
	retuned := s.rate != e.clock.rate || s.nominal != e.clock.nominal
	e.clock = s.clock
	if retuned {
		e.tune()
	}
	// Slots within a short gap are reported as absent. After a long one, or a step back, the PMU starts anew.
	if retuned || s.index <= e.last || s.index > e.last+int64(s.rate) {
		clear(e.history)
		e.aim(e.firstSlotAfter(s.index))
	}
	for s.index > e.slotEnd {
		e.report()
	}
	e.last = s.index
	t := &e.history[s.index%int64(len(e.history))]
	turn := e.rotation[s.index%int64(s.rate)]
	t.index = s.index
	t.usable = [2]bool{s.UUsable, s.IUsable}
	t.synced = s.Synchronised
	for phase := range 3 {
		t.sets[voltage][phase] = scaled(turn, s.U[phase])
		t.sets[current][phase] = scaled(turn, s.I[phase])
	}
	if s.index == e.slotEnd {
		e.report()
	}
}

func scaled(z complex128, by float64) complex128 { return complex(real(z)*by, imag(z)*by) }

func (e *estimator) tune() {
	rate := e.clock.rate
	nominal := e.clock.nominal
	e.perCycle = float64(rate) / float64(nominal)
	e.history = make([]turned, int(2*reach*e.perCycle)+4)
	e.rotation = make([]complex128, rate)
	for i := range e.rotation {
		e.rotation[i] = cmplx.Rect(math.Sqrt2, -2*math.Pi*float64(i*nominal%rate)/float64(rate))
	}
	if e.config == nil || e.config.PMUs[0].Nominal != nominal {
		e.config = e.options.config(nominal)
		e.handler.Configured(e.config)
	}
}

func (o Options) config(nominal int) *c37118.Config {
	cycle := time.Second / time.Duration(nominal)
	pmu := c37118.PMU{
		Name: o.Station, ID: o.ID, Nominal: nominal, Format: c37118.Floats | c37118.Polar,
		Details: c37118.NewDetails('P', 2*reach*cycle, cycle*3/2),
	}
	for set, letter := range []string{"V", "I"} {
		if o.has(set) {
			for _, phase := range []string{"A", "B", "C"} {
				phasor := c37118.Phasor{Name: letter + phase, Current: set == current, Scale: 1}
				phasor.Component = phasor.Which()
				pmu.Phasors = append(pmu.Phasors, phasor)
			}
		}
	}
	config := &c37118.Config{TimeBase: c37118.Microseconds, Rate: c37118.Rate(o.Rate), PMUs: []c37118.PMU{pmu}}
	if o.Rate == 0 {
		config.Rate = c37118.Rate(nominal)
	}
	return config
}

func (o Options) has(set int) bool { return set == voltage && o.Voltage || set == current && o.Current }

// firstSlotAfter returns the first slot whose window starts at a sample or later.
func (e *estimator) firstSlotAfter(index int64) int64 {
	rate := int64(e.clock.rate)
	frames := int64(e.config.Rate)
	return index/rate*frames + int64(math.Ceil((float64(index%rate)+reach*e.perCycle)*float64(frames)/float64(rate)))
}

// centre returns a slot's instant as the first sample of its second and the samples from there, with a fraction.
func (e *estimator) centre() (base int64, offset float64) {
	rate := int64(e.clock.rate)
	frames := int64(e.config.Rate)
	return e.slot / frames * rate, float64(e.slot%frames*rate) / float64(frames)
}

func (e *estimator) aim(slot int64) {
	e.slot = slot
	base, offset := e.centre()
	e.slotEnd = base + int64(math.Ceil(offset+reach*e.perCycle)) - 1
}

// window is the three phasor estimates of one set: half a cycle early, on time, and half a cycle late.
type window struct {
	phasors [3][3]complex128
	usable  bool
}

func (e *estimator) measure() (sets [2]window, synced bool) {
	base, offset := e.centre()
	sets[voltage].usable = e.options.Voltage
	sets[current].usable = e.options.Current
	synced = true
	var totals [3]float64
	for index := base + int64(math.Floor(offset-reach*e.perCycle)) + 1; index <= e.slotEnd; index++ {
		t := &e.history[index%int64(len(e.history))]
		if t.index != index {
			return [2]window{}, synced
		}
		synced = synced && t.synced
		cycles := (float64(index-base) - offset) / e.perCycle
		for shift := range totals {
			weight := max(1-math.Abs(cycles-float64(shift-1)/2), 0)
			totals[shift] += weight
			for set := range sets {
				for phase, z := range t.sets[set] {
					sets[set].phasors[shift][phase] += scaled(z, weight)
				}
			}
		}
		for set := range sets {
			sets[set].usable = sets[set].usable && t.usable[set]
		}
	}
	for set := range sets {
		for phase, z := range sets[set].phasors[1] {
			sets[set].phasors[1][phase] = scaled(z, 1/totals[1])
		}
	}
	return sets, synced
}

// drift returns the distance from the nominal frequency and its rate of change, or NaN for a set that is too weak.
func (w *window) drift(nominal, least float64) (hertz, perSecond float64) {
	early := modify.Sequence(w.phasors[0])
	now := modify.Sequence(w.phasors[1])
	late := modify.Sequence(w.phasors[2])
	sequence := 0
	if cmplx.Abs(now[1]) > 2*cmplx.Abs(now[0]) { // the phases are wired in reverse order
		sequence = 1
	}
	if !w.usable || cmplx.Abs(now[sequence]) < least {
		return math.NaN(), math.NaN()
	}
	before := cmplx.Phase(now[sequence]*cmplx.Conj(early[sequence])) / (2 * math.Pi)
	after := cmplx.Phase(late[sequence]*cmplx.Conj(now[sequence])) / (2 * math.Pi)
	step := 0.5 / nominal
	return (before + after) / (2 * step), (after - before) / (step * step)
}

// windowGain is the triangular window's response at a distance from the nominal frequency, given as a ratio.
// The correction stops at 10 %, where a fault's transient would make more of it than there is.
func windowGain(ratio float64) float64 {
	if ratio == 0 || math.IsNaN(ratio) {
		return 1
	}
	x := math.Pi * min(math.Abs(ratio), 0.1)
	return math.Pow(math.Sin(x)/x, 2)
}

func (e *estimator) report() {
	sets, synced := e.measure()
	nominal := float64(e.clock.nominal)
	v := &e.values
	drift, rocof := sets[voltage].drift(nominal, e.options.LeastVoltage)
	if math.IsNaN(drift) {
		drift, rocof = sets[current].drift(nominal, leastCurrent)
	}
	v.Frequency = nominal + drift
	v.ROCOF = rocof
	v.Phasors = v.Phasors[:0]
	wanted := 0
	usable := 0
	for set := range sets {
		if !e.options.has(set) {
			continue
		}
		gain := math.NaN()
		wanted++
		if sets[set].usable {
			usable++
			gain = windowGain(drift / nominal)
		}
		for _, z := range sets[set].phasors[1] {
			v.Phasors = append(v.Phasors, c37118.Rectangular(scaled(z, 1/gain)))
		}
	}
	sample := c37118.Sample{Config: e.config, Time: e.config.Rate.Instant(e.slot), Arrival: time.Now()}
	v.Stat, sample.Quality = e.status.at(sample.Time/1e9, e.clock, synced)
	if usable == 0 {
		v.Stat |= c37118.Absent
	} else if usable < wanted {
		v.Stat |= c37118.DeviceError
	}
	e.body, _ = e.config.PMUs[0].Append(e.body[:0], v) // floats always fit
	sample.Body = e.body
	e.handler.Sample(sample)
	e.aim(e.slot + 1)
}
