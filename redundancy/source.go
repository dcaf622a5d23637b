// Package redundancy makes one unbroken run of samples from a primary and a backup publisher.
//
// Samples are known by their number on a timeline that both publishers share. A second copy of one,
// as PRP, HSR or a mirrored port brings, is refused. The package reads no clock:
// the caller says when a sample has been awaited long enough.
package redundancy

import (
	"github.com/svrec/svrec/internal/ring"
)

// Config describes a source. Spans are in samples.
type Config struct {
	// Primary gives, for each channel, its member number in the primary's data set.
	// Backup does the same for the backup, and is nil where there is none.
	Primary, Backup []int
	Start           int64 // the first sample
	Grace           int   // how long after Start a publisher's first sample may come without being reported
	Window          int   // how far beyond the last chosen sample Put takes samples
	History         int   // how long chosen samples are kept
	RevertAfter     int
	ShortGap        int // the longest gap that is left open rather than filled from another time base
	AcceptLocalSync bool
	TestMode        bool
	Divergence      Tolerance
	OnChange        func(Change)
	// FrozenAfter is how long a channel may stand still while the other publisher's moves. 0 never judges that.
	// It needs the Groups and Floors of Divergence.
	FrozenAfter int
}

// Change is an event of a source: a switchover, a failure, a divergence, or the end of one.
type Change struct {
	Sample  int64
	Kind    ChangeKind
	To      Role   // of a Switchover
	Reason  Reason // of a Switchover or Failure
	Channel int    // that Diverged most
}

// ChangeKind names a Change.
type ChangeKind uint8

// The kinds of Change.
const (
	Switchover ChangeKind = iota
	Failure
	Recovery
	Diverged
	Converged
)

// Source chooses between two publishers, sample by sample.
type Source struct {
	cursor int64 // the next sample to choose
	inputs [2]*Input
	marks  ring.Runs[Mark]
	active Role
	// settled says that samples in the states of the last ones get the same choice and the same mark.
	settled bool
	// fitSince is the first sample of the primary's unbroken health.
	fitSince int64
	// previous holds the judged states of the last sample.
	previous [2]state
	// backupFailed says that the backup got worse while in use, so the primary need not prove itself.
	backupFailed bool
	// outageOver ends the time in which the primary need not prove itself either, since both had failed and it is only the slower to return.
	outageOver int64
	base       timeBase
	ending     bool
	reported   reporter
	comparison comparison
	config     Config
}

// NewSource starts on the primary.
func NewSource(config Config) *Source {
	s := &Source{config: config, cursor: config.Start, marks: ring.NewRuns(Mark{Flags: Missing})}
	s.inputs[Primary] = newInput(s, config.Primary, config.History+config.Window)
	if config.Backup != nil {
		s.inputs[Backup] = newInput(s, config.Backup, config.Window)
		s.comparison = newComparison(config.Divergence, len(config.Primary))
	}
	return s
}

// Input returns where a publisher's samples go, or nil for a backup that the source lacks.
func (s *Source) Input(role Role) *Input { return s.inputs[role] }

// Choose settles every sample before end. Sample end itself must have been awaited too,
// since it tells one lost sample from two.
func (s *Source) Choose(end int64) {
	for s.cursor < end {
		inUse := s.inputs[s.active]
		until, freezes := s.nextFreeze(end)
		s.chooseUpTo(until)
		if freezes {
			s.foreseeFreeze(inUse)
		}
	}
	s.marks.Forget(s.cursor - int64(s.config.History))
}

func (s *Source) chooseUpTo(end int64) {
	for s.cursor < end {
		extended := false
		if s.settled {
			extended = s.chooseAlike(end)
		}
		if !extended {
			s.chooseOne()
		}
	}
}

// ChooseArrived settles the samples that every publisher has delivered, and returns the first that it left.
// It changes when samples are chosen, never which.
func (s *Source) ChooseArrived() int64 {
	end := s.cursor
	primary := s.inputs[Primary]
	backup := s.inputs[Backup]
	for end < primary.end && primary.at(end) != absent && (backup == nil || backup.at(end) != absent && !s.mayBeShortGap(end) && !s.mayFreeze(end)) {
		end++
	}
	s.Choose(end)
	return end
}

// Finish says that no more samples will come, so that the end of a capture is not reported as a failure.
func (s *Source) Finish() { s.ending = true }

// End is the number after the highest sample that either publisher has delivered, or 0.
func (s *Source) End() (end int64) {
	for _, in := range s.inputs {
		if in != nil {
			end = max(end, in.end)
		}
	}
	return end
}

// Rows returns the chosen samples from one number up to another, or fewer where its ring wraps.
// A sample that never came has the value math.MinInt32.
func (s *Source) Rows(from, to int64) []int32 { return s.inputs[Primary].rows.Span(from, to) }

// Stride is the number of values from one row to the next.
func (s *Source) Stride() int { return s.inputs[Primary].rows.Stride() }

// Mark returns the mark of chosen sample n, and the next sample that has another.
func (s *Source) Mark(n int64) (mark Mark, until int64) { return s.marks.At(n) }

// Resume tells a new Source what was last reported of the one that it replaces, so that it reports only what differs.
func (s *Source) Resume(onBackup, failed bool) {
	s.reported.failed = failed
	s.reported.nowFailed = failed
	if onBackup && s.inputs[Backup] != nil {
		s.active = Backup
		s.reported.active = Backup
	}
}
