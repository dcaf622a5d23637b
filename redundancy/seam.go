package redundancy

import "slices"

// timeBase is what placed the last chosen sample in time.
type timeBase struct {
	role  Role
	state state // absent until a sample has been chosen
	// gapEnd is where a short gap of the publisher in use ends.
	gapEnd int64
}

// Seam says that the publisher's samples from n on have another time base than those before.
func (in *Input) Seam(n int64) {
	at, known := slices.BinarySearch(in.seams, n)
	if !known {
		in.seams = slices.Insert(in.seams, at, n)
	}
}

func (in *Input) reachSeams(n int64) {
	for in != nil && len(in.seams) > 0 && in.seams[0] <= n {
		in.seams = slices.Delete(in.seams, 0, 1)
		in.seamPassed = true
	}
}

// seamUpTo reports whether a seam lies between the publisher's last sample and sample n.
func (in *Input) seamUpTo(n int64) bool {
	return in.seamPassed || len(in.seams) > 0 && in.seams[0] <= n
}

// oneClock reports whether samples of the two publishers may stand side by side.
// A clock may claim more than it has, so their waveforms must not have shown otherwise.
func (s *Source) oneClock(a, b state) bool {
	if a.timing() == GlobalClock && b.timing() == GlobalClock {
		return !s.comparison.isShifted()
	}
	return a.synchronised() && b.synchronised() && !s.comparison.differs()
}

// isSeam reports whether a publisher's sample n need not continue the waveform that was chosen so far.
func (s *Source) isSeam(n int64, role Role) bool {
	in := s.inputs[role]
	switch {
	case s.base.state == absent:
		return false
	case role == s.base.role:
		return in.seamPassed
	}
	return in.seamPassed || !s.oneClock(s.base.state, in.at(n)) || s.comparison.differs() || s.comparison.isStale(n) && s.differsAt(n)
}

// findShortGap looks, at the first sample that the publisher in use lacks or spoils, whether it soon goes on.
func (s *Source) findShortGap(n int64) {
	in := s.inputs[s.active]
	if in.at(n).usable() || !in.last.usable() {
		return
	}
	for end := n + 1; end <= n+int64(s.config.ShortGap) && end < in.end; end++ {
		if in.at(end).usable() {
			s.base.gapEnd = end
			return
		}
	}
}

// leavesGapOpen holds within a short gap that only a publisher on another, and no better, time base could fill.
func (s *Source) leavesGapOpen(n int64) bool {
	spare := s.inputs[s.active.other()].at(n)
	return n < s.base.gapEnd && !s.inputs[s.active].at(n).usable() && spare != absent &&
		(spare.timing() <= s.base.state.timing() || !spare.usable()) && !s.oneClock(s.base.state, spare)
}

// mayBeShortGap holds where the choice of sample n depends on samples that have yet to come.
func (s *Source) mayBeShortGap(n int64) bool {
	primary := s.inputs[Primary]
	backup := s.inputs[Backup]
	return primary.at(n).usable() != backup.at(n).usable() && !s.oneClock(primary.at(n), backup.at(n)) &&
		n+int64(s.config.ShortGap) >= min(primary.end, backup.end)
}
