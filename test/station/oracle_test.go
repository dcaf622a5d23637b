package station

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/recorder"
)

// sampleOf finds the sample that a recorded value came from.
func (b *bay) sampleOf(r *row, channel int) *sample {
	serial := int(r.values[channel] & (serials - 1))
	samples := b.units[serial%2%len(b.units)].samples
	if i := serial / 2; i < len(samples) && samples[i].values[channel] == r.values[channel] && samples[i].arrival != lost {
		return &samples[i]
	}
	return nil
}

// bound is the error that a tmq_code allows.
func bound(code uint8) time.Duration {
	switch code {
	case 0:
		return us
	case 15:
		return math.MaxInt64
	}
	return time.Duration(math.Pow(10, float64(code)-1)) + us
}

// passesForHonest holds for a sample that claims sync falsely, but whose frame is just that of a true clock behind another delay.
// No recorder can know better.
func (st *station) passesForHonest(s *sample) bool {
	seemingDelay := s.transit - s.ahead
	const slack = 5 * ms // the others' delays are not known either
	least := -slack
	if !st.ptp { // then it may as well be the others that are slow
		least = -2 * slack
	}
	return s.synch != 0 && seemingDelay >= least-slack && seemingDelay <= maxDelay+slack
}

// rowsAreTrue holds each row to being the sample of its stated time, within the stated tmq_code, or marked.
func (st *station) rowsAreTrue(out *recording) error {
	for _, rec := range out.records {
		for _, b := range st.bays {
			var before *sample
			rows := rec.rowsOf(b.name)
			for i, r := range rows {
				if err := st.rowIsTrue(b, &r, rec.TimeQuality); err != nil {
					return fmt.Errorf("%s at %v: %w", b.name, r.stated, err)
				}
				s := b.sampleOf(&r, 4)
				if r.interpolated {
					s = nil
				}
				if s != nil && before != nil && (s.at-before.at-time.Second/time.Duration(rec.Rate)).Abs() > ms && !st.isSeamTold(b, rows, i, before, s) {
					return fmt.Errorf("unmarked seam: %s at %v: the sample of %v follows that of %v", b.name, r.stated, s.at, before.at)
				}
				before = s
			}
		}
	}
	return nil
}

// isSeamTold holds where a jump of true time before row i is marked, as closely as the frames' order allows, or cannot be known.
func (st *station) isSeamTold(b *bay, rows []row, i int, before, s *sample) bool {
	reach := int(max(s.jitter, before.jitter).Seconds() * float64(st.rate))
	marked := slices.ContainsFunc(rows[max(i-reach, 0):min(i+reach+1, len(rows))], func(r row) bool { return r.seam })
	hidden := st.hidesASecond() && (s.at-before.at-time.Second).Abs() < maxDelay
	return marked || hidden || len(b.units) > 1 && st.passesForHonest(s) && st.passesForHonest(before)
}

// hidesASecond holds for a silence of a whole second that leaves no trace on the bus, since the capture clock steps within it.
func (st *station) hidesASecond() bool {
	return st.deadSwitch.has(st.captureStepAt) && st.deadSwitch.to-st.deadSwitch.from == time.Second
}

func (st *station) rowIsTrue(b *bay, r *row, timeQuality uint8) error {
	for channel, value := range r.values {
		s := b.sampleOf(r, channel)
		switch {
		case r.interpolated || value == recorder.Missing && r.failed:
		case s == nil:
			return fmt.Errorf("invented: nobody sent the value %d", value)
		case s.quality[channel] != 0 && !r.notGood && !r.failed:
			return fmt.Errorf("unmarked quality: the sample of %v is not good", s.at)
		case r.notSynchronised || (s.at-r.stated).Abs() <= bound(timeQuality):
		case st.hidesASecond() && !st.ptp && st.captureStep == -time.Second:
		case !st.passesForHonest(s) || (s.at+s.ahead%time.Second-r.stated).Abs()%time.Second > bound(timeQuality)+us:
			return fmt.Errorf("misdated: it is the sample of %v, and tmq_code is %X", s.at, timeQuality)
		}
	}
	return nil
}

// recorded is the true times of a line's samples in all records, and of those on either side of a seam.
func (b *bay) recorded(out *recording) (times, seams []time.Duration) {
	for _, rec := range out.records {
		atSeam := false
		for _, r := range rec.rowsOf(b.name) {
			atSeam = atSeam || r.seam
			if s := b.sampleOf(&r, 4); s != nil && !r.interpolated {
				times = append(times, s.at)
				if atSeam {
					seams = append(seams, times[max(len(times)-2, 0):]...)
				}
				atSeam = false
			}
		}
	}
	slices.Sort(times)
	return times, seams
}

func countWithin(sorted []time.Duration, s span) int {
	first, _ := slices.BinarySearch(sorted, s.from)
	end, _ := slices.BinarySearch(sorted, s.to)
	return end - first
}

// shows holds where some unit delivered nearly all of a fault on a usable channel.
func (st *station) shows(b *bay, f fault) bool {
	return slices.ContainsFunc(b.units, func(u *unit) bool {
		usable := 0
		for _, s := range u.samples {
			if q := s.quality[f.phase]; f.has(s.at) && s.inTime && (q == 0 || q&overflow != 0) {
				usable++
			}
		}
		return float64(usable) >= 0.9*(f.to-f.from).Seconds()*float64(st.rate)
	})
}

