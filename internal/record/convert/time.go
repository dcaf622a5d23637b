package convert

import (
	"fmt"
	"math"
	"time"

	"github.com/svrec/svrec/comtrade"
)

const lastBinaryStamp = math.MaxUint32 - 1

// stampSurvey learns what a record's timestamps need.
type stampSurvey struct {
	beyondBinary, absent, fell bool
	finerThanMicroseconds      bool // the times are
	last                       int64
}

func (s *stampSurvey) add(row *comtrade.Row) {
	microseconds := row.Time * 1e6
	s.finerThanMicroseconds = s.finerThanMicroseconds || math.Abs(microseconds-math.Round(microseconds)) > 1e-5
	if row.Stamp == comtrade.NoStamp {
		s.absent = true
		return
	}
	s.beyondBinary = s.beyondBinary || row.Stamp < 0 || row.Stamp > lastBinaryStamp
	s.fell = s.fell || row.Stamp < s.last
	s.last = row.Stamp
}

// planTime keeps the timestamps where the new form can hold them, and otherwise makes them from the rows' times.
func (c *conversion) planTime(stamps *stampSurvey) {
	from := &c.from.Config
	to := &c.to
	unit := from.StampUnit()
	if to.Nanoseconds && to.Revision < from.Revision {
		to.Nanoseconds = false
		if from.Start.Nanosecond()%1000 != 0 || from.Trigger.Nanosecond()%1000 != 0 {
			c.note("the times of the first sample and of the trigger are rounded to %v", time.Microsecond)
		}
	}
	sameUnit := func() bool { return math.Abs(to.StampUnit()/unit-1) < 1e-12 }
	if to.Revision == 1991 {
		to.TimeMultiplier = 1
	} else if !sameUnit() {
		to.TimeMultiplier *= math.Pow(10, math.Round(math.Log10(unit/to.StampUnit())))
	}
	binary := to.Type != comtrade.ASCII
	byStamps := len(to.Rates) == 0
	mayHaveWrapped := stamps.fell && from.Type != comtrade.ASCII
	c.restamp = !sameUnit() || binary && stamps.beyondBinary || byStamps && stamps.absent || !binary && mayHaveWrapped
	if !c.restamp {
		return
	}
	for binary && to.Revision > 1991 && c.from.Duration/to.StampUnit() > lastBinaryStamp {
		to.TimeMultiplier *= 10
	}
	exact := sameUnit() || to.StampUnit() <= 1e-6*(1+1e-12) && !stamps.finerThanMicroseconds
	if byStamps && !exact {
		c.losses = append(c.losses, fmt.Sprintf("sample times are rounded to %.3g µs", to.StampUnit()*1e6))
	} else {
		c.note("the timestamps are made anew from the samples' times, counting from 0")
	}
}
