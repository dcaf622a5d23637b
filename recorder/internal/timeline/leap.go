package timeline

// Leap is a step of the capture clock, or a hold-up of the whole bus, between two samples that moved the timeline on.
type Leap struct {
	From, To CaptureTime // the two samples' arrivals
	By       Time
}

// TakeLeap returns the leap that the last sample has shown, if any. Call it after each Accept.
func (tl *Timeline) TakeLeap() (leap Leap, leapt bool) {
	leap = tl.leap
	tl.leap = Leap{}
	return leap, leap.By != 0
}

// Restamp gives an arrival from before the leap as the capture clock would now have it.
func (l Leap) Restamp(arrival CaptureTime) CaptureTime {
	if abs(arrival.Since(l.From)) < abs(arrival.Since(l.To)) {
		return arrival.Add(l.By)
	}
	return arrival
}

// Follow starts a stream's lags anew, so that no review compares one stream before the leap with another after it.
func (t *Track) Follow(l Leap) {
	last := t.Lag.Last
	if before := t.reviewedLag + t.leapt; abs(last-before) < abs(last-before-l.By) {
		last += l.By
	}
	// The timeline follows a step back at once, and a step forward only at the review that sees the lags rise.
	t.reviewedLag += min(l.By, 0)
	t.leapt += max(l.By, 0)
	t.Lag = Lag{Last: last}
}
