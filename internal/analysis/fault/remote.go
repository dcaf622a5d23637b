package fault

import (
	"errors"
	"math"

	"github.com/svrec/svrec/internal/analysis/locate"
)

// clockOffset returns what to add to a local time to get the far record's. The clocks play no part: it is the
// offset under which most stages begin together and on the same phases.
func (t *tracer) clockOffset(far *tracer) float64 {
	offset := math.NaN()
	most := 0
	if far == nil {
		return offset
	}
	for _, a := range t.Stages {
		for _, b := range far.Stages {
			score := 0
			for i := range t.Stages {
				if other := far.stageAt(t.Stages[i].Start + b.Start - a.Start); other != nil {
					score += likeness(&t.Stages[i], other)
				}
			}
			if score > most {
				offset = b.Start - a.Start
				most = score
			}
		}
	}
	return offset
}

func likeness(a, b *Stage) int {
	switch {
	case a.Type.Phases == b.Type.Phases && a.Kind == b.Kind && a.Kind == Inception:
		return 4
	case a.Type.Phases == b.Type.Phases && a.Kind == b.Kind:
		return 2
	}
	return 1
}

func (t *tracer) stageAt(start float64) *Stage {
	for i := range t.Stages {
		if math.Abs(t.Stages[i].Start-start) < t.period {
			return &t.Stages[i]
		}
	}
	return nil
}

// fromBothEnds measures both ends at the same delay after the stage began. It reports whether that settled the place.
func (t *tracer) fromBothEnds(s *Stage, far *tracer, offset float64) bool {
	other := far.stageAt(s.Start + offset)
	if other == nil || far.U == nil {
		s.doubt(RemoteSilent)
		return false
	}
	if far.miswired(other) || far.lacksAVoltage(other) || far.TwoCTs && s.Type.Earth {
		s.doubt(RemoteMismatch)
		return false
	}
	if !t.loadsAgree(s, far, other) {
		return false
	}
	far.adopt(other, s.During.frequency)
	transient, timed := t.inTimeDomain(s, far, other, t.ctSaturates(s) || far.ctSaturates(other))
	// Where the stations name the phases differently, the waveforms do not match. The phasors' magnitudes still do.
	if renamed := s.Type.Count() == other.Type.Count() && s.Type.Phases != other.Type.Phases; renamed && transient.ScatterKM > 0.05*t.Line.LengthKM {
		timed = false
		s.doubt(RemoteMismatch)
	}
	if timed && math.Abs(transient.offset-offset) > t.period/2 {
		offset = transient.offset
	}
	near, remote := t.readBoth(s, far, other, offset)
	if !near.U.Known() || !near.I.Known() || !remote.U.Known() || !remote.I.Known() {
		s.doubt(RemoteSilent)
		return false
	}
	farEnd := other.end(remote)
	farEnd.Type = s.Type
	line := t.line(&near)
	if timed && transient.Found(line) {
		line = line.WithReactance(transient.Reactance)
	}
	estimate, err := line.TwoEnded(s.end(near), farEnd)
	external := errors.Is(err, locate.ErrExternal) || (s.load == nil || other.load == nil) && (s.Place == Behind || far.direction(other) == Behind)
	if timed && !errors.Is(err, locate.ErrMismatch) {
		// Where little stays in the line, errors of the CTs may explain it, and the phasors decide.
		// Series capacitors can send much of an internal fault's current out at the other end, but the ends then agree on its place.
		agreed := transient.Found(*t.Line) && transient.ScatterKM < 0.1*t.Line.LengthKM
		external = transient.Inflow < 0.1 || !agreed && (transient.Inflow < 0.2 || external && transient.Inflow < 0.5)
	}
	timed = timed && transient.Found(*t.Line)
	switch {
	case external && s.Place == Unknown && far.direction(other) == Ahead:
		s.Place = Behind
	case external && s.Place != Behind:
		s.Place = Beyond
	case external:
	case errors.Is(err, locate.ErrNoLoad):
		s.doubt(NoPrefault)
		return false
	case errors.Is(err, locate.ErrMismatch), err != nil && !timed:
		s.doubt(RemoteMismatch)
		return false
	default:
		s.Place = OnLine
		s.Estimate = estimate
		if err == nil {
			s.ByPhasors = &estimate.KM
		}
		if timed {
			t.weigh(s, transient.Transient, max(near.slow, remote.slow))
		}
		if t.BetweenPhases && s.Type.Count() == 1 {
			s.Estimate.Resistance = math.Inf(1) // it needs the voltage to earth
		}
		s.Estimate.KM = max(0, min(s.Estimate.KM, t.Line.LengthKM))
		t.agreeOnType(s, far, other)
	}
	if remote.saturated() || remote.distorted() || remote.missing || far.Clipped {
		s.doubt(RemoteDistorted)
	}
	if far.lacksPrefault(other) {
		s.doubt(NoPrefault)
	}
	s.TwoEnded = true
	s.During = near
	s.Remote = &remote
	s.RemotePrefault = other.Prefault
	return true
}

// loadsAgree reports whether the load before a stage lets the two ends be compared, and notes what is odd about it.
func (t *tracer) loadsAgree(s *Stage, far *tracer, other *Stage) bool {
	if !t.onCleanLoad(s) || !far.onCleanLoad(other) {
		return true
	}
	switch t.Line.Flow(*s.load, *other.load, 3*max(t.floor, far.floor)) {
	case locate.Opposed:
		s.doubt(RemoteMismatch)
		if s.Place == Behind {
			s.Place = Unknown // it may be this end that is reversed
		}
		return false
	case locate.Unequal:
		s.doubt(LoadsDiffer)
	case locate.Through:
	}
	return true
}

// readBoth measures the two ends over one window. It prefers the first three cycles, in which neither breaker
// has parted its contacts, to the windows that each end chose for itself, unless those escape a saturation or a gap.
func (t *tracer) readBoth(s *Stage, far *tracer, other *Stage, offset float64) (near, remote Reading) {
	read := func(w span) (Reading, Reading) {
		return t.Read(w.from, w.to, s.During.frequency), far.Read(w.from+offset, w.to+offset, other.During.frequency)
	}
	steady := s.steady.overlap(other.steady.shifted(-offset))
	near, remote = read(span{steady.from + min(0.25*t.period, steady.length()/8), min(steady.to, steady.from+3*t.period)})
	chosen := s.During.window().overlap(other.During.window().shifted(-offset))
	worse := func(r, own Reading) bool {
		return !r.U.Known() || !r.I.Known() || r.saturated() && r.slow > 2*own.slow
	}
	if chosen.length() > 1.2*t.period && (worse(near, s.During) || worse(remote, other.During)) {
		saturated := near.saturated()
		near, remote = read(chosen)
		near.passedSaturation = saturated
	}
	return near, remote
}

// adopt measures a stage's load again at the other end's frequency, so that an error in it is the same at both
// ends and cancels. A large difference is that of the sampling clocks, and stays.
func (t *tracer) adopt(s *Stage, frequency float64) {
	if s.Prefault != nil && s.load == &s.Prefault.State && math.Abs(s.During.frequency-frequency) < 0.1 {
		s.Prefault = new(t.Read(s.Prefault.From, s.Prefault.To, frequency))
		s.load = &s.Prefault.State
		s.During = t.Read(s.During.From, s.During.To, frequency)
	}
}
