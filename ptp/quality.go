package ptp

import (
	"time"

	"github.com/facebook/time/ptp/protocol"

	"github.com/svrec/svrec/message"
)

// The two ends of tmq_code.
const (
	CodeLocked    = 0x0
	CodeUnbounded = 0xF // nothing bounds the error
)

const (
	// CloseArrival confirms the second with no other evidence: a wrong clock is seldom so near a whole second out.
	CloseArrival = 10 * time.Millisecond
	// agreement is how far a good clock may put arrivals from sample times and still confirm the second.
	agreement = 250 * time.Millisecond
	// lockedError is claimed for synchronised samples where no grandmaster states an accuracy.
	lockedError = time.Microsecond
	// coarsestLocked is the worst stated accuracy that still counts as locked: GOST R 58601 asks for 1 ms.
	coarsestLocked = time.Millisecond
	// driftDivisor makes a merging unit drift 1 ppm once its grandmaster is silent.
	driftDivisor = 1_000_000
	// longestTransit is assumed from the taking of a sample to its arrival.
	longestTransit = 5 * time.Millisecond
)

// Evidence is what one stream shows about its own time.
type Evidence struct {
	SmpSynch uint8
	// Offset is the samples' arrival by the capture clock, uncorrected, minus the time that they are given.
	Offset time.Duration
	// ByArrival says that the samples were placed by their arrival, not by their counter.
	ByArrival bool
}

// Quality is how well samples' times are known.
type Quality struct {
	Code    uint8         // COMTRADE's tmq_code: 0 locked, 1 to 0xB within 10^(Code-10) s, 0xF unbounded
	Error   time.Duration // the bound behind the code; negative where there is none
	Reason  string
	Message message.Message // the Reason as a code
}

// Quality judges a stream's time now. It allocates nothing.
func (c *Clock) Quality(e Evidence) Quality {
	q := c.bySynchronisation(e)
	if q.Code == CodeLocked || !c.host.Locked {
		return q
	}
	// A sample was taken between its arrival and longestTransit before that.
	bound := max(e.Offset.Abs(), (e.Offset-longestTransit).Abs()) + c.host.Error
	if byHost := bounded(bound, boundedByHost); byHost.Code < q.Code {
		return byHost
	}
	return q
}

// bySynchronisation judges by what the merging unit and its grandmaster claim.
func (c *Clock) bySynchronisation(e Evidence) Quality {
	const global = 2
	m := c.present
	switch {
	case e.SmpSynch == 0 || e.ByArrival:
		return unbounded(notSynchronised)
	case e.SmpSynch != global && m == nil:
		return unbounded(localUnconfirmed)
	case e.SmpSynch != global && m.class() == classLocked && !m.has(protocol.FlagTimeTraceable):
		return unbounded(localUntraceable)
	}
	q := c.confirmSecond(e)
	if q.Code != CodeLocked || m == nil {
		return q
	}
	accuracy := m.accuracy()
	if accuracy == 0 && m.class() == classLocked {
		accuracy = lockedError
	}
	switch {
	case accuracy == 0:
		return unbounded(grandmasterUnlocked)
	case m.silent(c.now):
		drift := time.Duration(c.now-m.announcedAt) / driftDivisor
		return bounded(accuracy+drift, grandmasterSilent)
	case m.class() != classLocked:
		return bounded(accuracy, grandmasterHoldover)
	case accuracy > coarsestLocked:
		return bounded(accuracy, grandmasterCoarse)
	}
	q.Error = accuracy
	return q
}

// confirmSecond checks the second, which smpCnt does not carry. A good clock that disagrees overrules close arrivals.
func (c *Clock) confirmSecond(e Evidence) Quality {
	lead, measured := c.lastCaptureError()
	_, fresh := c.CaptureError()
	hostKnows := c.host.Locked && c.host.Error < agreement
	switch {
	case c.doubt != 0 && hostKnows && c.bearsOut(e.Offset, c.host.Error):
		return locked(confirmedByHost)
	case c.doubt != 0 && (e.Offset-lead).Abs() < agreement && (measured || e.Offset.Abs() <= CloseArrival):
		return bounded(c.doubt, captureMayHaveStepped)
	case fresh && c.bearsOut(e.Offset-lead, c.present.accuracy()):
		return locked(confirmedByPTP)
	case fresh:
		return bounded((e.Offset-lead).Abs()+longestTransit+c.present.accuracy(), disagreesWithPTP)
	case measured && (e.Offset-lead).Abs() < agreement: // the capture clock has drifted since, so only the second is known
		return locked(confirmedByPTP)
	case hostKnows && c.bearsOut(e.Offset, c.host.Error):
		return locked(confirmedByHost)
	case e.Offset.Abs() <= CloseArrival && !hostKnows:
		return locked(confirmedByArrival)
	}
	return unbounded(secondUnconfirmed)
}

// bearsOut holds where samples come after they were taken, and soon after, by a clock that is right to a tolerance.
// The grandmaster's messages are delayed too, so a sample may seem a little early.
func (c *Clock) bearsOut(delay, tolerance time.Duration) bool {
	if c.longestDelay == 0 {
		return delay.Abs() < agreement
	}
	return delay >= -longestTransit-tolerance && delay <= max(c.longestDelay, CloseArrival)+tolerance
}

// SetLongestDelay tells how long a sample may be on its way. Without it, any offset within 250 ms confirms the second.
func (c *Clock) SetLongestDelay(delay time.Duration) { c.longestDelay = delay }

// DoubtSecond says that the capture clock has, or may have, stepped by whole seconds, which arrivals cannot show.
// They confirm no second until the grandmaster is heard again.
func (c *Clock) DoubtSecond(step time.Duration) { c.doubt += step }

// OffBy returns the quality of samples that are known, or may well be, further off by a span.
func (q Quality) OffBy(span time.Duration) Quality {
	if span == 0 || q.Code == CodeUnbounded {
		return q
	}
	if q.Code == CodeLocked {
		return bounded(span, datedOtherwise)
	}
	return bounded(max(span, q.Error), datedOtherwise)
}

func locked(why *reason) Quality {
	return Quality{Code: CodeLocked, Error: lockedError, Reason: why.english, Message: why.message}
}

func unbounded(why *reason) Quality {
	return Quality{Code: CodeUnbounded, Error: -1, Reason: why.english, Message: why.message}
}

func bounded(bound time.Duration, why *reason) Quality {
	if code(bound) == CodeUnbounded {
		return unbounded(why)
	}
	return Quality{Code: code(bound), Error: bound, Reason: why.english, Message: why.message}
}

// code rounds a bound up to a decade: 1 ns gives 1, and 10 s gives 0xB.
func code(bound time.Duration) uint8 {
	for n, decade := uint8(1), time.Nanosecond; bound > 0 && n <= 0xB; n, decade = n+1, decade*10 {
		if bound <= decade {
			return n
		}
	}
	return CodeUnbounded
}
