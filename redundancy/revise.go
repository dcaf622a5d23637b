package redundancy

import (
	"encoding/binary"

	"github.com/svrec/svrec/internal/ring"
	"github.com/svrec/svrec/sv"
)

// Differs compares a copy with sample n, which must have been delivered. A sample that is no longer held does not differ.
func (in *Input) Differs(n int64, pairs []byte) bool {
	if n >= in.source.cursor+int64(in.source.config.Window) {
		return false
	}
	if n < in.source.cursor {
		if _, held := in.Timing(n); !held {
			return false
		}
	}
	row := in.rows.Row(n)
	for channel, member := range in.members {
		if row[channel] != int32(binary.BigEndian.Uint32(pairs[member*sv.ChannelSize:])) {
			return true
		}
	}
	return false
}

// Timing is that with which sample n was delivered, if it was and is still held. A primary's samples are held a little
// after they were chosen, since ChooseArrived takes them at once.
func (in *Input) Timing(n int64) (timing Timing, held bool) {
	s := in.source
	if n >= s.cursor {
		return in.at(n).timing(), n < in.end && in.at(n) != absent
	}
	if in != s.inputs[Primary] || s.cursor-n > int64(min(s.config.History, s.config.Window/4)) {
		return 0, false
	}
	mark, _ := s.marks.At(n)
	return mark.Timing, mark.Flags&(FromBackup|Missing|Interpolated) == 0
}

// Withdraw takes back the samples from one number up to another, so that others can take their places.
// It leaves those that are already chosen, and those of a better timing than the given one.
func (in *Input) Withdraw(from, to int64, timing Timing) {
	for n := max(from, in.source.cursor); n < min(to, in.end); n++ {
		if in.at(n).timing() <= timing {
			in.states[in.slot(n)] = absent
		} else if n+1 == min(to, in.end) || in.at(n+1).timing() <= timing {
			in.Seam(n + 1)
		}
	}
	for in.end > in.source.cursor && in.at(in.end-1) == absent {
		in.end--
	}
}

// Doubt marks sample n as questionable, unless it is chosen already or is worse.
func (in *Input) Doubt(n int64) {
	if n < in.source.cursor || n >= in.end || in.at(n) == absent || in.at(n).grade() != good {
		return
	}
	slot := in.slot(n)
	qualities := in.qualitiesAt(slot)
	for channel := range qualities {
		qualities[channel] = sv.Questionable
	}
	in.states[slot] = in.states[slot]&^(3<<gradeShift) | state(questionable)<<gradeShift
}

// A steady waveform repeats itself to a tenth of its peak, or to the noise of a dead line at the scales of 9-2LE.
const (
	steadyDivisor = 10
	steadyFloor   = 5000
)

// Steady reports whether the samples from n on repeat those that came a period before them.
// Withdrawing such samples hides nothing from a start condition.
func (in *Input) Steady(n, period int64) bool {
	for channel := range in.members {
		var peak, change int64
		for i := n; i < in.end; i++ {
			now, came := in.valueAt(i, channel)
			before, cameBefore := in.valueAt(i-period, channel)
			if came && cameBefore {
				peak = max(peak, now, -now)
				change = max(change, now-before, before-now)
			}
		}
		if change > max(peak/steadyDivisor, steadyFloor) {
			return false
		}
	}
	return true
}

func (in *Input) valueAt(n int64, channel int) (value int64, came bool) {
	value = int64(in.rows.Row(n)[channel])
	return value, value != ring.Missing && (n < in.source.cursor || in.at(n) != absent)
}