// faultsAreRecorded holds every fault that shows to a record with a start of its line, and a quiet line to no start.
func (st *station) faultsAreRecorded(out *recording) error {
	for _, b := range st.bays {
		causes := out.causesOf(b.name)
		if len(b.faults) == 0 && len(causes) > 0 {
			return fmt.Errorf("false start: %s is quiet, but %s started at %v", b.name, causes[0].Condition, causes[0].Time.Sub(epoch))
		}
		times, seams := b.recorded(out)
		for _, f := range b.faults {
			wanted := int((f.to - f.from).Seconds() * float64(st.rate) / 2)
			if len(b.units) > 1 && countWithin(seams, span{f.from - maxDelay, f.to + maxDelay}) > 0 {
				wanted = 1 // a switchover to another time base skips as much as the two differ
			}
			switch held := countWithin(times, f.span); {
			case !st.shows(b, f):
			case len(causes) == 0:
				return fmt.Errorf("no start: %s has a fault from %v", b.name, f.span)
			case held < wanted:
				return fmt.Errorf("no record: the records hold %d samples of the fault on %s from %v", held, b.name, f.span)
			}
		}
	}
	return nil
}

// noSampleIsDropped holds a record of everything to each sample of a lone unit that came in time.
// Only at a seam may two samples claim one row.
func (st *station) noSampleIsDropped(out *recording) error {
	for _, b := range st.bays {
		if !st.recordsAll || len(b.units) > 1 {
			continue
		}
		times, seams := b.recorded(out)
		for _, s := range b.units[0].samples {
			nearSeam := slices.ContainsFunc(seams, func(at time.Duration) bool { return min((at-s.at).Abs(), (at-s.arrival).Abs()) <= 3*maxDelay })
			if s.inTime && !nearSeam && countWithin(times, span{s.at, s.at + 1}) == 0 {
				return fmt.Errorf("dropped: the sample of %s of %v came at %v, and is in no record", b.name, s.at, s.arrival)
			}
		}
	}
	return nil
}

// isHealthy passes the healthy primaries, and their healthy backups.
func isHealthy(b *bay, u *unit) bool { return u.healthy() && b.units[0].healthy() }

// evidenceDecides holds where something tells the healthy clocks from the others. Without PTP, a capture clock that is off
// leaves nothing to choose between two units that both claim global sync, and more liars outvote the truth.
func (st *station) evidenceDecides() bool {
	liars := 0
	for _, b := range st.bays {
		for _, u := range b.units {
			if first := u.clock[0]; first.synch == 2 && first.ahead != 0 {
				liars++
			}
		}
	}
	return st.ptp || liars == 0 || liars == 1 && st.captureAhead.Abs() < 5*ms
}

// healthyAreUntouched compares the healthy lines with what they give when the troubled units are not there.
func (st *station) healthyAreUntouched(out, alone *recording) error {
	for _, b := range st.bays {
		if !isHealthy(b, b.units[0]) {
			continue
		}
		// Across an outage of the whole bus, even a troubled backup may bring samples that the primary lacks.
		bridges := len(b.units) > 1 && (st.deadSwitch != span{} || st.captureStep == time.Second)
		if got, want := out.causesOf(b.name), alone.causesOf(b.name); !bridges && !slices.EqualFunc(got, want, st.sameStart) {
			return fmt.Errorf("other starts: %s has %s, and alone %s", b.name, startsText(got), startsText(want))
		}
		rows := map[*sample]row{}
		for _, rec := range out.records {
			for _, r := range rec.rowsOf(b.name) {
				rows[b.sampleOf(&r, 4)] = r
			}
		}
		for _, rec := range alone.records {
			for _, want := range rec.rowsOf(b.name) {
				s := b.sampleOf(&want, 4)
				got, held := rows[s]
				if s != nil && (!held || got.values != want.values || got.marks != want.marks || got.seam && !want.seam && len(b.units) == 1 || !st.sameTime(got.stated, want.stated)) {
					return fmt.Errorf("other rows: the sample of %s of %v is %+v, and alone %+v", b.name, s.at, got, want)
				}
			}
		}
		for at, want := range alone.timeQuality[b.name] {
			got, judged := out.timeQuality[b.name][at]
			// Another unit's frames may show that a silence of a whole second was no step of the capture clock.
			knowsBetter := got < want && st.deadSwitch.to-st.deadSwitch.from == time.Second
			if judged && !bridges && !knowsBetter && got != want && isSettled(alone.timeQuality[b.name], at) {
				return fmt.Errorf("other time quality: %s has %X at %v, and alone %X", b.name, got, at, want)
			}
		}
	}
	return nil
}

func startsText(causes []recorder.Cause) (text string) {
	for _, c := range causes {
		text += fmt.Sprint(" ", c.Condition, c.Time.Sub(epoch))
	}
	return text
}

func (st *station) sameStart(a, b recorder.Cause) bool {
	return a.Condition == b.Condition && st.sameTime(a.Time.Sub(epoch), b.Time.Sub(epoch))
}

// sameTime allows for rounding, and for the names of the seconds after a step of the capture clock,
// which a record keeps from its opening and another line's start may so have changed.
func (st *station) sameTime(a, b time.Duration) bool {
	apart := (a - b).Abs()
	if st.captureStep != 0 {
		apart = (apart - apart.Round(time.Second)).Abs()
	}
	return apart < us
}

// isSettled leaves out the tenths of a second at which the judgement of time changes, since reviews need not fall alike.
func isSettled(qualities map[time.Duration]uint8, at time.Duration) bool {
	for near := at - 200*ms; near <= at+200*ms; near += 100 * ms {
		if code, judged := qualities[near]; !judged || code != qualities[at] {
			return false
		}
	}
	return true
}
