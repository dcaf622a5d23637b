package redundancy

import "github.com/svrec/svrec/sv"

// assemble puts sample n into the history and returns its mark.
func (s *Source) assemble(n int64, leftOpen bool) Mark {
	role := s.active
	if s.inputs[role].at(n) == absent {
		// A lone lost sample is better interpolated from its neighbours than taken from an unusable or misplaced one.
		other := s.inputs[role.other()]
		spare := other.credited(other.at(n))
		if !spare.usable() || spare.timing() == ByArrival || leftOpen {
			mark, interpolated := s.interpolate(n)
			if interpolated {
				return mark
			}
		}
		if spare == absent || leftOpen {
			s.inputs[Primary].rows.Clear(n, n+1)
			return Mark{Flags: Missing}
		}
		role = role.other()
	}
	seam := s.isSeam(n, role) // before the backup's values take the primary's place
	mark := s.take(n, role)
	if seam {
		mark.Flags |= Seam
	}
	s.base.role = role
	s.base.state = s.inputs[role].at(n)
	return mark
}

// take uses one publisher's sample, and replaces its impaired channels with the other's where both follow one clock.
func (s *Source) take(n int64, role Role) Mark {
	chosen := s.inputs[role]
	other := s.inputs[role.other()]
	mine := chosen.at(n)
	theirs := other.at(n)
	perChannel := mine.grade() != good && mine&rightMode <= theirs&rightMode && !other.isFrozen() && s.oneClock(mine, theirs)
	mark := markOf(mine)
	row := s.inputs[Primary].rows.Row(n)
	for channel := range chosen.members {
		from := role
		if perChannel && other.gradeAt(n, channel) > chosen.gradeAt(n, channel) {
			from = role.other()
			mark.worsen(markOf(theirs))
		}
		if from == Backup {
			row[channel] = s.inputs[Backup].rows.Row(n)[channel]
			mark.Flags |= FromBackup
		}
		mark.grade(channel, s.inputs[from].qualityAt(n, channel))
	}
	return mark
}

// interpolate fills a lone lost sample from the one before it and the better of the two after it.
func (s *Source) interpolate(n int64) (Mark, bool) {
	mark, _ := s.marks.Latest()
	next := s.inputs[s.base.role]
	other := s.inputs[s.base.role.other()]
	if !other.isFrozen() && other.at(n+1).rank() > next.at(n+1).rank() && s.oneClock(s.base.state, other.at(n+1)) {
		next = other
	}
	if mark.Flags&(Missing|Interpolated) != 0 || next.at(n+1) == absent || next.seamUpTo(n+1) {
		return Mark{}, false
	}
	rows := &s.inputs[Primary].rows
	before := rows.Row(n - 1)
	row := rows.Row(n)
	after := next.rows.Row(n + 1)
	mark.worsen(markOf(next.at(n + 1)))
	mark.Flags = mark.Flags&^Seam | Interpolated
	for channel := range next.members {
		row[channel] = int32((int64(before[channel]) + int64(after[channel])) / 2)
		mark.grade(channel, next.qualityAt(n+1, channel))
	}
	return mark, true
}

// markOf gives what a state says of a whole sample; its channels are graded apart.
func markOf(s state) Mark {
	mark := Mark{Timing: s.timing()}
	if s&rightMode == 0 {
		mark.Flags |= WrongMode
	}
	if Timing(s>>syncShift&3) != GlobalClock {
		mark.Flags |= Unsynchronised
	}
	return mark
}

func (m *Mark) worsen(by Mark) {
	m.Flags |= by.Flags
	m.Timing = min(m.Timing, by.Timing)
}

func (m *Mark) grade(channel int, quality sv.Quality) {
	if quality&(sv.Overflow|sv.OutOfRange) != 0 && quality&(sv.Failure|sv.BadReference|sv.OldData) == 0 {
		m.Overflow.Add(channel)
	}
	switch gradeOf(quality) {
	case invalid:
		m.Flags |= Invalid
		m.Invalid.Add(channel)
	case questionable:
		m.Flags |= Questionable
	}
}
