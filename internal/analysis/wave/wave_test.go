package wave

import (
	"math"
	"math/cmplx"
	"testing"
)

func sampled(rate, seconds float64, f func(t float64) float64) Signal {
	var s Signal
	for i := range int(rate * seconds) {
		t := float64(i) / rate
		s.T, s.X = append(s.T, t), append(s.X, f(t))
	}
	return s
}

func tone(phasor complex128, frequency float64) func(float64) float64 {
	return func(t float64) float64 { return math.Sqrt2 * real(phasor*cmplx.Rect(1, 2*math.Pi*frequency*t)) }
}

var reference = cmplx.Rect(1000, 0.7)

func wantPhasor(t *testing.T, name string, got complex128, tolerance float64) {
	t.Helper()
	if !(Abs(got-reference) <= tolerance*Abs(reference)) {
		t.Errorf("%s: got %.2f, want %.2f", name, got, reference)
	}
}

func TestFitRemovesTheDecayingOffset(t *testing.T) {
	for _, rate := range []float64{600, 1000, 4000, 14400, 1e6} {
		for _, tau := range []float64{0.003, 0.01, 0.04, 0.3} {
			s := sampled(rate, 0.08, func(t float64) float64 { return tone(reference, 50)(t) + 1400*math.Exp(-t/tau) })
			wantPhasor(t, "one cycle", s.PhasorAt(0.021, 50), 2e-3)
			wantPhasor(t, "three cycles", s.Fit(0.001, 0.061, 50).Phasor, 2e-4)
		}
	}
}

func TestPhasorOffNominalWithHarmonics(t *testing.T) {
	for _, f := range []float64{4, 17, 45, 49.2, 55, 75} {
		s := sampled(4000, 2, func(t float64) float64 { return tone(reference, f)(t) + tone(80i, 3*f)(t) + tone(50, 5*f)(t) })
		if got := s.FrequencyNear(1, 50); math.Abs(got-f) > 0.005 {
			t.Errorf("FrequencyNear = %v, want %v", got, f)
		}
		if got := s.SlidingFrequency([]float64{1.5})[0]; !(math.Abs(got-f) <= 0.005) {
			t.Errorf("SlidingFrequency = %v, want %v", got, f)
		}
		wantPhasor(t, "at an instant", s.PhasorAt(1, f), 3e-3)
		wantPhasor(t, "sliding", s.SlidingPhasor([]float64{1}, f)[0], 1e-3)
	}
}

func TestNoFrequencyWithoutASignal(t *testing.T) {
	s := sampled(4000, 1, func(t float64) float64 {
		if t > 0.5 {
			return 0
		}
		return tone(reference, 50)(t)
	})
	if got := s.SlidingFrequency([]float64{0.01, 0.4, 0.7}); !math.IsNaN(got[0]) || math.Abs(got[1]-50) > 0.01 || !math.IsNaN(got[2]) {
		t.Errorf("got %v, want NaN, 50, NaN", got)
	}
}

func TestSkewAndSeveralRates(t *testing.T) {
	s := Signal{Skew: 300e-6}
	for at := 0.0; at < 0.2; at += map[bool]float64{true: 1.0 / 5000, false: 1.0 / 1200}[at < 0.1] {
		s.T, s.X = append(s.T, at), append(s.X, tone(reference, 50)(at+s.Skew))
	}
	wantPhasor(t, "fit", s.PhasorAt(0.11, 50), 1e-6)
	wantPhasor(t, "sliding", s.SlidingPhasor([]float64{0.11}, 50)[0], 5e-3)
}

func TestGaps(t *testing.T) {
	s := sampled(4000, 0.2, tone(reference, 50))
	s.X[100] = math.NaN()
	for i := 400; i < 440; i++ {
		s.X[i] = math.NaN()
	}
	rms := s.SlidingRMS([]float64{0.01, 0.03, 0.105, 0.12, 0.14, 0.3}, 50)
	for i, known := range []bool{false, true, false, false, true, false} {
		if known != (math.Abs(rms[i]-1000) < 1) || known == math.IsNaN(rms[i]) {
			t.Errorf("RMS %d = %v, known should be %v", i, rms[i], known)
		}
	}
	if fit := s.Fit(0.02, 0.04, 50); fit.Missing != 1 || Abs(fit.Phasor-reference) > 1e-3 {
		t.Errorf("over one missing sample: %+v", fit)
	}
	if got := s.PhasorAt(0.115, 50); !cmplx.IsNaN(got) {
		t.Errorf("over a long gap: %v", got)
	}
}

func TestSequence(t *testing.T) {
	if got := (Phases{1, Turn * Turn, Turn}).Sequence(); Abs(got.Positive-1)+Abs(got.Negative)+Abs(got.Zero) > 1e-12 {
		t.Errorf("a balanced set gives %v", got)
	}
	p := Phases{3 + 1i, -2, 5i}
	if back := p.Sequence().Phases(); back.Minus(p).Max() > 1e-12 {
		t.Errorf("there and back gives %v", back)
	}
}

func TestSpectrum(t *testing.T) {
	s := sampled(4000, 0.2, func(t float64) float64 { return 70 + tone(reference, 50)(t) + tone(30i, 150)(t) + tone(40, 350)(t) })
	spectrum := s.Spectrum(0.1, 50, 2, 50)
	if len(spectrum) != 40 || Abs(spectrum[0]-70)+Abs(spectrum[3]-30i)+Abs(spectrum[7]-40)+Abs(spectrum[2]) > 0.01 {
		t.Fatalf("got %d orders: %.2f", len(spectrum), spectrum)
	}
	wantPhasor(t, "fundamental", spectrum[1], 1e-6)
	if got := Distortion(spectrum); math.Abs(got-0.05) > 1e-5 {
		t.Errorf("distortion %v, want 0.05", got)
	}
	if got := s.Spectrum(0.01, 50, 1, 10); got != nil {
		t.Errorf("before the first cycle ends: %v", got)
	}
}
