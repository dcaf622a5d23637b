package viewer

import (
	"context"
	"errors"
	"math/cmplx"

	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/wave"
	"github.com/svrec/svrec/internal/analysis/zone"
)

const (
	maxLoops    = 6
	locusPoints = 600
	// leastCurrent is the share of a loop's greatest current below which its impedance is only noise.
	leastCurrent = 0.002
)

type lociRequest struct {
	scope
	Loops   []loop       `json:"loops"`
	Line    *locate.Line `json:"line,omitempty"`
	Earth   *zone.Earth  `json:"earth,omitempty"` // a relay's compensation, in place of the line's
	From    float64      `json:"from"`
	To      float64      `json:"to"`
	Cursors [2]float64   `json:"cursors"`
}

type loop struct {
	Voltage string `json:"voltage"`
	Current string `json:"current"`
	// Residual is 3I0. It is added to the current, times the line's zero-sequence compensation factor.
	Residual string `json:"residual,omitempty"`
}

// point is R and X in ohms, or nil.
type point *[2]float64

type locus struct {
	Points  []point `json:"points"`
	Cursors []point `json:"cursors"`
}

type loci struct {
	Loci []locus `json:"loci"`
	Line point   `json:"line"` // its far end
	// PrimaryOhm is what one shows as. Ratio is primary ohms for each secondary one, or 0 if the record does not tell.
	PrimaryOhm float64 `json:"primary_ohm"`
	Ratio      float64 `json:"ratio"`
}

func pointOf(z complex128) point {
	if cmplx.IsNaN(z) || cmplx.IsInf(z) {
		return nil
	}
	return &[2]float64{real(z), imag(z)}
}

func (v *Viewer) loci(ctx context.Context, request lociRequest) (any, error) {
	if len(request.Loops) == 0 || len(request.Loops) > maxLoops {
		return nil, errors.New("loci are drawn for 1 to 6 loops")
	}
	c, err := v.calculator(ctx, request.scope, 0)
	if err != nil {
		return nil, err
	}
	first := c.nearest(request.From)
	last := c.nearest(request.To)
	cursors := [2]float64{c.times[c.nearest(request.Cursors[0])], c.times[c.nearest(request.Cursors[1])]}
	var path []float64
	for row := first; row <= last; row += (last-first)/locusPoints + 1 {
		path = append(path, c.times[row])
	}
	voltage, err := c.signal(request.Loops[0].Voltage)
	if err != nil {
		return nil, err
	}
	frequency := c.frequencyOf(voltage, cursors[0])
	u, i := c.scaleOf(request.Loops[0].Voltage), c.scaleOf(request.Loops[0].Current)
	reply := loci{PrimaryOhm: u.factor(c.secondary) / u.primary / (i.factor(c.secondary) / i.primary)}
	if u.primary != u.secondary {
		reply.Ratio = u.primary / u.secondary / (i.primary / i.secondary)
	}
	var earth zone.Earth
	if line := request.Line; line != nil && line.Validate() == nil {
		z1 := complex(line.Z1[0], line.Z1[1])
		z0 := complex(line.Z0[0], line.Z0[1])
		k := (z0 - z1) / (3 * z1)
		earth.K = [2]float64{real(k), imag(k)}
		reply.Line = pointOf(line.Impedance() * complex(reply.PrimaryOhm, 0))
	}
	if request.Earth != nil {
		earth = *request.Earth
	}
	for _, loop := range request.Loops {
		points, err := c.impedances(loop, earth, cursors, path, frequency)
		if err != nil {
			return nil, err
		}
		reply.Loci = append(reply.Loci, locus{Points: points[2:], Cursors: points[:2]})
	}
	return reply, nil
}

// scaleOf returns the scale of a formula's first channel.
func (c *calculator) scaleOf(text string) scale {
	f, err := c.parse(text)
	if err != nil || len(f.Channels()) == 0 {
		return scale{primary: 1, secondary: 1}
	}
	return c.scales[f.Channels()[0]-1]
}

// impedances returns a loop's points at the two cursors, measured as the phasor diagram does, and then along the path.
// The path is a plain Fourier filter's, which moves smoothly where the window straddles a change.
func (c *calculator) impedances(loop loop, earth zone.Earth, cursors [2]float64, path []float64, frequency float64) ([]point, error) {
	if loop.Residual == "" || earth.K == [2]float64{} {
		loop.Residual = loop.Current
		earth = zone.Earth{}
	}
	var phasors [3][]complex128
	for i, text := range []string{loop.Voltage, loop.Current, loop.Residual} {
		s, err := c.signal(text)
		if err != nil {
			return nil, err
		}
		phasors[i] = append([]complex128{s.Phasor(cursors[0], frequency), s.Phasor(cursors[1], frequency)}, s.Phasors(path, frequency)...)
	}
	impedances := make([]complex128, len(phasors[0]))
	currents := phasors[1]
	greatest := 0.0
	for i, residual := range phasors[2] {
		impedances[i], currents[i] = earth.Impedance(phasors[0][i], currents[i], residual)
		if wave.Abs(currents[i]) > greatest {
			greatest = wave.Abs(currents[i])
		}
	}
	points := make([]point, len(currents))
	for i, current := range currents {
		if wave.Abs(current) > leastCurrent*greatest {
			points[i] = pointOf(impedances[i])
		}
	}
	return points, nil
}
