package scl

import (
	"cmp"
	"math"
	"math/cmplx"
)

// LineData is what the settings of a ZLIN or an RFLO tell of a line.
type LineData struct {
	Origin   string // the logical node
	LengthKM float64
	Z1, Z0   complex128 // ohm/km
	Doubt    string     // what was guessed, if anything
}

func (r *reader) readLineData(doc *document) {
	for _, ied := range doc.IEDs {
		for _, d := range ied.Devices {
			for _, n := range d.Nodes {
				if n.Class == "ZLIN" || n.Class == "RFLO" {
					r.readLine(nodeRef{ied.Name, d.Inst, n.Prefix, n.Class, n.Inst})
				}
			}
		}
	}
}

func (r *reader) readLine(ref nodeRef) {
	place := r.placeOf(ref)
	// The name holds the unit, so a multiplier k only repeats it.
	length := number(cmp.Or(r.value(ref, "LinLenkm.setMag.f"), r.value(ref, "LinLenKm.setMag.f"),
		r.value(ref, "LinLenkm.setMag.i"), r.value(ref, "LinLenKm.setMag.i")))
	z1 := r.impedance(ref, "Ps", "1")
	z0 := r.impedance(ref, "Zer", "0")
	if place.Bay == nil || length <= 0 || min(imag(z1), imag(z0)) <= 0 || min(real(z1), real(z0)) < 0 {
		return
	}
	line := &LineData{Origin: ref.IED + ref.Device + "/" + ref.Prefix + ref.Class + ref.Inst, LengthKM: length, Z1: z1, Z0: z0}
	usual := func(ohmsPerKM float64) bool { return ohmsPerKM >= 0.07 && ohmsPerKM <= 0.8 }
	if !usual(imag(z1)/length) && usual(imag(z1)) {
		line.Doubt = "the impedances are too small for the whole line, and are taken as ohm/km"
	} else {
		line.Z1 /= complex(length, 0)
		line.Z0 /= complex(length, 0)
	}
	if !usual(imag(line.Z1)) {
		line.Doubt = "the reactance is unusual; the file may give secondary ohms"
	}
	if place.Guessed {
		line.Doubt = cmp.Or(line.Doubt, "the node has no link to the bay, but its IED has")
	}
	if known := place.Bay.Line; known == nil || known.Doubt != "" && line.Doubt == "" {
		place.Bay.Line = line
	}
}

// impedance reads one sequence by its names in editions 2 and 1, as R and X or as magnitude and angle.
func (r *reader) impedance(ref nodeRef, second, first string) complex128 {
	if x := r.firstSetting(ref, "X"+second, "X"+first); x != 0 {
		return complex(r.firstSetting(ref, "R"+second, "R"+first), x)
	}
	degrees := r.firstSetting(ref, "Z"+second+"Ang", "Z"+first+"Ang")
	return cmplx.Rect(r.firstSetting(ref, "Z"+second+"Mag", "Z"+first+"Mag"), degrees*math.Pi/180)
}
