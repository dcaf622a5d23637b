package formula

import (
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/analysis/wave"
)

var names = Names{
	Units:    []string{"V", "V", "V", "A", "A", "A", "V"},
	Statuses: 1,
	Derived:  map[string]string{"X1": "A1 - A2", "X2": "X3", "X3": "X2 + 1", "X4": strings.Repeat("X1+", 30) + "X1"},
}

// samples has balanced voltages of 100 V, and 30 A in phase A alone, lagging by 60°, from 0.1 s on.
// A7 is A1 sampled 100 µs late.
func samples(count int) Samples {
	times := make([]float64, count)
	for i := range times {
		times[i] = float64(i) / 4000
	}
	sinusoids := [][2]float64{{100, 0}, {100, -120}, {100, 120}, {30, -60}, {0, 0}, {0, 0}, {100, 0}}
	analog := func(channel int) wave.Signal {
		s := wave.Signal{T: times}
		if channel == 7 {
			s.Skew = 100e-6
		}
		s.X = each(times, func(t float64) float64 {
			if channel == 4 && t < 0.1 {
				return 0
			}
			return math.Sqrt2 * sinusoids[channel-1][0] * math.Cos(100*math.Pi*(t+s.Skew)+sinusoids[channel-1][1]*math.Pi/180)
		})
		return s
	}
	status := func(int) []float64 { return each(times, func(t float64) float64 { return math.Floor(t * 10) }) }
	return Samples{times, 50, analog, status}
}

func evaluate(t *testing.T, text string) (*Formula, Value) {
	t.Helper()
	f, err := Parse(text, names)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return f, f.Evaluate(samples(800))
}

func TestValuesAndUnits(t *testing.T) {
	for _, c := range []struct {
		text, unit string
		want       float64
	}{
		{"1 + 2*3 - 8/4/2", "", 6},
		{"-2^2 + 2^-1 + 1.5e1", "", 11.5},
		{"1 - D1", "", 0},
		{"А1 × 2", "V", 200 * math.Sqrt2},
		{"rms(X1)", "V", 100 * math.Sqrt(3)},
		{"fund(a1 + a2 + a3)", "V", 0},
		{"rms(A1) / rms(A4)", "Ω", 100.0 / 30},
		{"A1 * A4", "W", 3000},
		{"sqrt(abs(-16))", "", 4},
		{"angle(A4; A1)", "°", -60},
		{"freq(X1)", "Hz", 50},
		{"rms(seq1(A1, A2, A3))", "V", 100},
		{"rms(seq2(A1, A2, A3))", "V", 0},
		{"seq0(A4, A5, A6)", "A", 5 * math.Sqrt2},
		{"p(A1, A4, A2, A5, A3, A6)", "W", 1500},
		{"q(A1, A4)", "var", 1500 * math.Sqrt(3)},
		{"s(A1, A4)", "VA", 3000},
	} {
		f, v := evaluate(t, c.text)
		if got := v.At(0.18); !(math.Abs(got-c.want) < 1e-3) || f.Unit != c.unit {
			t.Errorf("%s = %g %s, want %g %s", c.text, got, f.Unit, c.want, c.unit)
		}
	}
}

func TestSequenceComponentSettlesInOneCycle(t *testing.T) {
	_, v := evaluate(t, "-(6 * seq2(A4, A5, A6) / 2)")
	if got, want := v.Phasor(0.125, 50), cmplx.Rect(30, 2*math.Pi/3); !(cmplx.Abs(got-want) < 1e-3) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSkewedChannelsAreAligned(t *testing.T) {
	if _, v := evaluate(t, "rms(A1 - A7)"); !(v.At(0.1) < 0.1) {
		t.Errorf("%g V remain; without alignment it would be 3.1", v.At(0.1))
	}
}

func TestDivisionByZeroIsMissing(t *testing.T) {
	if _, v := evaluate(t, "A1 / A5"); !math.IsNaN(v.X[0]) {
		t.Errorf("got %g", v.X[0])
	}
}

var refusals = map[string]string{
	"":                        "ends where a signal",
	"A1 A2":                   `"A2" where an operator`,
	"(A1":                     `ends where ")"`,
	"A8":                      "no signal A8",
	"D2 + X9":                 "no signal D2",
	"X2":                      "X2 is computed from itself",
	"X4 * X4":                 "more than 200 parts",
	"seq1(A1)":                "write seq1 as seq1(a, b, c)",
	"rms A1":                  `where "("`,
	"inf":                     `"inf" where a signal`,
	"(0,5) * A1":              "decimals with a point",
	strings.Repeat("(", 50):   "nested more than 40",
	strings.Repeat("1", 2001): "longer than 2000",
}

func TestRefusals(t *testing.T) {
	for text, want := range refusals {
		if _, err := Parse(text, names); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzFormula(f *testing.F) {
	for text := range refusals {
		f.Add(text, "A1")
	}
	f.Add("p(A1, X1) ^ 2 / -seq2(A1, X1, D1) + freq(angle(1, A7))", "3 * seq0(A4, A5, A6)")
	data := samples(100)
	f.Fuzz(func(t *testing.T, text, derived string) {
		parsed, err := Parse(text, Names{names.Units, 1, map[string]string{"X1": derived}})
		if err != nil {
			return
		}
		v := parsed.Evaluate(data)
		v.Phasor(0.02, 50)
		if len(v.X) != len(data.Times) {
			t.Errorf("%d values", len(v.X))
		}
		if again, err := Parse(parsed.String(), names); err == nil && again.String() != parsed.String() {
			t.Errorf("%s became %s", parsed, again)
		}
	})
}
