package sim

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"
)

func TestStepsSetAmplitudeAndPhase(t *testing.T) {
	s := parse(t, `
steps:
  - duration: 20ms
  - {duration: 20ms, channels: {I: {rms: 1000, angle: -80}, Ic: 0, Ua: {angle: 30}}}
  - {duration: 20ms, channels: {Un: 500, Ib: {rms: 7, for: 20ms}}}
  - duration: 20ms`)
	for _, c := range []struct {
		channel string
		from    float64
		want    complex128
	}{
		{"Ia", 0, polar(400, -20)}, {"Uc", 0, polar(127017.06, 120)}, {"In", 0, 0},
		{"Ib", 0.02, polar(1000, -200)}, {"Ic", 0.02, 0}, {"In", 0.02, -polar(1000, 40)}, {"Ua", 0.02, polar(127017.06, 30)},
		{"Un", 0.04, 500}, {"Ib", 0.04, polar(7, -200)}, {"Ib", 0.06, polar(1000, -200)},
	} {
		closeTo(t, fmt.Sprint(c.channel, " at ", c.from), phasorOf(s, c.channel, c.from), c.want, 0.01)
	}
}

func TestWaveformsFollowTheirFormulas(t *testing.T) {
	cosine := func(rms, turns float64) float64 { return math.Sqrt2 * rms * math.Cos(2*math.Pi*turns) }
	const before = "steps: [{duration: 13ms, channels: {Ia: {rms: 100, angle: 0}}}, {duration: 1s, "
	const start = 0.013
	for step, formula := range map[string]func(dt float64) float64{
		"frequency: 47":                           func(dt float64) float64 { return cosine(100, 50*start+47*dt) },
		"rocof: -2":                               func(dt float64) float64 { return cosine(100, 50*(start+dt)-dt*dt) },
		"channels: {Ia: {frequency: 60}}":         func(dt float64) float64 { return cosine(100, 50*start+60*dt) },
		"channels: {Ia: {offset: 70, tau: 0.1s}}": func(dt float64) float64 { return cosine(100, 50*(start+dt)) + 70*math.Exp(-dt/0.1) },
		"channels: {Ia: {rms: 900, offset: auto}}": func(dt float64) float64 {
			return cosine(900, 50*(start+dt)) - cosine(800, 50*start)*math.Exp(-dt/0.05)
		},
		"channels: {Ia: {dc: 3, harmonics: {5: 0.1}}}": func(dt float64) float64 {
			return 3 + cosine(100, 50*(start+dt)) + cosine(10, 250*(start+dt))
		},
	} {
		s := parse(t, before+step+"}]")
		for dt := 0.0; dt < 1; dt += 0.0371 {
			closeTo(t, fmt.Sprint(step, " after ", dt), complex(s.signals["Ia"].at(start+dt), 0), complex(formula(dt), 0), 1e-6)
		}
	}
}

func TestNoiseHasItsRMS(t *testing.T) {
	s := parse(t, "steps: [{duration: 1s, channels: {Ia: {rms: 0, noise: 5}}}]")
	var squares float64
	for n := range 4000 {
		squares += math.Pow(s.signals["Ia"].at(float64(n)/4000), 2)
	}
	closeTo(t, "the noise", complex(math.Sqrt(squares/4000), 0), 5, 0.2)
}

// The model works in phase quantities. Here the textbook's sequence networks give the same currents.
func TestFaultsAgreeWithSymmetricalComponents(t *testing.T) {
	const km, resistance = 30, 5
	a, e := polar(1, 120), complex(220e3/math.Sqrt(3), 0)
	near1, far1 := 1.2+16i+km*(0.06+0.41i), 2+24i+(120-km)*(0.06+0.41i)
	near0, far0 := 2+20i+km*(0.21+1.25i), 3.5+32i+(120-km)*(0.21+1.25i)
	parallel := func(x, y complex128) complex128 { return x * y / (x + y) }
	z1, z0 := parallel(near1, far1), parallel(near0, far0)+3*resistance
	twoPhases := e / (z1 + parallel(z1, z0))
	for fault, i := range map[string][3]complex128{ // zero, positive, negative
		"A0":  {e / (2*z1 + z0), e / (2*z1 + z0), e / (2*z1 + z0)},
		"BC":  {0, e / (2*z1 + resistance), -e / (2*z1 + resistance)},
		"BC0": {-twoPhases * z1 / (z1 + z0), twoPhases, -twoPhases * z0 / (z1 + z0)},
		"ABC": {0, e / (z1 + resistance), 0},
	} {
		s := parse(t, fmt.Sprintf("line: {load: 0, far_set: 2}\npublishers: [{svid: a, channels: 16}]\n"+
			"steps: [{duration: 7ms}, {duration: 2s, fault: {type: %s, km: %d, resistance: %d}}]", fault, km, resistance))
		i0, i1, i2 := i[0]*far0/(near0+far0), i[1]*far1/(near1+far1), i[2]*far1/(near1+far1)
		u0, u1, u2 := -i0*(2+20i), e-i1*(1.2+16i), -i2*(1.2+16i)
		for phase, turn := range map[string]complex128{"a": 1, "b": a * a, "c": a} {
			current, back := i0+turn*i1+cmplx.Conj(turn)*i2, cmplx.Conj(turn)
			closeTo(t, fault+" I"+phase, phasorOf(s, "I"+phase, 1.5), current, 0.5)
			closeTo(t, fault+" U"+phase, phasorOf(s, "U"+phase, 1.5), u0+turn*u1+back*u2, 10)
			closeTo(t, fault+" far I"+phase, phasorOf(s, "I"+phase+"2", 1.5), i[0]+turn*i[1]+back*i[2]-current, 0.5)
		}
	}
}

func TestCurrentsNeverJump(t *testing.T) {
	s := parse(t, `
line: {vt: line}
steps:
  - duration: 25ms
  - {duration: 60ms, fault: B0}
  - {duration: 60ms, breaker: B}
  - {duration: 35ms, fault: none}
  - {duration: 600ms, breaker: closed}`)
	const stride, steepest = 1e-5, 3e6 // A/s, which 6.7 kA RMS has
	for _, channel := range []string{"Ia", "Ib", "Ic"} {
		for at := 0.0; at < 0.25; at += stride {
			if jump := s.signals[channel].at(at+stride) - s.signals[channel].at(at); math.Abs(jump) > steepest*stride {
				t.Fatalf("%s jumps by %.0f A at %.5f s", channel, jump, at)
			}
		}
	}
	closeTo(t, "the open pole's current", phasorOf(s, "Ib", 0.16), 0, 0.01)
	closeTo(t, "the open pole's voltage", phasorOf(s, "Ub", 0.16), 0, 0.01)
	closeTo(t, "the load after reclosure", phasorOf(s, "Ib", 0.74), polar(400, -140), 0.1)
	if healthy := cmplx.Abs(phasorOf(s, "Ia", 0.16)); healthy < 200 {
		t.Errorf("a healthy phase carries %.0f A in the dead time", healthy)
	}
}
