package c37118

import (
	"math"
	"math/cmplx"
	"slices"
)

// Stat is the STAT word of IEEE C37.118.2-2011, 6.3, table 6.
type Stat uint16

// The parts of Stat.
const (
	ErrorMask      Stat = 0xC000
	DeviceError    Stat = 0x4000 // the state of the data is unknown
	Absent         Stat = 0x8000 // also test mode; with DeviceError, "do not use"
	Unsynchronised Stat = 0x2000
	ConfigChange   Stat = 0x0400
	Modified       Stat = 0x0200
	Since2011      Stat = 0x03C0 // the bits that the 2005 edition reserves
	Undefined      Stat = 0xFFFF // some devices' word for a block with no data; its bits are no flags
	ByArrival      Stat = 0x1000 // the timestamp is a concentrator's guess
)

// StatOf reads the STAT word of a block.
func StatOf(block []byte) Stat { return Stat(order.Uint16(block)) }

// Put writes the STAT word of a block.
func (s Stat) Put(block []byte) { order.PutUint16(block, uint16(s)) }

// Badness ranks the copies of one measurement. It is 0 for good, synchronised data.
func (s Stat) Badness() int { return int(s >> 13) }

// Vector is a phasor in the coordinates that it came in, so that passing it on changes no bit.
// It mirrors one value of PHASORS (IEEE C37.118.2-2011, table 6).
type Vector struct {
	X, Y  float64 // real and imaginary part, or RMS magnitude and radians; NaN if absent
	Polar bool
}

// Rectangular makes a Vector of a complex number.
func Rectangular(z complex128) Vector { return Vector{X: real(z), Y: imag(z)} }

// Complex returns the phasor as a complex number.
func (v Vector) Complex() complex128 {
	if v.Polar {
		return cmplx.Rect(v.X, v.Y)
	}
	return complex(v.X, v.Y)
}

// Parts returns magnitude and angle if polar is set, else the real and the imaginary part.
func (v Vector) Parts(polar bool) (x, y float64) {
	switch {
	case polar == v.Polar:
		return v.X, v.Y
	case polar:
		return cmplx.Polar(v.Complex())
	}
	z := v.Complex()
	return real(z), imag(z)
}

// Values is one PMU's block in primary units. What is absent is NaN.
// It mirrors the fields that repeat for each PMU in IEEE C37.118.2-2011, 6.3, table 5.
type Values struct {
	Stat      Stat
	Phasors   []Vector
	Frequency float64 // Hz
	ROCOF     float64 // Hz/s
	Analogs   []float64
	Digitals  []uint16
}

const (
	absentCount = 0x8000
	angleStep   = 1e-4
	hertzStep   = 1e-3
	rocofStep   = 1e-2
)

// Decode reads a block of p.Size() bytes, and reuses the slices of v.
func (p *PMU) Decode(block []byte, v *Values) {
	in := cursor{data: block}
	v.Stat = Stat(in.uint16())
	v.Phasors = v.Phasors[:0]
	v.Analogs = v.Analogs[:0]
	v.Digitals = v.Digitals[:0]
	for i := range p.Phasors {
		v.Phasors = append(v.Phasors, in.phasor(p.Format, &p.Phasors[i]))
	}
	if p.Format&FloatFrequency != 0 {
		v.Frequency = float64(in.float32())
		v.ROCOF = float64(in.float32())
	} else {
		v.Frequency = float64(p.Nominal) + in.count()*hertzStep
		v.ROCOF = in.count() * rocofStep
	}
	for i := range p.Analogs {
		var raw float64
		if p.Format&FloatAnalogs != 0 {
			raw = float64(in.float32())
		} else {
			raw = in.count()
		}
		v.Analogs = append(v.Analogs, raw*p.Analogs[i].Scale+p.Analogs[i].Offset)
	}
	for range p.Digitals {
		v.Digitals = append(v.Digitals, in.uint16())
	}
}

func (c *cursor) count() float64 {
	if raw := c.uint16(); raw != absentCount {
		return float64(int16(raw))
	}
	return math.NaN()
}

