package aggregate

import (
	"slices"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
)

// slot gathers the blocks of one instant.
type slot struct {
	time    int64
	opened  time.Time
	layout  *Layout
	body    []byte
	choices []choice // by place
	arrived []bool   // by copy
	awaited int      // places that are not settled
}

// choice is the state of one place in a slot.
type choice struct {
	filled, settled bool
	quality         uint8
	badness         int
	number          int // of the copy in use; within a place, lower is better
}

func newSlot(instant int64, now time.Time, l *Layout) *slot {
	s := &slot{
		time: instant, opened: now, layout: l, body: slices.Clone(l.absent),
		choices: make([]choice, len(l.places)), arrived: make([]bool, l.copies),
	}
	for i, p := range l.places {
		if slices.ContainsFunc(p.copies, s.due) {
			s.awaited++
		} else {
			s.choices[i].settled = true
		}
	}
	return s
}

// due tells whether a copy's input reports at this instant; a slower one skips some.
func (s *slot) due(c *blockCopy) bool {
	return s.layout.feeds[c.input].config.Rate.Slot(s.time) == s.time
}

// put offers a block. The better status wins, then the better priority. It returns false if a value did not fit.
func (s *slot) put(c *blockCopy, sample *c37118.Sample) (fits bool) {
	s.arrived[c.number] = true
	block := sample.Body[c.offset:][:c.size]
	chosen := &s.choices[c.place]
	badness := c37118.StatOf(block).Badness()
	if chosen.filled && (badness > chosen.badness || badness == chosen.badness && c.number >= chosen.number) {
		return true
	}
	chosen.filled = true
	chosen.quality = sample.Quality
	chosen.badness = badness
	chosen.number = c.number
	_, fits = c.converter.Append(s.body[:s.layout.places[c.place].offset], block)
	return fits
}

// settle ends the wait for a place, unless a live input may still bring a better copy.
func (s *slot) settle(place int, live func(input int) bool) {
	chosen := &s.choices[place]
	if chosen.settled {
		return
	}
	for _, c := range s.layout.places[place].copies {
		couldWin := chosen.badness > 0 || c.number < chosen.number
		if couldWin && !s.arrived[c.number] && s.due(c) && live(c.input) {
			return
		}
	}
	chosen.settled = true
	s.awaited--
}

// summary returns the worst clock of the blocks in use with all their leap flags, and how many blocks are absent.
func (s *slot) summary() (quality uint8, absent int) {
	for _, c := range s.choices {
		if !c.filled {
			absent++
			continue
		}
		quality = c37118.WorseQuality(quality, c.quality)
	}
	return quality, absent
}
