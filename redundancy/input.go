package redundancy

import (
	"encoding/binary"
	"math/bits"

	"github.com/svrec/svrec/internal/ring"
	"github.com/svrec/svrec/sv"
)

// Input takes one publisher's samples and holds them until the choice is made.
type Input struct {
	source    *Source
	members   []int
	rows      ring.Rows    // the primary's are the source's history too, so a healthy sample is never copied
	states    []state      // a ring, cleared as samples are chosen
	qualities []sv.Quality // per channel, for the samples that are not all good
	end       int64        // after the highest sample so far
	latest    state        // of the last Put
	last      state        // at the sample before the cursor
	fault     Reason
	seams     []int64 // that the cursor has not reached, in order
	// seamPassed says that the cursor has reached a seam, and no sample has come since.
	seamPassed bool
	motion     motion
}

func newInput(source *Source, members []int, rows int) *Input {
	return &Input{
		source:  source,
		members: members,
		rows:    ring.NewRows(rows, len(members)),
		states:  make([]state, 1<<bits.Len(uint(source.config.Window))),
		fault:   Continuity,
		motion:  newMotion(len(members)),
	}
}

// Put delivers sample n as it is on the wire: pairs of value and quality. It reports whether the sample
// was taken; one outside the window or already delivered is not.
func (in *Input) Put(n int64, pairs []byte, timing Timing) bool {
	config := &in.source.config
	if n < in.source.cursor || n >= in.source.cursor+int64(config.Window) {
		return false
	}
	slot := in.slot(n)
	// A place that was only guessed from arrival yields to the sample that the counter puts there.
	if held := in.states[slot]; held != absent && (held.timing() != ByArrival || timing == ByArrival) {
		return false
	}
	row := in.rows.Row(n)
	worst := good
	test := false
	for channel, member := range in.members {
		pair := pairs[member*sv.ChannelSize:][:sv.ChannelSize]
		row[channel] = int32(binary.BigEndian.Uint32(pair))
		quality := sv.Quality(binary.BigEndian.Uint32(pair[4:]))
		worst = min(worst, gradeOf(quality))
		test = test || quality&sv.Test != 0
	}
	if worst != good {
		in.keepQualities(slot, pairs)
	}
	judged := timing
	if timing == LocalClock && config.AcceptLocalSync {
		judged = GlobalClock
	}
	in.latest = present | state(worst)<<gradeShift | state(judged)<<syncShift | state(timing)
	if test == config.TestMode {
		in.latest |= rightMode
	}
	in.states[slot] = in.latest
	in.end = max(in.end, n+1)
	return true
}

// Room lets a caller write the values of samples from n on straight into place, row by row, where their quality
// and timing are those of the last Put. It returns nil if they need Put. Repeat must follow before any other call.
func (in *Input) Room(n int64) []int32 {
	limit := in.source.cursor + int64(in.source.config.Window)
	if in.latest.grade() != good || n < in.end || n < in.source.cursor || n >= limit {
		return nil
	}
	return in.rows.Span(n, limit)
}

// Repeat delivers the samples that were written into Room.
func (in *Input) Repeat(n int64, count int) {
	states := in.states
	mask := int64(len(in.states) - 1)
	latest := in.latest
	for i := range int64(count) {
		states[(n+i)&mask] = latest
	}
	in.end = max(in.end, n+int64(count))
}

// Fault is the criterion that the publisher failed at the last chosen sample, or empty.
func (in *Input) Fault() Reason { return in.fault }

func (in *Input) slot(n int64) int { return int(n) & (len(in.states) - 1) }

// at is the state of sample n. A source without a backup has a nil Input in its place.
func (in *Input) at(n int64) state {
	if in == nil {
		return absent
	}
	return in.states[in.slot(n)]
}

// judged is the state of sample n as the criteria see it: one lost sample is no failure.
func (in *Input) judged(n int64) state {
	now := in.at(n)
	if now == absent && in != nil && in.last != absent && in.at(n+1) != absent {
		now = in.last
	}
	return in.credited(now)
}

// alike returns where the run of samples in the state of the last one ends.
func (in *Input) alike(n, limit int64) int64 {
	if in == nil {
		return limit
	}
	if len(in.seams) > 0 {
		limit = min(limit, in.seams[0])
	}
	if in.last == absent && n >= in.end {
		return limit
	}
	states := in.states
	mask := int64(len(in.states) - 1)
	last := in.last
	for n < limit && states[n&mask] == last {
		n++
	}
	return n
}

// release frees the places of chosen samples.
func (in *Input) release(from, to int64) {
	if in == nil {
		return
	}
	for to = min(to, in.end); from < to; {
		slot := in.slot(from)
		count := min(int(to-from), len(in.states)-slot)
		clear(in.states[slot : slot+count])
		from += int64(count)
	}
}

// qualitiesAt is the room for one sample's qualities. A publisher that is always good never needs any.
func (in *Input) qualitiesAt(slot int) []sv.Quality {
	if in.qualities == nil {
		in.qualities = make([]sv.Quality, len(in.states)*len(in.members))
	}
	return in.qualities[slot*len(in.members):][:len(in.members)]
}

func (in *Input) keepQualities(slot int, pairs []byte) {
	qualities := in.qualitiesAt(slot)
	for channel, member := range in.members {
		qualities[channel] = sv.Quality(binary.BigEndian.Uint32(pairs[member*sv.ChannelSize+4:]))
	}
}

func (in *Input) qualityAt(n int64, channel int) sv.Quality {
	if in.at(n).grade() == good {
		return sv.Good
	}
	return in.qualities[in.slot(n)*len(in.members)+channel]
}

func (in *Input) gradeAt(n int64, channel int) grade { return gradeOf(in.qualityAt(n, channel)) }

func gradeOf(quality sv.Quality) grade {
	switch {
	case quality&sv.ValidityMask == sv.Good: // the usual case, at the cost of one comparison
		return good
	case quality.Validity() == sv.Questionable:
		return questionable
	default:
		return invalid
	}
}
