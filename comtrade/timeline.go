package comtrade

import "math"

// timeline gives each row its time: by the rates where the CFG has them, and otherwise by the timestamps.
type timeline struct {
	config *Config
	unit   float64 // seconds per count of a timestamp
	warn   *warnings

	rows       int64
	time, step float64 // of the last row, and since the one before

	run        int     // index into Rates
	originRow  int64   // a row of that run, from 1
	originTime float64 // and its time

	stamp     int64   // the last row's, unwrapped, or NoStamp
	wraps     int64   // what the wraps of a 32-bit timestamp have added
	zero      int64   // the first timestamp, or NoStamp
	zeroTime  float64 // its row's time
	disagreed bool    // the timestamps have parted from the rates
}

func newTimeline(config *Config, warn *warnings) timeline {
	return timeline{config: config, unit: config.StampUnit(), warn: warn, originRow: 1, stamp: NoStamp, zero: NoStamp}
}

func (t *timeline) next(stamp int64) float64 {
	t.rows++
	stamp = t.unwrap(stamp)
	stamped := math.NaN()
	if stamp != NoStamp && t.zero != NoStamp {
		stamped = t.zeroTime + float64(stamp-t.zero)*t.unit
	}
	var now float64
	if len(t.config.Rates) > 0 {
		now = t.byRate(stamp, stamped)
	} else {
		now = t.byStamp(stamp, stamped)
	}
	if t.zero == NoStamp {
		t.zero = stamp
		t.zeroTime = now
	}
	t.step = now - t.time
	t.time = now
	t.stamp = stamp
	return now
}

func (t *timeline) unwrap(stamp int64) int64 {
	if stamp == NoStamp {
		return NoStamp
	}
	if t.config.Type != ASCII && t.stamp != NoStamp && t.stamp-(stamp+t.wraps) > 1<<31 {
		t.wraps += 1 << 32
	}
	return stamp + t.wraps
}

func (t *timeline) byStamp(stamp int64, stamped float64) float64 {
	switch {
	case stamp == NoStamp:
		t.warn.add("sample %d has no timestamp, and the CFG no rate; the last spacing is kept", t.rows)
	case t.zero == NoStamp:
	case stamped < t.time:
		t.warn.add("the timestamp of sample %d runs backwards; its time is held", t.rows)
		return t.time
	default:
		return stamped
	}
	return t.time + t.step
}

func (t *timeline) byRate(stamp int64, stamped float64) float64 {
	rates := t.config.Rates
	run := t.run
	for t.run < len(rates)-1 && t.rows > rates[t.run].Last {
		t.run++
	}
	hz := rates[t.run].Hz
	if t.run != run && t.rows > 1 {
		// The standard does not say how long the step between two runs is, and recorders pause there.
		// Timestamps that have kept to the rates so far do say.
		step := 1 / hz
		if stamp != NoStamp && t.stamp != NoStamp && stamp > t.stamp && !t.disagreed {
			switch stamped := float64(stamp-t.stamp) * t.unit; {
			case math.Abs(stamped-step) <= 2*t.unit:
			case math.Abs(stamped-1/rates[run].Hz) <= 2*t.unit:
				step = 1 / rates[run].Hz
			default:
				step = stamped
			}
		}
		t.originRow = t.rows
		t.originTime = t.time + step
	}
	now := t.originTime + float64(t.rows-t.originRow)/hz
	// A device that rounds its step to a whole count drifts by up to one count a row.
	if !t.disagreed && stamp != t.zero && math.Abs(stamped-now) > 1/hz+float64(t.rows)*t.unit {
		t.disagreed = true
		t.warn.add("sample %d is at %.6f s by the CFG's rate and at %.6f s by its timestamp; the rate is used", t.rows, now, stamped)
	}
	return now
}
