package commission

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/engine/survey"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/sv"
)

const (
	// longestDelay is the most that IEC 61869-9 allows a merging unit, in any class.
	longestDelay = 10 * time.Millisecond
	// lossThatFails is a share of the samples. Less may be the capture's own loss.
	lossThatFails = 0.001
)

func severityOfShare(spoilt, samples uint64) string {
	if float64(spoilt) > lossThatFails*float64(samples) {
		return Error
	}
	return Warning
}

func wantedOf(key string, p *config.Publisher) wanted { return wanted{key, "svid", p.SVID, p.Address} }

func (j *judge) checkSources() {
	var heard []publisher
	for _, stream := range j.bus.Streams {
		heard = append(heard, publisher{stream.SVID, stream.Sender, stream.Present})
	}
	var all []wanted
	for i := range j.cfg.Sources {
		source := &j.cfg.Sources[i]
		all = append(all, wantedOf("primary", &source.Primary))
		if source.Backup != nil {
			all = append(all, wantedOf("backup", source.Backup))
		}
	}
	clock := j.commonClock()
	for i := range j.cfg.Sources {
		source := &j.cfg.Sources[i]
		s := j.newSubject("sources", source.Name)
		rate := source.Rate
		side := func(key string, p *config.Publisher) []*threePhase {
			if p == nil {
				return nil
			}
			at := s.find(wantedOf(key, p), heard, all)
			if at < 0 {
				return nil
			}
			stream := j.bus.Streams[at]
			j.claimed[stream] = true
			if rate = cmp.Or(rate, stream.Rate); stream.Rate != rate && source.Rate == 0 {
				s.fail("differs", "rate", message.New("check_backup_rate", stream.SVID, stream.Rate, rate))
			}
			return s.checkStream(source, key, p, stream, clock)
		}
		s.checkPair(source, side("primary", &source.Primary), side("backup", source.Backup))
	}
	for _, stream := range j.bus.Streams {
		if !j.claimed[stream] {
			j.station().note(Warning, "not_recorded", "", message.New("check_not_recorded", stream.SVID))
		}
	}
}

// clock is the time that most streams keep.
type clock struct {
	lag         time.Duration
	grandmaster string
}

func (j *judge) commonClock() (common clock) {
	var lags []time.Duration
	followers := map[string]int{}
	for _, stream := range j.bus.Streams {
		if stream.SmpSynch == 0 || stream.Rate == 0 {
			continue
		}
		lags = append(lags, stream.Wave.Lag)
		if stream.Grandmaster != "" {
			followers[stream.Grandmaster]++
		}
		if followers[stream.Grandmaster] > followers[common.grandmaster] {
			common.grandmaster = stream.Grandmaster
		}
	}
	// Of equally large groups, the one nearest to the capture's clock wins.
	slices.SortFunc(lags, func(a, b time.Duration) int { return int(a.Abs() - b.Abs()) })
	most := 0
	for _, lag := range lags {
		near := 0
		for _, other := range lags {
			if apart(lag, other).Abs() <= longestDelay {
				near++
			}
		}
		if near > most {
			most = near
			common.lag = lag
		}
	}
	return common
}

// apart is the difference of two places in the second.
func apart(a, b time.Duration) time.Duration { return a - b - (a - b).Round(time.Second) }

// checkStream returns the publisher's three-phase sets, or none if its data set is not the configured one.
func (s subject) checkStream(source *config.Source, key string, p *config.Publisher, stream *survey.Stream, common clock) []*threePhase {
	order := p.Channels
	if len(order) == 0 {
		order = source.ChannelNames()
	}
	wave := stream.Wave
	if source.Rate != 0 && stream.Rate != source.Rate {
		s.fail("differs", "rate", message.New("check_differs_in", source.Rate, stream.SVID, stream.Rate))
	}
	if stream.Lost > 0 {
		s.note(severityOfShare(stream.Lost, stream.Samples), "loss", key, message.New("check_loss", stream.SVID, stream.Lost, stream.Samples+stream.Lost))
	}
	if tested := stream.Test > 0; tested != s.cfg.Capture.Test {
		s.fail("test_mode", key, message.New("check_test_bit", stream.SVID))
	}
	timed := s.checkClock(source, key, stream, common)
	s.checkPace(key, stream)
	if wave.Channels() != len(order) {
		s.fail("differs", "channels", message.New("check_differs_in", len(order), stream.SVID, wave.Channels()))
		return nil
	}
	if wave.Float && source.SampleType == config.Int32 {
		s.fail("differs", "sample_type", message.New("check_differs_in", config.Int32, stream.SVID, config.Float32))
		return nil
	}
	if !wave.Float && source.SampleType == config.Float32 && wave.RMS(0) > 0 {
		s.fail("differs", "sample_type", message.New("check_differs_in", config.Float32, stream.SVID, config.Int32))
		return nil
	}
	if !wave.Measurable() {
		s.note(Unchecked, "no_signal", key, message.New("check_too_short", stream.SVID))
		return nil
	}
	sets := s.setsOf(source, key, order, stream)
	for _, set := range sets {
		set.timed = timed
		set.faulty = set.faulty || !s.checkSet(set)
	}
	return sets
}

// checkPace passes on the recorder's finding that a stream does not keep its rate, or is too slow to be recorded.
func (s subject) checkPace(key string, stream *survey.Stream) {
	for _, e := range s.bus.Outcome.Events {
		if e.Kind == recorder.RateMismatch && e.Publisher == stream.SVID && slices.Contains(stream.Problems, e.Kind) {
			severity := Error
			if e.Reason == "declared" { // only its smpRate field is wrong
				severity = Warning
			}
			s.note(severity, "differs", key, message.Join(message.Text(stream.SVID), e.Message))
			return
		}
	}
}

