package timeline

// Fixed returns a timeline whose relation to UTC is given, for playing samples that were placed earlier.
func Fixed(maxDelay, shift Time) *Timeline {
	tl := New(maxDelay)
	tl.started = true
	tl.utc.shift = shift
	return tl
}

// Redate gives a fixed timeline another shift.
func (tl *Timeline) Redate(shift Time) { tl.utc.shift = shift }

// CountReference tells a fixed timeline that another group of streams has come to give the time.
func (tl *Timeline) CountReference() { tl.reference.changes++ }

// DoubtGap gives a fixed timeline its DoubtfulGap.
func (tl *Timeline) DoubtGap(gap Gap) { tl.utc.doubtful = gap }
