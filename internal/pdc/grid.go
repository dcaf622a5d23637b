package pdc

import (
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
)

// gridMemory spans two tops of the second, at which a stream of any rate has a frame.
const gridMemory = 2*time.Second + 100*time.Millisecond

// grid picks the frame that stands for each reporting instant, when a device sends more than its configuration says.
// It judges by the timestamps so far, so that no frame waits for the next.
type grid struct {
	last    int64
	exact   [2]int64      // the latest two timestamps that were right on an instant, the older first
	crowded int64         // the latest that came much less than a period after another,
	spacing time.Duration // and by how much
}

// admits is false for a frame that is not the one of its instant.
func (g *grid) admits(s *c37118.Sample) bool {
	rate := s.Config.Rate
	recent := func(at int64) bool { return at != 0 && time.Duration(s.Time-at).Abs() < gridMemory }
	first := !recent(g.last)
	if spacing := time.Duration(s.Time - g.last); spacing > 0 && spacing < rate.Step()*3/4 {
		g.crowded = s.Time
		g.spacing = spacing
	}
	g.last = s.Time
	offset := time.Duration(s.Time - rate.Slot(s.Time))
	rounding := 2*time.Microsecond + time.Second/time.Duration(s.Config.TimeBase)
	switch {
	case offset.Abs() <= min(rounding, rate.Step()/8):
		g.exact = [2]int64{g.exact[1], s.Time}
		return true
	case recent(g.exact[0]) && rate.OffGrid(s.Time):
		return false
	case recent(g.crowded):
		return offset.Abs() <= g.spacing/2
	}
	return !first || rate <= 1 || offset > -rate.Step()/4 // a nearer one may follow
}
