package zone

import (
	"math"
	"math/cmplx"
	"slices"
)

const (
	degreesPerStep = 5
	tiny           = 1e-9
)

// border is an endless straight line through a point, or with a radius, an arc around it.
type border struct {
	at     complex128
	angle  float64 // degrees: of the line, or where the arc starts
	sweep  float64 // of the arc, anticlockwise
	radius float64
	right  bool // the zone lies to its right
}

func polar(size, degrees float64) complex128 { return cmplx.Rect(size, degrees*math.Pi/180) }

func degrees(z complex128) float64 { return cmplx.Phase(z) * 180 / math.Pi }

func cross(a, b complex128) float64 { return imag(cmplx.Conj(a) * b) }

// turn brings an angle within (0, 360], or within [-360, 0) for a clockwise one.
func turn(angle float64, clockwise bool) float64 {
	if clockwise {
		return -turn(-angle, false)
	}
	return 360 - math.Mod(math.Mod(-angle, 360)+360, 360)
}

func (b border) isCircle() bool { return b.radius > 0 && math.Abs(b.sweep) > 360-tiny }

func (b border) points() []complex128 {
	steps := max(1, int(math.Ceil(math.Abs(b.sweep)/degreesPerStep)))
	points := make([]complex128, steps+1)
	for i := range points {
		points[i] = b.at + polar(b.radius, b.angle+b.sweep*float64(i)/float64(steps))
	}
	return points
}

// mho is a circle whose diameter runs from offset behind the origin to reach ahead of it.
func mho(reach, offset, angle float64) []complex128 {
	return border{at: polar((reach-offset)/2, angle), radius: math.Abs(reach+offset) / 2, angle: angle, sweep: 360}.points()
}

// lens is two arcs on the chord of a mho, a width apart. Wider than it is long, it is a tomato.
func lens(reach, offset, width, angle float64) []complex128 {
	half, bulge := (reach+offset)/2, width/2
	radius := (half*half + bulge*bulge) / (2 * bulge)
	spread := 2 * math.Atan2(bulge, half) * 180 / math.Pi
	var points []complex128
	for _, side := range []float64{angle - 90, angle + 90} {
		centre := polar((reach-offset)/2, angle) + polar(bulge-radius, side)
		points = append(points, border{at: centre, radius: radius, angle: side - spread, sweep: 2 * spread}.points()...)
	}
	return points
}

// corners follows borders that are listed in their order around a zone. It fails where they leave it open.
func corners(borders []border) (points []complex128, closed bool) {
	if at := slices.IndexFunc(borders, border.isCircle); at >= 0 {
		return cutCircle(borders[at], slices.Delete(slices.Clone(borders), at, at+1))
	}
	for i, b := range borders {
		next := borders[(i+1)%len(borders)]
		switch {
		case b.radius > 0:
			points = append(points, b.trimmed(borders[(i+len(borders)-1)%len(borders)], next).points()...)
		case next.radius == 0:
			along, other := polar(1, b.angle), polar(1, next.angle)
			if sine := cross(along, other); math.Abs(sine) > tiny {
				points = append(points, b.at+along*complex(cross(next.at-b.at, other)/sine, 0))
			} else if math.Abs(cross(along, next.at-b.at)) > 1e-3 {
				return nil, false // parallel, and not one line given twice
			}
		}
	}
	return points, len(points) >= 3
}

// trimmed moves an arc's ends to where its straight neighbours cross it.
func (b border) trimmed(before, after border) border {
	crossing := func(line border, near float64) float64 {
		along := polar(1, line.angle)
		aside := cross(along, line.at-b.at)
		if line.radius > 0 || math.Abs(aside) > b.radius {
			return near
		}
		chord := math.Sqrt(b.radius*b.radius - aside*aside)
		first, second, end := along*complex(chord, aside), along*complex(-chord, aside), polar(b.radius, near)
		if cmplx.Abs(second-end) < cmplx.Abs(first-end) {
			return degrees(second)
		}
		return degrees(first)
	}
	from, to := crossing(before, b.angle), crossing(after, b.angle+b.sweep)
	b.angle, b.sweep = from, turn(to-from, b.sweep < 0)
	return b
}

// cutCircle keeps the part of a circle that lies on the inner side of each line.
func cutCircle(circle border, lines []border) (points []complex128, closed bool) {
	points = circle.points()
	for _, line := range lines {
		if line.radius > 0 {
			return nil, false
		}
		depth := func(p complex128) float64 {
			if line.right {
				return -cross(polar(1, line.angle), p-line.at)
			}
			return cross(polar(1, line.angle), p-line.at)
		}
		var kept []complex128
		for i, p := range points {
			next := points[(i+1)%len(points)]
			if depth(p) >= 0 {
				kept = append(kept, p)
			}
			if depth(p) >= 0 != (depth(next) >= 0) {
				kept = append(kept, p+(next-p)*complex(depth(p)/(depth(p)-depth(next)), 0))
			}
		}
		points = kept
	}
	return points, len(points) >= 3
}
