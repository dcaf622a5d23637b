package linetest

import (
	"math"
	"slices"
)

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
	b, a1, a2 := k*k*norm, 2*(k*k-1)*norm, (1-math.Sqrt2*k+k*k)*norm
	y, delay := slices.Clone(x), 1/(math.Sqrt2*k)
	y[0], y[1] = x[0]-delay*(x[1]-x[0]), x[1]-delay*(x[1]-x[0])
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
			x[i], held = (next-held)/w.Step, next
		}
	}
}
