package timeline

// Time is a moment on the timeline, or a span between two moments, in nanoseconds.
type Time int64

// Second is one second in nanoseconds.
const Second Time = 1e9

// CaptureTime is a reading of the clock that stamps the frames, in nanoseconds since 1970.
// That clock may be off, step or run backwards.
type CaptureTime int64

// Since is the span from an earlier reading to this one.
func (c CaptureTime) Since(earlier CaptureTime) Time { return Time(c - earlier) }

// Add is the reading a span later.
func (c CaptureTime) Add(span Time) CaptureTime { return c + CaptureTime(span) }

// LagBehind is how far a reading is beyond a moment of the timeline. It includes the offset between the two clocks.
func (c CaptureTime) LagBehind(at Time) Time { return Time(c) - at }

// Less is the moment of the timeline that a reading stands for, given its lag.
func (c CaptureTime) Less(lag Time) Time { return Time(c) - lag }

// Sample is the number of a sample, counted at its rate from the timeline's zero, or a count of samples.
type Sample int64

// Rate is samples per second.
type Rate int64

// Time returns when sample n was taken.
func (r Rate) Time(n Sample) Time { return Time(n)/Time(r)*Second + Time(n)%Time(r)*Second/Time(r) }

// Index returns the first sample at or after a time.
func (r Rate) Index(at Time) Sample {
	return Sample(at/Second*Time(r) + (at%Second*Time(r)+Second-1)/Second)
}

// divides reports whether a span is a whole number of samples.
func (r Rate) divides(span Time) bool { return span*Time(r)%Second == 0 }

// nearest returns the number congruent to value that is closest to target.
func nearest[N ~int64](value, modulus, target N) N {
	return target + modulo(value-target+modulus/2, modulus) - modulus/2
}

func modulo[N ~int64](a, b N) N { return (a%b + b) % b }

func abs[N ~int64](a N) N { return max(a, -a) }