func (c *cursor) phasor(format Format, channel *Phasor) Vector {
	v := Vector{Polar: format&Polar != 0}
	switch {
	case format&FloatPhasors != 0:
		v.X = float64(c.float32())
		v.Y = float64(c.float32())
	case v.Polar:
		v.X = float64(c.uint16())
		v.Y = c.count() * angleStep
	default:
		v.X = c.count()
		v.Y = c.count()
	}
	if math.IsNaN(v.X) || math.IsNaN(v.Y) {
		return Vector{math.NaN(), math.NaN(), v.Polar}
	}
	v.X *= channel.Scale
	if !v.Polar {
		v.Y *= channel.Scale
	}
	if channel.AngleOffset != 0 {
		return Rectangular(v.Complex() * cmplx.Rect(1, -channel.AngleOffset))
	}
	return v
}

// Append encodes a block, for a PMU with no angle offsets. A value beyond the range of its integer is written as
// absent, never clipped, and fits is then false.
func (p *PMU) Append(dst []byte, v *Values) (block []byte, fits bool) {
	out := encoder{data: order.AppendUint16(dst, uint16(v.Stat))}
	for i := range p.Phasors {
		out.phasor(p.Format, v.Phasors[i], p.Phasors[i].Scale)
	}
	if p.Format&FloatFrequency != 0 {
		out.floats(v.Frequency, v.ROCOF)
	} else {
		out.count((v.Frequency - float64(p.Nominal)) / hertzStep)
		out.count(v.ROCOF / rocofStep)
	}
	for i := range p.Analogs {
		raw := (v.Analogs[i] - p.Analogs[i].Offset) / p.Analogs[i].Scale
		if p.Format&FloatAnalogs != 0 {
			out.floats(raw)
		} else {
			out.count(raw)
		}
	}
	for i := range p.Digitals {
		out.data = order.AppendUint16(out.data, v.Digitals[i])
	}
	return out.data, !out.overflowed
}

// AppendAbsent encodes the block that stands for data that did not come.
func (p *PMU) AppendAbsent(dst []byte) []byte {
	nan := math.NaN()
	dst, _ = p.Append(dst, &Values{
		Stat: Absent, Frequency: nan, ROCOF: nan,
		Phasors:  slices.Repeat([]Vector{{X: nan, Y: nan}}, len(p.Phasors)),
		Analogs:  slices.Repeat([]float64{nan}, len(p.Analogs)),
		Digitals: make([]uint16, len(p.Digitals)),
	})
	return dst
}

type encoder struct {
	data       []byte
	overflowed bool
}

func (e *encoder) floats(values ...float64) {
	for _, value := range values {
		e.data = appendFloats(e.data, float32(value))
	}
}

func (e *encoder) count(x float64) {
	raw := uint16(absentCount)
	x = math.Round(x)
	if math.Abs(x) <= math.MaxInt16 {
		raw = uint16(int16(x))
	} else if !math.IsNaN(x) {
		e.overflowed = true
	}
	e.data = order.AppendUint16(e.data, raw)
}

func (e *encoder) phasor(format Format, v Vector, scale float64) {
	polar := format&Polar != 0
	x, y := v.Parts(polar)
	x /= scale
	if !polar {
		y /= scale
	}
	switch {
	case format&FloatPhasors != 0:
		e.floats(x, y)
	case polar && x >= 0 && math.Round(x) <= math.MaxUint16 && finite(y):
		e.data = order.AppendUint16(e.data, uint16(math.Round(x)))
		e.count(wrapAngle(y) / angleStep)
	case !polar && math.Round(max(math.Abs(x), math.Abs(y))) <= math.MaxInt16:
		e.count(x)
		e.count(y)
	default:
		e.overflowed = e.overflowed || !math.IsNaN(x) && !math.IsNaN(y)
		e.count(math.NaN())
		e.count(math.NaN())
	}
}

// wrapAngle brings an angle within ±π, but leaves alone the count of 31416, which lies just beyond.
func wrapAngle(radians float64) float64 {
	if math.Abs(radians) <= math.Pi+angleStep/2 {
		return radians
	}
	return math.Remainder(radians, 2*math.Pi)
}
