package locate

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
)

// Section is a stretch of a line with one conductor and layout. Without a capacitance it has the line's.
type Section struct {
	LengthKM float64    `json:"length_km"`
	Z1       [2]float64 `json:"z1"`
	Z0       [2]float64 `json:"z0"`
	C1       float64    `json:"c1,omitzero"`
	C0       float64    `json:"c0,omitzero"`
}

// Tower is a tower's name or number, and its distance along the line.
type Tower struct {
	Name string  `json:"name"`
	KM   float64 `json:"km"`
}

// Completed returns the line with its sections' mean impedances, and their length unless it has one.
func (l Line) Completed() Line {
	var sum Section
	for _, s := range l.Sections {
		sum.LengthKM += s.LengthKM
		for k := range 2 {
			sum.Z1[k] += s.Z1[k] * s.LengthKM
			sum.Z0[k] += s.Z0[k] * s.LengthKM
		}
	}
	if !(sum.LengthKM > 0) {
		return l
	}
	l.LengthKM = cmp.Or(l.LengthKM, sum.LengthKM)
	for k := range 2 {
		l.Z1[k] = sum.Z1[k] / sum.LengthKM
		l.Z0[k] = sum.Z0[k] / sum.LengthKM
	}
	return l
}

// lengthSlack is the share of a line's length by which its parts may miss it, through rounding.
const lengthSlack = 0.005

// ValidateSections says what is impossible in the sections.
func (l Line) ValidateSections() error {
	total := 0.0
	for i, s := range l.Sections {
		if err := (Line{LengthKM: s.LengthKM, Z1: s.Z1, Z0: s.Z0, C1: s.C1, C0: s.C0}).Validate(); err != nil {
			return fmt.Errorf("section %d: %w", i+1, err)
		}
		total += s.LengthKM
	}
	if len(l.Sections) > 0 && math.Abs(total-l.LengthKM) > lengthSlack*l.LengthKM {
		return fmt.Errorf("the sections add up to %.6g km, and the line's length is %.6g km", total, l.LengthKM)
	}
	return nil
}

// ValidateTowers says what is impossible in the list of towers.
func (l Line) ValidateTowers() error {
	for i, tower := range l.Towers {
		switch {
		case tower.Name == "":
			return fmt.Errorf("tower %d of the list has no name", i+1)
		case !(tower.KM >= 0 && tower.KM <= (1+lengthSlack)*l.LengthKM):
			return fmt.Errorf("tower %q is at %g km, off the line of %g km", tower.Name, tower.KM, l.LengthKM)
		case i > 0 && tower.KM <= l.Towers[i-1].KM:
			return fmt.Errorf("tower %q is no farther than the one before it: list them from this end", tower.Name)
		}
	}
	return nil
}

// Between names the last tower at or before one distance, and the first after another. A line's end has no name.
func (l Line) Between(fromKM, toKM float64) (names [2]string) {
	for _, tower := range l.Towers {
		if tower.KM <= fromKM {
			names[0] = tower.Name
		} else if tower.KM >= toKM {
			names[1] = tower.Name
			break
		}
	}
	return names
}

// Reversed returns the line as its other end sees it.
func (l Line) Reversed() Line {
	l.RemoteSource = [2]float64{}
	l.Sections = slices.Clone(l.Sections)
	slices.Reverse(l.Sections)
	l.Towers = slices.Clone(l.Towers)
	slices.Reverse(l.Towers)
	for i := range l.Towers {
		l.Towers[i].KM = max(0, l.LengthKM-l.Towers[i].KM)
	}
	return l
}

// upTo yields the uniform parts between this end and a distance. The first and the last section go on past the ends.
func (l Line) upTo(km float64) iter.Seq[Section] {
	return func(yield func(Section) bool) {
		if len(l.Sections) == 0 {
			yield(Section{km, l.Z1, l.Z0, l.C1, l.C0})
			return
		}
		left := km
		for i, part := range l.Sections {
			last := i == len(l.Sections)-1 || left <= part.LengthKM
			if last {
				part.LengthKM = left
			}
			if part.C1 == 0 {
				part.C1 = l.C1
				part.C0 = l.C0
			}
			if !yield(part) || last {
				return
			}
			left -= part.LengthKM
		}
	}
}

// susceptance returns that of the whole line's positive sequence, in siemens.
func (l Line) susceptance(frequency float64) (total float64) {
	for part := range l.upTo(l.LengthKM) {
		total += 2 * math.Pi * frequency * part.C1 * 1e-9 * part.LengthKM
	}
	return total
}
