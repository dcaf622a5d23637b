package timeline

import "slices"

// standardRates are those of 9-2LE and IEC 61869-9.
var standardRates = []Rate{4000, 4800, 5760, 12800, 14400, 15360}

const (
	// spacingSpan is how long frames are watched before their spacing is believed.
	spacingSpan = Second * 9 / 100
	// spacingTolerance is under half the distance between any two standard rates.
	spacingTolerance = 0.025
	// lowestRate keeps a publisher's restart from passing for a wrap.
	lowestRate = 1000
	nearWrap   = 64
)

// RateLearner finds a stream's rate from its counter's wrap and its frame spacing.
type RateLearner struct {
	started      bool
	firstArrival CaptureTime
	lastArrival  CaptureTime
	last         Sample // the newest counter
	highest      Sample
	samples      Sample // since the first
	wrap         Rate
	// lags holds, per standard rate, the least lag in the first and in the latest stretch of frames.
	// They agree for the true rate, however the frames are bunched.
	lags    [6][3]Time
	stretch int
}

// Observe takes each sample's counter.
func (r *RateLearner) Observe(counter int, arrival CaptureTime) {
	count := Sample(counter)
	if !r.started {
		*r = RateLearner{started: true, firstArrival: arrival, lastArrival: arrival, last: count, highest: count}
	}
	wrap := r.wrapsAt(count, arrival)
	switch step := count - r.last; {
	case count < nearWrap && r.last >= 1<<16-nearWrap:
		r.samples += count + 1<<16 - r.last
	case wrap != 0:
		r.wrap = wrap
		r.samples += count + Sample(r.wrap) - r.last
	case step <= 0 || r.wrap != 0 && step > Sample(r.wrap)/2: // a duplicate or a straggler
		return
	default:
		r.samples += step
	}
	r.last = count
	r.lastArrival = arrival
	r.highest = max(r.highest, count)
	r.noteLag(arrival.Since(r.firstArrival))
}

// wrapsAt returns the rate that a fall of the counter shows, or 0 for a straggler or a restart.
// A standard rate may have lost a few samples around its wrap. Any other must fit the frame spacing too.
func (r *RateLearner) wrapsAt(count Sample, arrival CaptureTime) Rate {
	if count >= nearWrap || r.last <= r.highest-nearWrap {
		return 0
	}
	unbroken := arrival.Since(r.lastArrival) < usualDelay
	for _, rate := range standardRates {
		short := Sample(rate) - 1 - r.last
		if short >= 0 && short < nearWrap && (r.wrap == rate || r.wrap == 0 && (unbroken || r.couldBe(rate))) {
			return rate
		}
	}
	rate := Rate(r.last + 1)
	paced := abs(rate.Time(r.samples)-r.Span()) <= r.Span()/10+Second/200 && unbroken
	if count == 0 && rate >= lowestRate && rate%10 == 0 && (r.wrap == rate || r.wrap == 0 && paced) {
		return rate
	}
	return 0
}

// couldBe is false where the frame spacing has shown another rate, so that a restart near the end of this one is no wrap.
func (r *RateLearner) couldBe(rate Rate) bool {
	spaced := r.Rate()
	return spaced == 0 || spaced == rate
}

func (r *RateLearner) noteLag(elapsed Time) {
	stretch := int(max(elapsed, 0) / (spacingSpan / 4))
	for i, rate := range standardRates {
		lags := &r.lags[i]
		lag := elapsed - rate.Time(r.samples)
		switch {
		case stretch == 0:
			lags[0] = min(lags[0], lag)
		case stretch != r.stretch:
			lags[1] = lags[2]
			lags[2] = lag
		default:
			lags[2] = min(lags[2], lag)
		}
	}
	r.stretch = stretch
}

// Wrap is the rate that the counter's wrap has shown, or 0.
func (r *RateLearner) Wrap() Rate { return r.wrap }

// Highest is the highest counter so far.
func (r *RateLearner) Highest() int { return int(r.highest) }

// Samples is how far the counter has moved since the first sample.
func (r *RateLearner) Samples() Sample { return r.samples }

// Span is the time from the first sample's arrival to the newest one's.
func (r *RateLearner) Span() Time { return r.lastArrival.Since(r.firstArrival) }

// Rate returns the rate once the evidence is enough, or 0.
func (r *RateLearner) Rate() Rate {
	elapsed := r.Span()
	if slices.Contains(standardRates, r.wrap) {
		return r.wrap
	}
	if elapsed < spacingSpan {
		return 0
	}
	for i, rate := range standardRates {
		if drift := r.lags[i][1] - r.lags[i][0]; float64(abs(drift)) < spacingTolerance*float64(elapsed)*3/4 {
			return rate
		}
	}
	return r.wrap
}

// Guess returns the likeliest rate when no more evidence will come.
func (r *RateLearner) Guess() Rate {
	if rate := max(r.Rate(), r.wrap); rate != 0 {
		return rate
	}
	fitting := Rate(0)
	for _, rate := range standardRates {
		if Sample(rate) <= r.highest && r.highest < Sample(slices.Max(standardRates)) {
			continue
		}
		if r.paceFits(rate) {
			return rate
		}
		if fitting == 0 {
			fitting = rate
		}
	}
	return fitting
}

// Pace is the samples a second, by their arrivals.
func (r *RateLearner) Pace() float64 {
	return float64(r.samples) * float64(Second) / float64(max(r.Span(), 1))
}

func (r *RateLearner) paceFits(rate Rate) bool {
	ratio := r.Pace() / float64(rate)
	return ratio > 1-2*spacingTolerance && ratio < 1+2*spacingTolerance
}

// Shows tells whether the stream has given evidence of a rate. The spacing of a handful of frames is none.
func (r *RateLearner) Shows(rate Rate) bool {
	const fewestPaced = 16
	return r.wrap == rate || r.Rate() == rate || r.samples >= fewestPaced && r.paceFits(rate)
}

// Wrapped returns the rate that a counter's turn from one value to the next proves, or 0.
func Wrapped(from, to int, elapsed Time) Rate {
	if to == 0 && abs(elapsed) < Second/100 && slices.Contains(standardRates, Rate(from+1)) {
		return Rate(from + 1)
	}
	return 0
}
