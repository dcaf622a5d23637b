package draft

import (
	"fmt"
	"math"
	"slices"

	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/sv"
)

// excerptLength is whole cycles at 80, 96 and 240 samples a cycle, and nearly so at other rates.
const excerptLength = 480

// excerpt is a stream's first samples. Nothing on the wire names its channels, so their waves must tell what they can.
type excerpt struct {
	counters []uint16
	values   [][]float32 // by channel
}

func (e *excerpt) full() bool { return len(e.counters) == excerptLength }

func (e *excerpt) add(asdu *sv.ASDU) {
	if e.values == nil {
		e.values = make([][]float32, asdu.Channels())
	}
	if asdu.Channels() != len(e.values) || slices.Contains(e.counters, asdu.SmpCnt) {
		return
	}
	e.counters = append(e.counters, asdu.SmpCnt)
	for i := range e.values {
		value, _ := asdu.Channel(i)
		e.values[i] = append(e.values[i], float32(value))
	}
}

// rms is that of the sum of some channels, in counts.
func (e *excerpt) rms(channels ...int) float64 {
	var squares float64
	for n := range e.counters {
		var sum float64
		for _, i := range channels {
			sum += float64(e.values[i][n])
		}
		squares += sum * sum
	}
	return math.Sqrt(squares / float64(max(len(e.counters), 1)))
}

// balanced tells whether three channels from first on are alike in size and sum to little.
func (e *excerpt) balanced(first int) bool {
	a := e.rms(first)
	b := e.rms(first + 1)
	c := e.rms(first + 2)
	return min(a, b, c) > 0.7*max(a, b, c) && e.rms(first, first+1, first+2) < 0.3*a
}

// reversed tells whether the channel after first leads it, where phase B would lag.
func (e *excerpt) reversed(first int) bool {
	a, b := e.values[first], e.values[first+1]
	var turning float64
	for n := 1; n < len(a); n++ {
		if e.counters[n] == e.counters[n-1]+1 {
			turning += float64(a[n-1])*float64(b[n]) - float64(a[n])*float64(b[n-1])
		}
	}
	return turning < 0
}

// matches tells whether another stream had the same values, within 2 %, at the same counters.
func (e *excerpt) matches(other *excerpt) bool {
	if len(e.values) != len(other.values) {
		return false
	}
	var size, difference [2]float64 // of the first and the second half of the channels, whose units may differ
	for n := 0; n < len(e.counters); n += 7 {
		m := slices.Index(other.counters, e.counters[n])
		for i := 0; i < len(e.values) && m >= 0; i++ {
			size[2*i/len(e.values)] += math.Abs(float64(e.values[i][n]))
			difference[2*i/len(e.values)] += math.Abs(float64(e.values[i][n] - other.values[i][m]))
		}
	}
	return difference[0] < 0.02*size[0] && difference[1] < 0.02*size[1]
}

// channels lays out a data set, and says what is doubtful about that.
func (e *excerpt) channels(count int) (channels []channel, doubt string) {
	const lightEdition = 8
	if len(e.values) != count {
		e = &excerpt{values: make([][]float32, count)}
	}
	firsts := []int{0, 4}
	if count != lightEdition {
		firsts = nil
		for i := 0; i+3 <= count; i++ {
			if e.balanced(i) {
				firsts = append(firsts, i)
				i += 2
			}
		}
		doubt = fmt.Sprintf("its %d channels are not those of 9-2LE, so their names are guessed from the waves; the IED's SCL file has the true ones", count)
	}
	channels = make([]channel, count)
	for i := range channels {
		channels[i] = channel{name: fmt.Sprintf("Channel %d", i+1), note: fmt.Sprintf("%.0f counts RMS", e.rms(i))}
	}
	// IEC 61869-9 puts the currents first.
	currents := (len(firsts) + 1) / 2
	for n, first := range firsts {
		unit := "A"
		set := n + 1
		scale := recorder.AmperesPerCount
		if n >= currents {
			unit = "V"
			set = n + 1 - currents
			scale = recorder.VoltsPerCount
		}
		phases := "ABC"
		if next := first + 3; count == lightEdition || next < count && !slices.Contains(firsts, next) && e.rms(next) < 0.3*e.rms(first) {
			phases += "N"
		}
		for i := range phases {
			channels[first+i] = channel{unit: unit, phase: phases[i : i+1], set: set, note: fmt.Sprintf("%.0f %s", e.rms(first+i)*scale, unit)}
		}
		if doubt == "" && e.balanced(first) && e.reversed(first) {
			doubt = fmt.Sprintf("channels %d to %d turn as A, C, B; if that is the data set's order, swap the names of B and C", first+1, first+3)
		}
	}
	return channels, doubt
}
