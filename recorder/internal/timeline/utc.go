package timeline

// realignBeyond is more than half a second, so that a skew near 0.5 s does not flap between two seconds of UTC.
const realignBeyond = Second * 6 / 10

// utcClock ties the timeline to UTC.
type utcClock struct {
	shift Time // UTC minus the timeline
	// captureError is how far the capture clock is ahead of UTC, to within tolerance, if known.
	captureError, tolerance Time
	known                   bool
	// referenceSkew is how long after its UTC time the reference's sample came, when it last had a stream.
	referenceSkew Time
	// doubt is a silence of whole seconds that may have been a step of the capture clock.
	doubt    Time
	doubtful Gap // the last such silence
}

// Gap is a span without samples.
type Gap struct{ From, To Time }

// DoubtfulGap is the last silence of whole seconds that may have been a step of the capture clock.
func (tl *Timeline) DoubtfulGap() Gap { return tl.utc.doubtful }

// Shift is UTC minus the timeline.
func (tl *Timeline) Shift() Time { return tl.utc.shift }

// Skew is how long after its UTC time the anchor's sample arrives, by the capture clock.
func (tl *Timeline) Skew() Time { return tl.lag.usual - tl.utc.shift }

// SetCaptureError tells how far the capture clock is ahead of UTC, as PTP or a locked host clock shows it.
func (tl *Timeline) SetCaptureError(ahead, tolerance Time) {
	tl.utc.captureError = ahead
	tl.utc.tolerance = tolerance
	tl.utc.known = true
}

// LoseCaptureError says that nothing vouches for the capture clock any more. Its last error still finds the second.
func (tl *Timeline) LoseCaptureError() { tl.utc.known = false }

// TakeDoubt returns a silence of whole seconds, since the last call, that a step of the capture clock would explain as well.
func (tl *Timeline) TakeDoubt() Time {
	doubt := tl.utc.doubt
	tl.utc.doubt = 0
	return doubt
}

// AlignUTC corrects the shift from the timeline to UTC: to the second under a reference, and to max_delay without one.
// Call it after each Review.
func (tl *Timeline) AlignUTC() {
	u := &tl.utc
	unshifted := tl.lag.usual - u.captureError
	if tl.reference.vacant && !tl.reference.runsOn {
		if abs(unshifted-u.shift-u.referenceSkew) > tl.maxDelay {
			u.shift = unshifted - u.referenceSkew
		}
		return
	}
	if (u.shift+tl.reference.phase)%Second != 0 || abs(unshifted-u.shift) > realignBeyond {
		u.shift = nearest(-tl.reference.phase, Second, unshifted)
	}
	if !tl.reference.vacant {
		u.referenceSkew = unshifted - u.shift
	}
}

// trueDelay is how long after the time that its counter states a stream's sample arrives, by the best knowledge of UTC.
func (tl *Timeline) trueDelay(c Claim) Time { return c.Lag - tl.utc.captureError }

// confirms holds where PTP or a locked host clock bears a stream's counter out.
func (tl *Timeline) confirms(trueDelay Time) bool {
	u := &tl.utc
	return u.known && trueDelay >= -usualDelay/2-u.tolerance && trueDelay <= max(tl.maxDelay, usualDelay)+u.tolerance
}

// disproves holds for a stream of a given delay whose samples come well before they can have been taken,
// while the reference is confirmed.
func (tl *Timeline) disproves(delay Time) bool {
	return tl.utc.known && tl.reference.rank.confirmed && tl.utc.referenceSkew+delay < -usualDelay-tl.utc.tolerance
}