// checkClock reports whether the stream's angles can be compared with others'.
func (s subject) checkClock(source *config.Source, key string, stream *survey.Stream, common clock) bool {
	switch behind := apart(stream.Wave.Lag, common.lag); {
	case stream.SmpSynch == 0 || stream.Unsynced > 0:
		s.fail("sync", key, message.New("check_not_synchronised", stream.SVID))
	case stream.SmpSynch != 2 && !source.AcceptLocalSync:
		s.fail("sync", "accept_local_sync", message.New("check_local_clock", stream.SVID, stream.SmpSynch))
	case stream.Grandmaster != "" && stream.Grandmaster != common.grandmaster:
		s.fail("sync", key, message.New("check_other_grandmaster", stream.SVID, stream.Grandmaster, common.grandmaster))
	case stream.Rate != 0 && behind.Abs() > longestDelay:
		s.fail("sync", key, message.New("check_clock_apart", stream.SVID, fmt.Sprintf("%+.1f", -behind.Seconds()*1000)))
	default:
		return true
	}
	return false
}

func (s subject) setsOf(source *config.Source, key string, order []string, stream *survey.Stream) (sets []*threePhase) {
	hertz := cmp.Or(source.Frequency, stream.Wave.Nominal(), s.hertz)
	var notGood, frozen []string
	for _, c := range source.Channels {
		if c.Name == config.Skip {
			continue
		}
		member := slices.Index(order, c.Name)
		good := stream.Wave.Quality[member].Validity() == sv.Good
		if !good {
			notGood = append(notGood, c.Name)
		}
		quantity, phase, number := c.InSet()
		if number == 0 {
			continue
		}
		at := pointKey{recorder.Point{Source: source.Name, Set: number}, quantity}
		i := slices.IndexFunc(sets, func(set *threePhase) bool { return set.pointKey == at })
		if i < 0 {
			i = len(sets)
			sets = append(sets, &threePhase{pointKey: at, key: key, publisher: stream.SVID, wave: stream.Wave})
		}
		scale := c.Scale
		if stream.Wave.Float {
			scale = math.Copysign(cmp.Or(c.Multiplier, 1), c.Scale)
		}
		n := strings.Index("ABCN", phase)
		sets[i].names[n] = c.Name
		sets[i].phases[n] = stream.Wave.Phasor(member, hertz) * complex(scale, 0)
		still := stream.Wave.Still(member) && stream.Wave.RMS(member)*math.Abs(scale) >= sets[i].least()
		if still {
			frozen = append(frozen, c.Name)
		}
		sets[i].faulty = sets[i].faulty || !good || still
	}
	// The counts are of all channels, also of those that are skipped.
	allGood := !slices.ContainsFunc(stream.Wave.Quality, func(q sv.Quality) bool { return q.Validity() != sv.Good })
	switch bad := max(stream.Invalid, stream.Questionable); {
	case notGood != nil:
		s.fail("quality", key, message.New("check_quality", stream.SVID, strings.Join(notGood, ", ")))
	case frozen != nil:
		s.fail("quality", key, message.New("check_frozen", stream.SVID, strings.Join(frozen, ", ")))
	case allGood && bad > 0:
		s.note(severityOfShare(bad, stream.Samples), "quality", key, message.New("check_quality_at_times", stream.SVID, bad, stream.Samples))
	}
	return slices.DeleteFunc(sets, func(set *threePhase) bool { return slices.Contains(set.names[:3], "") })
}

// checkPair compares the two publishers, and notes which of them stands for each point.
func (s subject) checkPair(source *config.Source, primary, backup []*threePhase) {
	if primary == nil {
		primary = backup
		backup = nil
	}
	for i, set := range primary {
		if backup != nil {
			if set.faulty {
				set = backup[i]
			} else if !backup[i].faulty && !s.compare(set, backup[i], max(source.Divergence, tolerance)) {
				set.faulty = true
			}
		}
		s.points[set.pointKey] = set
		s.show(set.String())
		if !set.live() && !set.faulty {
			s.note(Unchecked, "no_signal", "", message.New("check_no_signal", strings.Join(set.names[:3], ", ")))
		}
	}
}

// compare reports whether the backup measures what the primary does.
func (s subject) compare(primary, backup *threePhase, tolerated float64) (alike bool) {
	if !primary.live() && !backup.live() {
		return true
	}
	angles := primary.comparable(backup)
	var worst int
	var errors [3]float64
	for i := range errors {
		a, b := primary.phases[i], backup.phases[i]
		errors[i] = math.Abs(cmplx.Abs(a) - cmplx.Abs(b))
		if angles {
			errors[i] = cmplx.Abs(a - b)
		}
		if errors[i] > 1.01*errors[worst] {
			worst = i
		}
	}
	if errors[worst] <= tolerated*max(primary.size(), backup.size()) {
		return true
	}
	a, b := primary.phases[worst], backup.phases[worst]
	kind := "backup_differs"
	switch turn := math.Abs(degrees(b * cmplx.Conj(a))); {
	case !angles || turn < slack && math.Abs(cmplx.Abs(a)-cmplx.Abs(b)) > errors[worst]/2:
		kind = "ratio"
	case turn > 180-slack:
		kind = "polarity"
	case math.Abs(turn-120) < slack:
		kind = "phase_order"
	}
	s.fail(kind, "backup", message.New("check_backup_differs", primary.names[worst], primary.publisher, primary.polar(a), backup.publisher, primary.polar(b)))
	return false
}
