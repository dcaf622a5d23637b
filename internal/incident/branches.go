package incident

import (
	"slices"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/record/inf"
)

// Branch is one of the sets of currents that a bay sums: in a ring or a breaker-and-a-half, each is one breaker's.
type Branch struct {
	Name   string     `json:"name"`
	Pauses [3][]Pause `json:"pauses"`
}

// BreakerAnswer is what one of a bay's several breakers did.
type BreakerAnswer struct {
	Name         string   `json:"name"` // of the source of its currents, or else of their channels
	Breaker      *float64 `json:"breaker_s"`
	InterruptedA float64  `json:"interrupted_a"` // by the heaviest pole
}

// currentSet is the CFG's numbers of a branch's phases.
type currentSet struct {
	name    string
	numbers []int
}

// summedSets returns the sets whose sum a bay's currents are, or nil if they are no sum.
func summedSets(measured []int, c *comtrade.Config, info *gost.Info, own *inf.Details) (sets []currentSet) {
	if len(measured)%3 != 0 {
		return nil // two CTs
	}
	parts := slices.Collect(slices.Chunk(measured, 3))
	if len(parts) == 1 {
		parts = recordedParts(measured, c, info)
	}
	all := slices.Concat(parts...)
	for _, numbers := range parts {
		set := currentSet{analysis.Name(c, [3]int(numbers)), numbers}
		for i := 0; own != nil && i < len(own.Sources); i++ {
			fed := slices.DeleteFunc(slices.Clone(all), func(n int) bool { return !slices.Contains(own.Sources[i].Channels, n) })
			if slices.Equal(fed, numbers) {
				set.name = own.Sources[i].Name
			}
		}
		sets = append(sets, set)
	}
	return sets
}

// recordedParts finds the parts of a sum that has channels of its own: in an INF of GOST R 58601 they come before it.
func recordedParts(sum []int, c *comtrade.Config, info *gost.Info) [][]int {
	absent := func(number int) bool { return number < 1 || number > len(c.Analogs) }
	for _, object := range info.Objects {
		for _, device := range object.Devices {
			for _, e := range device.Equipment {
				var sets [][]int
				for _, ct := range e.CTs {
					if !slices.ContainsFunc(ct.Channels[:3], absent) {
						sets = append(sets, ct.Channels[:3])
					}
				}
				if n := len(sets); n > 2 && slices.Equal(sets[n-1], sum) {
					return sets[:n-1]
				}
			}
		}
	}
	return nil
}

// breakers lists those of a bay's several breakers whose current was seen to end. If one stayed closed, a backup ended
// its current, so the late ones are left out.
func (s *shot) breakers() (answers []BreakerAnswer) {
	for _, b := range s.view.Branches {
		answer := BreakerAnswer{Name: b.Name}
		var end time.Time
		for p, pauses := range b.Pauses {
			at := slices.IndexFunc(pauses, func(pause Pause) bool {
				return pause.Ended && !pause.brief() && inside(pause.From, latest(s.start, s.trip), s.end.Add(lateTrip))
			})
			if at < 0 {
				continue
			}
			answer.InterruptedA = max(answer.InterruptedA, pauses[at].InterruptedA)
			if len(s.faults) == 0 || s.faulted(p) {
				end = latest(end, pauses[at].From)
			}
		}
		if end.IsZero() {
			continue
		}
		if !s.trip.IsZero() {
			answer.Breaker = new(between(s.trip, end))
		}
		answers = append(answers, answer)
	}
	if s.stuck != nil {
		answers = slices.DeleteFunc(answers, func(a BreakerAnswer) bool { return *a.Breaker > s.breakerLimit() })
	}
	return answers
}

// slowOnes names those of a bay's several breakers that took longer than a limit.
func slowOnes(answers []BreakerAnswer, limit float64) (names []string) {
	for _, a := range answers {
		if a.Breaker != nil && *a.Breaker > limit {
			names = append(names, a.Name)
		}
	}
	return names
}

// stuckOnes names the positions that stayed closed after a trip, while another of the bay's turned to open.
func (t *timeline) stuckOnes(s *shot) (names []string) {
	if len(s.view.Positions) < 2 || s.trip.IsZero() || s.contact.IsZero() || !s.view.covers(s.overdue()) {
		return nil
	}
	until := latest(s.overdue(), s.end.Add(shortestDeadTime))
	for _, name := range s.view.Positions {
		// Its last change up to then tells its state, or else its first one afterwards.
		closed, known := true, false
		for _, change := range t.signals {
			switch {
			case change.Name != name || change.Role != config.RoleBreaker:
			case !change.Time.After(until):
				closed = change.On && change.Time.Before(s.trip)
				known = true
			case !known:
				closed = !change.On
				known = true
			}
		}
		if closed {
			names = append(names, name)
		}
	}
	return names
}
