package pmu

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
	"github.com/svrec/svrec/recorder"
)

const (
	epoch = 1_700_000_000
	volts = 127000
	turn  = 2 * math.Pi
)

// wave is a balanced test signal, as functions of seconds. The zero value is steady at the nominal frequency.
type wave struct {
	magnitude, angle func(t float64) float64 // per unit, and radians beyond the nominal rotation
	harmonic         int
	change           func(t float64, run *recorder.Run, s *recorder.Sample)
}

func (w wave) phasor(t float64) complex128 {
	magnitude, angle := 1.0, 0.0
	if w.magnitude != nil {
		magnitude = w.magnitude(t)
	}
	if w.angle != nil {
		angle = w.angle(t)
	}
	return cmplx.Rect(volts*magnitude, angle)
}

type report struct {
	t       float64
	quality uint8
	c37118.Values
}

type reports []report

func (*reports) Panicked(err error)        { panic(err) }
func (*reports) Configured(*c37118.Config) {}
func (r *reports) Sample(s c37118.Sample) {
	*r = append(*r, report{float64(s.Time-epoch*1e9) / 1e9, s.Quality, pdctest.Decode(s.Config, s.Body)[0]})
}

type tuning struct{ samples, nominal, frames int }

var (
	usual   = tuning{4000, 50, 50}
	tunings = []tuning{usual, {4800, 50, 50}, {4800, 60, 60}, {4000, 60, 60}, {14400, 50, 50}}
)

// play rounds the samples to 9-2LE's steps.
func (w wave) play(u tuning, seconds float64) (out reports) {
	e := &estimator{options: Options{Rate: u.frames, Voltage: true, Current: true, LeastVoltage: 6000}, handler: &out}
	for n := range int(seconds * float64(u.samples)) {
		t := float64(n) / float64(u.samples)
		s, run, z := recorder.Sample{UUsable: true, IUsable: true, Synchronised: true}, recorder.Run{TimeError: time.Microsecond}, w.phasor(t)
		for phase := range 3 {
			angle := turn * (float64(u.nominal)*t - float64(phase)/3)
			x := math.Sqrt2 * real(z*cmplx.Rect(1, angle))
			if w.harmonic > 0 {
				x += 0.01 * math.Sqrt2 * volts * math.Cos(float64(w.harmonic)*angle)
			}
			s.U[phase], s.I[phase] = math.Round(x*100)/100, math.Round(x*5)/1000
		}
		if w.change != nil {
			w.change(t, &run, &s)
		}
		e.add(&entry{s, clock{u.samples, u.nominal, run.TimeQuality, run.LeapPending, run.TimeError}, epoch*int64(u.samples) + int64(n)})
	}
	return out
}

// errorsOf returns TVE in per cent, the worst of six phasors, then FE and RFE.
func (w wave) errorsOf(r report, nominal int) (e [3]float64) {
	for i, got := range r.Phasors {
		want := w.phasor(r.t) * cmplx.Rect(1/float64(1+199*(i/3)), -turn*float64(i%3)/3)
		e[0] = max(e[0], 100*cmplx.Abs(got.Complex()-want)/cmplx.Abs(want))
	}
	const h = 1e-5
	before, after := cmplx.Phase(w.phasor(r.t)/w.phasor(r.t-h))/turn/h, cmplx.Phase(w.phasor(r.t+h)/w.phasor(r.t))/turn/h
	e[1], e[2] = math.Abs(r.Frequency-float64(nominal)-(before+after)/2), math.Abs(r.ROCOF-(after-before)/h)
	return e
}

func TestClassPLimits(t *testing.T) {
	type series struct {
		waves   []wave
		seconds float64
		limits  [3]float64
	}
	tests := map[string]*series{
		"frequency": {nil, 0.2, [3]float64{1, 0.005, 0.4}}, "magnitude": {nil, 0.1, [3]float64{1, 0.005, 0.4}},
		"harmonic": {nil, 0.1, [3]float64{1, 0.005, 0.4}}, "modulation": {nil, 1, [3]float64{3, 0.06, 2.3}}, "ramp": {nil, 4, [3]float64{1, 0.01, 0.4}},
	}
	add := func(test string, w wave) { tests[test].waves = append(tests[test].waves, w) }
	for hertz := -2.0; hertz <= 2; hertz += 0.5 {
		add("frequency", wave{angle: func(t float64) float64 { return turn * hertz * t }})
		add("magnitude", wave{magnitude: func(float64) float64 { return 1 + hertz/10 }})
	}
	for order := 2; order <= 50; order++ {
		add("harmonic", wave{harmonic: order})
	}
	for _, hertz := range []float64{0.5, 2} {
		add("modulation", wave{magnitude: func(t float64) float64 { return 1 + 0.1*math.Cos(turn*hertz*t) }})
		add("modulation", wave{angle: func(t float64) float64 { return 0.1 * math.Cos(turn*hertz*t) }})
	}
	for _, slope := range []float64{1, -1} {
		add("ramp", wave{angle: func(t float64) float64 { return turn * slope * (t - 2) * (t - 2) / 2 }})
	}
	for name, test := range tests {
		var overall [3]float64
		for _, u := range tunings {
			var worst [3]float64
			for _, w := range test.waves {
				if 2*w.harmonic*u.nominal >= u.samples { // a merging unit filters it out
					continue
				}
				out := w.play(u, test.seconds)
				if len(out) < int(test.seconds*float64(u.frames))-3 {
					t.Fatalf("%s, %v: %d frames", name, u, len(out))
				}
				for _, r := range out {
					for i, e := range w.errorsOf(r, u.nominal) {
						worst[i], overall[i] = max(worst[i], e), max(overall[i], e)
					}
				}
			}
			if !(worst[0] <= test.limits[0] && worst[1] <= test.limits[1] && worst[2] <= test.limits[2]) {
				t.Errorf("%s, %v: TVE, FE and RFE are %.3g, and may be %v", name, u, worst, test.limits)
			}
		}
		t.Logf("%s: TVE, FE and RFE are %.2g", name, overall)
	}
}

