// Package zone gives the zones of a distance protection as outlines in the R-X plane, from settings or from a RIO file.
package zone

import (
	"errors"
	"math"
	"math/cmplx"
)

// Relay is a distance protection's zones, in ohms per phase.
type Relay struct {
	Zones []Zone `json:"zones"`
	// Secondary says that the ohms are those of the relay's terminals.
	Secondary bool `json:"secondary"`
	// Ratio is primary ohms for each secondary one, where the source tells.
	Ratio float64 `json:"ratio,omitempty"`
	Earth *Earth  `json:"earth,omitempty"`
	// Skipped names the zones whose shape cannot be drawn.
	Skipped []string `json:"skipped,omitempty"`
}

// Zone is one characteristic.
type Zone struct {
	Name string `json:"name"`
	// Loops is all, earth or between, or one loop such as A0 or BC.
	Loops   string       `json:"loops"`
	Seconds *float64     `json:"seconds,omitempty"` // its delay
	Outline [][2]float64 `json:"outline"`
}

// Earth is how a relay compensates its earth loops: by one complex factor, or by a factor for R and one for X.
type Earth struct {
	// K is the real and imaginary parts of the factor, or with Separate, RE/RL and XE/XL.
	K        [2]float64 `json:"k"`
	Separate bool       `json:"separate,omitempty"`
}

// Impedance returns what the relay measures in an earth loop, and the current that it divides by.
func (e Earth) Impedance(voltage, current, residual complex128) (z, loopCurrent complex128) {
	if !e.Separate {
		loopCurrent = current + complex(e.K[0], e.K[1])*residual
		return voltage / loopCurrent, loopCurrent
	}
	// U = R·Ir + jX·Ix is two real equations.
	ir := current + complex(e.K[0], 0)*residual
	ix := current + complex(e.K[1], 0)*residual
	determinant := real(ir * cmplx.Conj(ix))
	return complex(real(voltage*cmplx.Conj(ix))/determinant, imag(voltage*cmplx.Conj(ir))/determinant), ix
}

// Setting is a zone as a setting sheet gives it. With R it is a polygon, and without, a mho circle.
type Setting struct {
	Name string `json:"name" yaml:"name"`
	// Reach is a polygon's reactance, or a circle's diameter.
	Reach  float64 `json:"reach" yaml:"reach"`
	Angle  float64 `json:"angle" yaml:"angle"` // degrees: of the polygon's right side, or of the diameter
	R      float64 `json:"r,omitempty" yaml:"r"`
	REarth float64 `json:"r_earth,omitempty" yaml:"r_earth"` // in place of R for the earth loops
	// Reverse turns it towards the busbar.
	Reverse bool `json:"reverse,omitempty" yaml:"reverse"`
}

// The directional lines of a polygon, in degrees, as many relays leave the factory.
const (
	lowerDirection = -15
	upperDirection = 115
)

// Check says what is wrong with a setting.
func (s Setting) Check() error {
	const largest = 1e5
	switch {
	case !(s.Reach > 0 && s.Reach < largest):
		return errors.New("a zone needs its reach in ohms, above 0")
	case !(s.Angle >= 20 && s.Angle <= 90):
		return errors.New("a zone needs its angle, from 20 to 90 degrees")
	case !(s.R >= 0 && s.R < largest && s.REarth >= 0 && s.REarth < largest):
		return errors.New("a zone's resistive reach must not be negative")
	}
	return nil
}

// Zones returns the setting's characteristic, or two if the earth loops have their own.
func (s Setting) Zones() []Zone {
	if s.REarth == 0 || s.REarth == s.R {
		return []Zone{s.zone("all", s.R)}
	}
	return []Zone{s.zone("between", s.R), s.zone("earth", s.REarth)}
}

func (s Setting) zone(loops string, resistance float64) Zone {
	points := mho(s.Reach, 0, s.Angle)
	if resistance > 0 {
		points, _ = corners([]border{
			{angle: lowerDirection}, {at: complex(resistance, 0), angle: s.Angle}, {at: complex(0, s.Reach), angle: 180}, {angle: upperDirection + 180},
		})
	}
	for i := 0; s.Reverse && i < len(points); i++ {
		points[i] = -points[i]
	}
	return Zone{Name: s.Name, Loops: loops, Outline: outline(points)}
}

func outline(points []complex128) [][2]float64 {
	pairs := make([][2]float64, len(points))
	round := func(ohms float64) float64 { return math.Round(ohms*1e4)/1e4 + 0 }
	for i, p := range points {
		pairs[i] = [2]float64{round(real(p)), round(imag(p))}
	}
	return pairs
}
