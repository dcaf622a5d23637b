package redundancy

import "math"

// Samples are chosen later than they come, so a freeze can be seen whole before its first sample is chosen.

// nextFreeze returns how far to choose, up to end, and whether the publisher in use freezes there.
func (s *Source) nextFreeze(end int64) (until int64, freezes bool) {
	in := s.inputs[s.active]
	other := s.inputs[s.active.other()]
	span := int64(s.config.FrozenAfter)
	if span == 0 || s.inputs[Backup] == nil || in.isFrozen() || s.cursor+span > min(in.end, other.end) {
		return end, false
	}
	half := max(span/2, 1)
	until = min(end, s.cursor+half)
	if !s.mayStandStill(until, until+half) {
		return until, false
	}
	for n := s.cursor; n < until; n++ {
		if n+span <= other.end && s.stillFor(s.active, n) >= span && s.oneClock(in.at(n), other.at(n)) {
			return n, true
		}
	}
	return until, false
}

// mayStandStill is the quick test: some channel of the publisher in use is the same in two samples, and the other's is not.
func (s *Source) mayStandStill(first, second int64) bool {
	in := s.inputs[s.active]
	other := s.inputs[s.active.other()]
	if second >= in.end || in.at(first) == absent || in.at(second) == absent {
		return true
	}
	unknown := other.at(first) == absent || other.at(second) == absent
	before, after := in.rows.Row(first), in.rows.Row(second)
	for channel := range in.members {
		if before[channel] == after[channel] && (unknown || other.rows.Row(first)[channel] != other.rows.Row(second)[channel]) {
			return true
		}
	}
	return false
}

// mayFreeze holds where samples that have yet to come decide whether a publisher freezes at sample n.
func (s *Source) mayFreeze(n int64) bool {
	arrived := min(s.inputs[Primary].end, s.inputs[Backup].end)
	if s.config.FrozenAfter == 0 || n+int64(s.config.FrozenAfter) <= arrived {
		return false
	}
	for role, in := range s.inputs {
		if !in.isFrozen() && n+s.stillFor(Role(role), n) >= arrived {
			return true
		}
	}
	return false
}

// stillFor is for how many samples from n on, up to FrozenAfter, a channel keeps a value that is far from the other publisher's.
// It counts for nothing if the other's has come to rest too by then, as a breaker's current does.
func (s *Source) stillFor(role Role, n int64) (longest int64) {
	in := s.inputs[role]
	other := s.inputs[role.other()]
	if in.at(n) == absent || other.at(n)&rightMode == 0 {
		return 0
	}
	span := int64(s.config.FrozenAfter)
	for channel, value := range in.rows.Row(n)[:len(in.members)] {
		swing := swingFloors * s.config.Divergence.Floors[channel]
		theirs := other.rows.Row(n)[channel]
		if math.Abs(float64(value)-float64(theirs)) <= swing || other.gradeAt(n, channel) != good || value == 0 && !s.isSetAtZero(in, n, channel) {
			continue
		}
		if still := in.keeps(n, channel, span); still < span || other.end < n+span || other.moves(n+span/2, n+span, channel, swing) {
			longest = max(longest, still)
		}
	}
	return longest
}

// keeps counts the samples from n on, up to a limit, over which a channel is good and has one value. Lost ones count too.
func (in *Input) keeps(n int64, channel int, limit int64) int64 {
	value := in.rows.Row(n)[channel]
	end := n
	for end < min(n+limit, in.end) && (in.at(end) == absent || in.rows.Row(end)[channel] == value && in.gradeAt(end, channel) == good) {
		end++
		if end-n >= 2 && in.at(end-1) == absent && in.at(end-2) == absent { // a gap shows nothing
			return 0
		}
	}
	return end - n
}

// moves reports whether a channel's good samples in a span lie more than a swing apart.
func (in *Input) moves(from, to int64, channel int, swing float64) bool {
	least, most := math.Inf(1), math.Inf(-1)
	for n := from; n < min(to, in.end); n++ {
		if in.at(n) != absent && in.gradeAt(n, channel) == good {
			value := float64(in.rows.Row(n)[channel])
			least, most = min(least, value), max(most, value)
		}
	}
	return most-least > swing
}

func (s *Source) isSetAtZero(in *Input, n int64, channel int) bool {
	groups := s.config.Divergence.Groups
	zeros := 0
	for i, value := range in.rows.Row(n)[:len(in.members)] {
		if groups[i] == groups[channel] && value == 0 {
			zeros++
		}
	}
	return zeros >= phasesInSet
}

// foreseeFreeze counts a publisher as frozen from the cursor on, until its probes have had the time to agree.
func (s *Source) foreseeFreeze(in *Input) {
	in.motion.frozen = true
	in.motion.foreseenUntil = s.cursor + int64(s.config.FrozenAfter) + 2*compareEvery
	s.settled = false
}
