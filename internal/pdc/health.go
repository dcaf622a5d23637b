package pdc

import (
	"fmt"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/message"
)

// The states of an input.
const (
	connecting = "connecting"
	receiving  = "receiving"
	failed     = "failed"
)

// The qualities of data, by STAT.
const (
	good           = "good"
	unsynchronised = "unsynchronised"
	bad            = "bad"
)

// startGrace is how long a receiver's request for the configuration waits for inputs that are still being called.
const startGrace = 2 * time.Second

// health is what a source knows of its stream.
type health struct {
	state          string
	problem        message.Message
	since          time.Time
	quality        string
	lastIndex      int64
	lastArrival    time.Time
	counts, ticked InputCounts
	overflowed     uint64 // samples that our own PMU had dropped at the last tick
}

// InputCounts are totals since the input started.
type InputCounts struct {
	Frames   uint64 `json:"frames"`
	Lost     uint64 `json:"lost"`    // gaps in the timestamps
	Refused  uint64 `json:"refused"` // damaged or foreign frames
	Failures uint64 `json:"failures"`
}

func qualityOf(stat c37118.Stat) string {
	switch {
	case stat&c37118.ErrorMask != 0:
		return bad
	case stat&c37118.Unsynchronised != 0:
		return unsynchronised
	}
	return good
}

// observe measures a frame's delay, and looks for a gap before it and for a change of quality.
func (s *source) observe(sample *c37118.Sample) {
	s.counts.Frames++
	s.stats.frame(time.Duration(sample.Arrival.UnixNano() - sample.Time))
	if s.state != receiving {
		s.state = receiving
		s.problem = message.Message{}
		s.since = sample.Arrival
		s.events.add(inputReceiving, s.settings.Name, message.New("pdc_data_coming"))
	}
	rate := sample.Config.Rate
	index := rate.Index(sample.Time)
	step := max(-int64(rate), 1)
	// A jump far beyond the time that has passed is a clock being set, and no loss.
	possible := int64((sample.Arrival.Sub(s.lastArrival) + time.Second) / rate.Period())
	if gap := (index-s.lastIndex)/step - 1; s.lastIndex != 0 && gap > 0 && gap <= possible {
		s.counts.Lost += uint64(gap)
	}
	if reordered := index < s.lastIndex && s.lastIndex-index <= int64(rate); !reordered {
		s.lastIndex = index
	}
	s.lastArrival = sample.Arrival
	s.noteQuality(sample)
}

func (s *source) noteQuality(sample *c37118.Sample) {
	var worst c37118.Stat
	var id uint16
	block := sample.Body
	for i := range sample.Config.PMUs {
		pmu := &sample.Config.PMUs[i]
		if stat := c37118.StatOf(block); stat.Badness() > worst.Badness() {
			worst = stat
			id = pmu.ID
		}
		block = block[pmu.Size():]
	}
	quality := qualityOf(worst)
	switch {
	case quality == s.quality:
	case quality == bad:
		s.events.add(dataBad, s.settings.Name, message.New("pdc_data_faulty", id, fmt.Sprintf("%04X", uint16(worst))))
	case quality == unsynchronised:
		s.events.add(syncLost, s.settings.Name, message.New("pdc_not_synchronised", id, fmt.Sprintf("%04X", uint16(worst)), fmt.Sprintf("%X", sample.Quality&c37118.ClockMask)))
	case s.quality != "":
		s.events.add(dataGood, s.settings.Name, message.New("pdc_data_good"))
	}
	s.quality = quality
}

// Failed implements input.Handler.
func (s *source) Failed(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.fail(err)
}

func (s *source) fail(err error) {
	if s.state != failed {
		s.state = failed
		s.since = time.Now()
		s.quality = ""
		s.counts.Failures++
		s.events.add(inputFailed, s.settings.Name, message.FromError(err))
	}
	s.problem = message.FromError(err)
}

// Refused implements input.Handler.
func (s *source) Refused(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.counts.Refused++
	s.events.add(inputRefused, s.settings.Name, message.FromError(err))
}

func (s *source) tick(now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	frames := s.counts.Frames - s.ticked.Frames
	lost := s.counts.Lost - s.ticked.Lost
	s.ticked = s.counts
	if lost > 0 {
		s.events.add(inputGap, s.settings.Name, message.New("pdc_frames_lost", lost))
	}
	perSecond := uint64(1)
	period := time.Second
	if s.config != nil {
		perSecond = uint64(max(s.config.Rate, 1))
		period = s.config.Rate.Period()
	}
	// A gap shows only when it ends, and its silent seconds have been counted by then.
	missing := min(lost, perSecond-min(frames, perSecond-1))
	if frames == 0 && now.Sub(s.lastArrival) > 2*period {
		missing = perSecond
	}
	s.stats.endSecond(now, frames, missing)
	if s.pmu != nil {
		s.watchOwn(now)
	}
}

func (s *source) watchOwn(now time.Time) {
	if min(now.Sub(s.since), now.Sub(s.lastArrival)) > s.settings.Timeout {
		s.fail(message.New("pdc_no_samples").Err())
	}
	if dropped := s.pmu.Dropped(); dropped > s.overflowed {
		s.events.add(overloaded, s.settings.Name, message.New("pdc_pmu_overloaded", dropped-s.overflowed))
		s.overflowed = dropped
	}
}
