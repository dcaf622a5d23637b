package timeline

// Fixed returns a timeline whose relation to UTC is given, for playing samples that were placed earlier.
func Fixed(maxDelay, shift Time) *Timeline {
	tl := New(maxDelay)
	tl.started = true
	tl.utc.shift = shift
	return tl
}
