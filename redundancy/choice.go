package redundancy

// chooseOne applies every rule to the sample at the cursor.
func (s *Source) chooseOne() {
	n := s.cursor
	primary := s.inputs[Primary]
	backup := s.inputs[Backup]
	judged := [2]state{primary.judged(n), backup.judged(n)}
	s.notePrimary(n)
	starting := s.starting(n)
	s.compare(n, n+1)
	primary.reachSeams(n)
	backup.reachSeams(n)
	s.findShortGap(n)
	leftOpen := s.leavesGapOpen(n)
	if !leftOpen {
		s.selectPublisher(n, judged)
	}
	_, verdictChanged := s.watchMotion(n, n+1) // before the backup's values take the primary's place
	mark := s.assemble(n, leftOpen)
	s.marks.Set(n, mark)
	s.reported.note(n, s.active, mark)
	if !starting && !s.pastTheEnd(n) {
		s.reported.report(s.config.OnChange)
	}

	s.settled = !starting && !leftOpen && !verdictChanged && mark.Flags&Seam == 0
	for role, in := range s.inputs {
		if in == nil {
			continue
		}
		in.last = in.at(n)
		in.seamPassed = in.seamPassed && in.last == absent
		if !s.ending || n < in.end {
			in.fault = in.faultBeside(judged[role], perfect)
		}
		in.release(n, n+1)
		s.settled = s.settled && in.credited(in.last) == judged[role]
	}
	chosen := s.inputs[s.active].last
	s.settled = s.settled && (chosen.grade() == good || mark.Flags == Missing)
	s.previous = judged
	s.cursor++
}

// chooseAlike extends the last choice over the samples that are in the same states, if there are any.
func (s *Source) chooseAlike(end int64) bool {
	from := s.cursor
	primary := s.inputs[Primary]
	backup := s.inputs[Backup]
	fit := primaryFit(s.previous)
	if s.active == Backup && fit {
		end = min(end, s.fitSince+int64(s.config.RevertAfter))
	}
	end = backup.alike(from, primary.alike(from, end))
	if end <= from {
		return false
	}
	end, verdictChanged := s.watchMotion(from, end)
	s.settled = !verdictChanged
	s.compare(from, end)
	switch {
	case s.inputs[s.active].last == absent:
		primary.rows.Clear(from, end)
	case s.active == Backup:
		for n := from; n < end; n++ {
			copy(primary.rows.Row(n), backup.rows.Row(n))
		}
	}
	if !fit {
		s.fitSince = end
	}
	primary.release(from, end)
	backup.release(from, end)
	s.cursor = end
	return true
}

// primaryFit is true while the primary is there and no worse than the backup.
// It is relative, so that two publishers that only ever claim local sync still return to the primary.
func primaryFit(judged [2]state) bool {
	return judged[Primary] != absent && judged[Primary].rank() >= judged[Backup].rank()
}

// selectPublisher decides which publisher is in use from sample n on.
func (s *Source) selectPublisher(n int64, judged [2]state) {
	fit := primaryFit(judged)
	if !fit {
		s.fitSince = n + 1
	}
	if s.active == Backup && judged[Backup].rank() != s.previous[Backup].rank() {
		worse := judged[Backup].rank() < s.previous[Backup].rank()
		s.backupFailed = worse || s.backupFailed && fit
	}
	if s.base.state != absent && s.previous == [2]state{} {
		s.outageOver = n + int64(s.config.Window/4)
	}
	reason := s.inputs[s.active].faultBeside(judged[s.active], judged[s.active.other()])
	switch {
	case reason != "" && s.inputs[s.active.other()].at(n) != absent:
		s.switchOver(n, reason)
		s.backupFailed = false
	case s.active == Primary || !fit || s.inputs[Primary].at(n) == absent:
		// The publisher in use stays.
	case s.backupFailed || n < s.outageOver || s.reported.active == Primary || n-s.fitSince >= int64(s.config.RevertAfter):
		s.switchOver(n, Restored)
	}
}

func (s *Source) switchOver(n int64, reason Reason) {
	s.active = s.active.other()
	s.reported.switched = Change{Sample: n, Kind: Switchover, To: s.active, Reason: reason}
}

// notePrimary notes the primary's first sample.
func (s *Source) notePrimary(n int64) {
	if !s.reported.primarySeen && s.inputs[Primary].at(n) != absent {
		s.reported.primarySeen = true
		if s.inGrace(n) { // the wait for it was no failure
			s.reported.nowFailed = s.reported.failed
		}
	}
}

// starting is true while the primary's first sample may still be on its way.
func (s *Source) starting(n int64) bool { return !s.reported.primarySeen && s.inGrace(n) }

func (s *Source) inGrace(n int64) bool { return n < s.config.Start+int64(s.config.Grace) }

// pastTheEnd is true where the capture ended before the publisher last reported as in use could deliver sample n.
func (s *Source) pastTheEnd(n int64) bool {
	return s.ending && n >= s.inputs[s.reported.active].end
}

// reporter reports changes of state. It lags behind them only at the two ends of a capture.
type reporter struct {
	primarySeen bool
	active      Role // as last reported
	failed      bool // likewise
	nowActive   Role
	nowFailed   bool
	switched    Change
	failure     Change
}

func (r *reporter) note(n int64, active Role, mark Mark) {
	r.nowActive = active
	failed := mark.Flags&Failed != 0
	if failed == r.nowFailed {
		return
	}
	r.nowFailed = failed
	r.failure = Change{Sample: n, Kind: Failure}
	switch {
	case !failed:
		r.failure.Kind = Recovery
	case mark.Flags&Missing != 0:
		r.failure.Reason = Continuity
	case mark.Flags&WrongMode != 0:
		r.failure.Reason = Test
	default:
		r.failure.Reason = Validity
	}
}

func (r *reporter) report(onChange func(Change)) {
	if r.active != r.nowActive {
		r.active = r.nowActive
		onChange(r.switched)
	}
	if r.failed != r.nowFailed {
		r.failed = r.nowFailed
		onChange(r.failure)
	}
}
