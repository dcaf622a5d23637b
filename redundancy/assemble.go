package redundancy

// assemble puts sample n into the history and returns its mark.
func (s *Source) assemble(n int64) Mark {
	role := s.active
	if s.inputs[role].at(n) == absent {
		// A lone lost sample is better interpolated from its neighbours than taken from an unusable or misplaced one.
		spare := s.inputs[role.other()].at(n)
		if !spare.usable() || spare.timing() == ByArrival {
			mark, interpolated := s.interpolate(n)
			if interpolated {
				return mark
			}
		}
		if spare == absent {
			s.inputs[Primary].rows.Clear(n, n+1)
			return Mark{Flags: Missing}
		}
		role = role.other()
	}
	return s.take(n, role)
}

// take uses one publisher's sample, and replaces its impaired channels with the other's where both are synchronised.
func (s *Source) take(n int64, role Role) Mark {
	chosen := s.inputs[role]
	other := s.inputs[role.other()]
	mine := chosen.at(n)
	theirs := other.at(n)
	perChannel := mine.synchronised() && theirs.synchronised() && mine&rightMode <= theirs&rightMode
	mark := markOf(mine)
	row := s.inputs[Primary].rows.Row(n)
	for channel := range chosen.members {
		from := role
		best := chosen.gradeAt(n, channel)
		if perChannel && other.gradeAt(n, channel) > best {
			from = role.other()
			best = other.gradeAt(n, channel)
			mark.worsen(markOf(theirs))
		}
		if from == Backup {
			row[channel] = s.inputs[Backup].rows.Row(n)[channel]
			mark.Flags |= FromBackup
		}
		mark.grade(channel, best)
	}
	return mark
}

// interpolate fills a lone lost sample from the one before it and the better of the two after it.
func (s *Source) interpolate(n int64) (Mark, bool) {
	mark, _ := s.marks.Latest()
	next := s.inputs[s.active]
	if other := s.inputs[s.active.other()]; other.at(n+1).rank() > next.at(n+1).rank() {
		next = other
	}
	if mark.Flags&(Missing|Interpolated) != 0 || next.at(n+1) == absent {
		return Mark{}, false
	}
	rows := &s.inputs[Primary].rows
	before := rows.Row(n - 1)
	row := rows.Row(n)
	after := next.rows.Row(n + 1)
	mark.worsen(markOf(next.at(n + 1)))
	mark.Flags |= Interpolated
	for channel := range next.members {
		row[channel] = int32((int64(before[channel]) + int64(after[channel])) / 2)
		mark.grade(channel, next.gradeAt(n+1, channel))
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

func (m *Mark) grade(channel int, g grade) {
	switch g {
	case invalid:
		m.Flags |= Invalid
		m.Invalid.Add(channel)
	case questionable:
		m.Flags |= Questionable
	}
}
