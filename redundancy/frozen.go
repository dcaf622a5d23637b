package redundancy

import "math"

const (
	// swingFloors is how far the other publisher's channel must have moved, in floors of the Tolerance: 20 A or 200 V in 9-2LE.
	swingFloors = 4
	// phasesInSet keeps a lone channel that only one publisher has wired from counting as frozen.
	phasesInSet = 3
)

// motion watches one publisher for channels that stand still while the other publisher's move.
type motion struct {
	channels []channelMotion
	frozen   bool
	// foreseenUntil ends a freeze that was seen ahead of the probes.
	foreseenUntil int64
}

type channelMotion struct {
	value int32
	since int64 // the first sample with that value
	// otherLeast and otherMost bound what the other publisher has sent since.
	otherLeast, otherMost float64
}

func newMotion(channels int) motion {
	m := motion{channels: make([]channelMotion, channels)}
	for i := range m.channels {
		m.channels[i].restart(math.MinInt32, 0)
	}
	return m
}

func (c *channelMotion) restart(value int32, n int64) {
	*c = channelMotion{value: value, since: n, otherLeast: math.MaxInt32, otherMost: math.MinInt32}
}

// watchMotion looks at a share of the samples up to end, and stops after one at which a publisher has frozen or moves again.
func (s *Source) watchMotion(from, end int64) (reached int64, changed bool) {
	if s.config.FrozenAfter == 0 || s.inputs[Backup] == nil {
		return end, false
	}
	for n := (from + compareEvery - 1) / compareEvery * compareEvery; n < end; n += compareEvery {
		primaryChanged := s.probe(Primary, n)
		backupChanged := s.probe(Backup, n)
		if primaryChanged || backupChanged {
			return n + 1, true
		}
	}
	return end, false
}

// probe takes sample n of one publisher, and reports whether that has frozen or moves again.
func (s *Source) probe(role Role, n int64) (changed bool) {
	in := s.inputs[role]
	other := s.inputs[role.other()]
	if in.at(n) == absent {
		return false
	}
	m := &in.motion
	frozen := n < m.foreseenUntil
	for channel, value := range in.rows.Row(n)[:len(m.channels)] {
		c := &m.channels[channel]
		if value != c.value || in.gradeAt(n, channel) != good {
			c.restart(value, n)
			continue
		}
		if other.at(n)&rightMode != 0 && other.gradeAt(n, channel) == good {
			theirs := float64(other.rows.Row(n)[channel])
			c.otherLeast = min(c.otherLeast, theirs)
			c.otherMost = max(c.otherMost, theirs)
		}
		frozen = frozen || s.isFrozen(m, channel, n)
	}
	changed = frozen != m.frozen
	m.frozen = frozen
	return changed
}

// isFrozen judges a channel that stands still. At zero it may only be unwired, unless its whole set stands still.
func (s *Source) isFrozen(m *motion, channel int, n int64) bool {
	tolerance := &s.config.Divergence
	standsStill := func(c *channelMotion) bool { return n-c.since >= int64(s.config.FrozenAfter) }
	c := &m.channels[channel]
	if !standsStill(c) || c.otherMost-c.otherLeast <= swingFloors*tolerance.Floors[channel] {
		return false
	}
	if c.value != 0 {
		return true
	}
	still := 0
	for i, group := range tolerance.Groups {
		if group == tolerance.Groups[channel] && standsStill(&m.channels[i]) {
			still++
		}
	}
	return still >= phasesInSet
}

func (in *Input) isFrozen() bool { return in != nil && in.motion.frozen }

// credited is a state as the choice sees it. A frozen publisher is worse than any other in the same test mode.
func (in *Input) credited(s state) state {
	if in.isFrozen() {
		return s & (present | rightMode)
	}
	return s
}

// faultBeside names the first criterion on which the publisher, in a credited state, is worse than another state.
func (in *Input) faultBeside(own, other state) Reason {
	reason := own.shortOf(other)
	if in.isFrozen() && (reason == Validity || reason == Sync) {
		return Frozen
	}
	return reason
}
