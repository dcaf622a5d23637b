package linetest

import (
	"math"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/comtrade"
)

// Start is when a written record begins.
var Start = time.Date(2025, 3, 14, 9, 30, 0, 0, time.UTC)

// Config returns the CFG of the waves in primary units, with one status channel, Trip.
func (w Waves) Config() *comtrade.Config {
	c := &comtrade.Config{
		Station: "West", Device: "DFR", Revision: 2013, Type: comtrade.Float32, Frequency: 50, TimeCode: "0", LocalCode: "+3",
		Rates: []comtrade.Rate{{Hz: math.Round(1 / w.Step), Last: int64(len(w.Channels[0]))}},
		Start: Start, Trigger: Start.Add(62 * time.Millisecond), Statuses: []comtrade.Status{{Name: "Trip"}},
	}
	for i, name := range []string{"Ua", "Ub", "Uc", "Ia", "Ib", "Ic", "Parallel"} {
		c.Analogs = append(c.Analogs, comtrade.Analog{Name: name, Unit: "VVVAAAA"[i : i+1], A: 1, Min: -1e9, Max: 1e9})
	}
	return c
}

// Write stores the waves as a record, with Trip set from 0.1 s on, and returns its path. Analog channels past
// the seventh repeat the first seven. units gives what each of those is divided by, if it is not nil.
func (w Waves) Write(t testing.TB, config *comtrade.Config, units []float64) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "record.cfg")
	file, err := comtrade.Create(path, config)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Discard()
	row := config.NewRow()
	for k := range w.Channels[0] {
		for c := range row.Raw {
			value := w.Channels[c%7][k]
			if units != nil {
				value /= units[c%7]
			}
			row.Raw[c] = float64(float32(value))
		}
		row.Stamp = int64(math.Round(float64(k) * w.Step * 1e6))
		row.SetState(0, row.Stamp >= 100_000)
		if err := file.Write(row); err != nil {
			t.Fatal(err)
		}
	}
	if err := file.Close(); err != nil {
		t.Fatal(err)
	}
	return path
}

// Sample returns what a recorder takes at a rate, from a time on, behind a second-order anti-alias filter.
// The voltages are taken skew seconds late.
func (w Waves) Sample(rate, from, skew float64) Waves {
	out := Waves{Step: 1 / rate}
	for c, x := range w.Channels {
		x = lowPass(x, min(0.35*rate*w.Step, 0.2))
		late := 0.0
		if c < 3 {
			late = skew
		}
		for k := range int((float64(len(x)-2)*w.Step - from - skew) * rate) {
			whole, part := math.Modf((from + late + float64(k)/rate) / w.Step)
			out.Channels[c] = append(out.Channels[c], x[int(whole)]*(1-part)+x[int(whole)+1]*part)
		}
	}
	return out
}

// lowPass is a Butterworth filter whose corner is a share of the sampling rate. It starts on the signal's slope.
func lowPass(x []float64, corner float64) []float64 {
	k := math.Tan(math.Pi * corner)
	norm := 1 / (1 + math.Sqrt2*k + k*k)
	b := k * k * norm
	a1 := 2 * (k*k - 1) * norm
	a2 := (1 - math.Sqrt2*k + k*k) * norm
	y := slices.Clone(x)
	delay := 1 / (math.Sqrt2 * k)
	y[0] = x[0] - delay*(x[1]-x[0])
	y[1] = x[1] - delay*(x[1]-x[0])
	for i := 2; i < len(x); i++ {
		y[i] = b*(x[i]+2*x[i-1]+x[i-2]) - a1*y[i-1] - a2*y[i-2]
	}
	return y
}

// Saturate passes the currents through CTs with a resistive burden, whose cores hold flux ampere-seconds.
func (w Waves) Saturate(flux float64) {
	for _, x := range w.Channels[3:6] {
		held := 0.0
		for i := range x {
			next := max(-flux, min(held+x[i]*w.Step, flux))
			x[i] = (next - held) / w.Step
			held = next
		}
	}
}

// ThroughCVT passes the voltages through capacitor VTs that are tuned to a frequency: a capacitance and a reactor
// in series with the burden. The burden is the given multiple of their reactance; the less, the worse the transient.
func (w Waves) ThroughCVT(frequency, burden float64) {
	half := math.Pi * frequency * w.Step // half a step, in radians
	for _, x := range w.Channels[:3] {
		// It starts in the steady state, with the capacitor's voltage a quarter of a cycle behind the current.
		out, held := x[0], -x[int(math.Round(0.25/frequency/w.Step))]/burden
		last := x[0]
		for i := 1; i < len(x); i++ {
			next := (out*(1-half*burden-half*half) + half*burden*(x[i]+last-2*held)) / (1 + half*burden + half*half)
			held += half * (out + next) / burden
			last = x[i]
			out = next
			x[i] = next
		}
	}
}

// Magnetise adds a transformer's inrush from a time on: a pulse a cycle in each phase, which dies away.
func (w Waves) Magnetise(frequency, from, amperes float64) {
	for p, x := range w.Channels[3:6] {
		sign := []float64{1, -1, -1}[p]
		for i := int(from / w.Step); i < len(x); i++ {
			t := float64(i)*w.Step - from
			flux := -math.Cos(2*math.Pi*(frequency*t-float64(p)/3))*sign + []float64{0.9, 0.5, 0.4}[p]*math.Exp(-t/0.4)
			x[i] += sign * amperes * max(0, flux-1.05) * min(1, 4*frequency*t)
		}
	}
}