// TestClassPSteps sees the response at every millisecond, by a rate of 1000 frames/s.
func TestClassPSteps(t *testing.T) {
	const at = 0.2 - 1e-4
	step := func(from, by float64) func(float64) float64 {
		return func(t float64) float64 { return from + by*(0.5+math.Copysign(0.5, t-at)) }
	}
	for name, w := range map[string]wave{
		"+10 %": {magnitude: step(1, 0.1)}, "-10 %": {magnitude: step(1, -0.1)}, "+10°": {angle: step(0, turn/36)}, "-10°": {angle: step(0, -turn/36)},
	} {
		stepped := cmplx.Phase
		if w.angle == nil {
			stepped = cmplx.Abs
		}
		var first, last, response [3]float64
		var halfway, overshoot float64
		for _, r := range w.play(tuning{4000, 50, 1000}, 0.4) {
			for i, e := range w.errorsOf(r, 50) {
				if e > [3]float64{1, 0.005, 0.4}[i] {
					if last[i] = r.t; first[i] == 0 {
						first[i] = r.t
					}
					response[i] = 1e3*(last[i]-first[i]) + 2
				}
			}
			share := (stepped(r.Phasors[0].Complex()) - stepped(w.phasor(0))) / (stepped(w.phasor(1)) - stepped(w.phasor(0)))
			if overshoot = max(overshoot, share-1, -share); share < 0.5 {
				halfway = r.t
			}
		}
		delay := 1e3*math.Abs(halfway+0.0005-at) + 0.5
		t.Logf("%s: response %.0f ms, delay within %.1f ms, overshoot %.1f %%", name, response, delay, 100*overshoot)
		if response[0] == 0 || response[0] > 40 || response[1] > 90 || response[2] > 120 || delay > 5 || overshoot > 0.05 {
			t.Errorf("%s is beyond the limits", name)
		}
	}
}

func TestStatus(t *testing.T) {
	out := wave{change: func(t float64, run *recorder.Run, s *recorder.Sample) {
		switch {
		case t >= 0.2 && t < 0.3:
			s.UUsable = false
		case t >= 0.4 && t < 0.5:
			s.UUsable, s.IUsable = false, false
		case t >= 0.6 && t < 0.7:
			s.U = [3]float64{}
		case t >= 0.8:
			s.Synchronised, run.TimeQuality, run.TimeError = false, 7, time.Millisecond
		}
	}}.play(usual, 11.1)
	for at, want := range map[float64]struct {
		stat             c37118.Stat
		voltage, current bool
	}{
		0.1: {2 << 6, true, true}, 0.24: {c37118.DeviceError | 2<<6, false, true}, 0.44: {c37118.Absent | 2<<6, false, false},
		0.64: {2 << 6, true, true}, 0.9: {c37118.Unsynchronised | 5<<6, true, true}, 11: {c37118.Unsynchronised | 5<<6 | 1<<4, true, true},
	} {
		r := out[slices.IndexFunc(out, func(r report) bool { return r.t > at-0.001 })]
		if r.Stat != want.stat || math.IsNaN(r.Phasors[0].X) == want.voltage || math.IsNaN(r.Phasors[3].X) == want.current ||
			(math.Abs(r.Frequency-50) < 0.001) != want.current || (r.quality == 7) != (at > 0.8) {
			t.Errorf("at %v s: STAT %04X, %+v", at, r.Stat, r)
		}
	}
}

func TestLeapSecondFlags(t *testing.T) {
	var s status
	const midnight = 20000 * day
	for _, step := range []struct {
		second  int64
		pending int
		want    uint8
	}{{midnight - 61, 1, 0}, {midnight - 60, 1, c37118.LeapPending}, {midnight, 0, c37118.LeapOccurred}, {midnight + day, 0, 0}} {
		if got := s.leap(step.second, step.pending); got != step.want {
			t.Errorf("%+v gives %02X", step, got)
		}
	}
}

// stalled holds the PMU's goroutine up until it is released.
type stalled struct {
	reports
	release chan struct{}
}

func (s *stalled) Configured(*c37118.Config) { <-s.release }

func TestStalledPMUNeverHoldsUpTheRecorder(t *testing.T) {
	handler := &stalled{release: make(chan struct{})}
	p := Start(Options{Voltage: true}, handler)
	run := &recorder.Run{Rate: 4000, Frequency: 50, Second: epoch, Samples: make([]recorder.Sample, 4000)}
	allocations := testing.AllocsPerRun(9, func() {
		p.Receive(run)
		run.Second++
	})
	close(handler.release)
	if p.Close(); p.Dropped() != 40000-queueSize || len(handler.reports) < 200 || allocations > 0 {
		t.Errorf("%d samples dropped, %d frames, %v allocations", p.Dropped(), len(handler.reports), allocations)
	}
}
