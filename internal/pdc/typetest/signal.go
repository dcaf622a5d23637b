package typetest

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/svrec/svrec/internal/pdc/c37118"
)

// The stream of table В.5.
const (
	rate          = c37118.Rate(50)
	rectangular   = c37118.Floats
	polar         = c37118.Floats | c37118.Polar
	wholeRect     = c37118.Format(0)
	wholePolar    = c37118.Polar
	voltageFactor = 500_000 // PHUNIT: 5 V
	currentFactor = 5_000   // 0.05 A
)

var phasorNames = []string{"VA", "VB", "VC", "IA", "IB", "IC"}

// streamConfig describes stream number id, which is also its IDCODE.
func streamConfig(id uint16, format c37118.Format) *c37118.Config {
	pmu := c37118.PMU{Name: fmt.Sprintf("PMU%d", id), ID: id, Format: format, Nominal: 50}
	for i, name := range phasorNames {
		phasor := c37118.Phasor{Name: name, Current: i >= 3, Factor: voltageFactor, Scale: 1}
		if phasor.Current {
			phasor.Factor = currentFactor
		}
		if format&c37118.FloatPhasors == 0 {
			phasor.Scale = float64(phasor.Factor) * c37118.FactorUnit
		}
		pmu.Phasors = append(pmu.Phasors, phasor)
	}
	return &c37118.Config{TimeBase: c37118.Microseconds, Rate: rate, PMUs: []c37118.PMU{pmu}}
}

// measurement is what a stream sends at one instant.
type measurement struct {
	phasors          [6]complex128
	frequency, rocof float64
	stat             c37118.Stat
	quality          uint8
}

var steady = [6]complex128{
	cmplx.Rect(127e3, 0), cmplx.Rect(126e3, -2.1), cmplx.Rect(128e3, 2.08),
	cmplx.Rect(610, -0.4), cmplx.Rect(590, -2.5), cmplx.Rect(630, 1.7),
}

// measure is a slightly unbalanced, swinging system with noise of 0.01 %. No two streams or instants are alike, so a
// block in the wrong place shows. The values are float32, as on the wire.
func measure(id uint16, index int64) (m measurement) {
	seed := uint64(index)<<16 | uint64(id)
	noise := func() float64 { // splitmix64, from -1 to 1
		seed += 0x9E3779B97F4A7C15
		z := (seed ^ seed>>30) * 0xBF58476D1CE4E5B9
		z = (z ^ z>>27) * 0x94D049BB133111EB
		return float64(int64(z^z>>31)) / (1 << 63)
	}
	const hertzOff, swingHertz = 0.02, 0.3
	t := float64(index%(1000*int64(rate))) / float64(rate)
	sin, cos := math.Sincos(2 * math.Pi * swingHertz * t)
	turn := cmplx.Rect(1+0.01*sin, 2*math.Pi*hertzOff*t+0.1*sin+float64(id))
	for i, z := range steady {
		m.phasors[i] = complex128(complex64(z * turn * complex(1+1e-4*noise(), 1e-4*noise())))
	}
	m.frequency = float64(float32(50 + hertzOff + 0.1*swingHertz*cos + 1e-4*noise()))
	m.rocof = float64(float32(-0.2*math.Pi*swingHertz*swingHertz*sin + 1e-3*noise()))
	if (index+int64(id))%37 == 0 {
		m.stat = 0x0800 | c37118.Stat(id%8) // a trigger and its cause
	}
	if index%400 < 20 {
		m.stat = m.stat | c37118.Unsynchronised | 3<<6
		m.quality = 5
	}
	return m
}

// appendBlock encodes a measurement, with v as its scratch space.
func (m *measurement) appendBlock(dst []byte, pmu *c37118.PMU, v *c37118.Values) []byte {
	v.Stat = m.stat
	v.Frequency = m.frequency
	v.ROCOF = m.rocof
	v.Phasors = v.Phasors[:0]
	for _, z := range m.phasors {
		v.Phasors = append(v.Phasors, c37118.Rectangular(z))
	}
	dst, _ = pmu.Append(dst, v) // the factors leave room
	return dst
}
