package survey

import (
	"math"
	"math/cmplx"
	"slices"
	"time"

	"github.com/svrec/svrec/sv"
)

// Wave is a short stretch of a stream. Its values are as sent: counts, or the numbers of a FLOAT32 stream.
type Wave struct {
	Float   bool
	Quality []sv.Quality // of each channel, in the last sample
	// Lag is the least time by which an arrival followed its sample's place in the second, within half a second of 0.
	Lag time.Duration

	rate     int
	began    int64
	counters []uint16
	arrivals []int64
	places   map[uint16]int // in counters
	values   [][]int32      // by channel
	floats   int            // samples that look like FLOAT32, less those that do not
}

func newWave(began int64) *Wave { return &Wave{began: began, places: map[uint16]int{}} }

func (w *Wave) add(asdu *sv.ASDU, arrival int64) (added bool) {
	if w.values == nil {
		w.values = make([][]int32, asdu.Channels())
		w.Quality = make([]sv.Quality, asdu.Channels())
	}
	if _, repeated := w.places[asdu.SmpCnt]; repeated || asdu.Channels() != len(w.values) {
		return false
	}
	w.places[asdu.SmpCnt] = len(w.counters)
	w.counters = append(w.counters, asdu.SmpCnt)
	w.arrivals = append(w.arrivals, arrival)
	for i := range w.values {
		value, quality := asdu.Channel(i)
		w.values[i] = append(w.values[i], value)
		w.Quality[i] = quality
	}
	switch {
	case asdu.Encoding() == sv.Int32:
		w.floats--
	case asdu.Measures():
		w.floats++
	}
	return true
}

func (w *Wave) finish(rate int) *Wave {
	w.rate = rate
	w.Float = w.floats > 0
	if rate == 0 {
		return w
	}
	w.Lag = time.Second
	for n, count := range w.counters {
		lag := time.Duration(w.arrivals[n]) - time.Duration(count)*time.Second/time.Duration(rate)
		w.Lag = min(w.Lag, lag-lag.Round(time.Second))
	}
	return w
}

// Channels counts the wave's channels.
func (w *Wave) Channels() int { return len(w.values) }

func (w *Wave) value(channel, n int) float64 {
	if !w.Float {
		return float64(w.values[channel][n])
	}
	value := float64(math.Float32frombits(uint32(w.values[channel][n])))
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return 0
	}
	return value
}

// RMS is that of the sum of some channels.
func (w *Wave) RMS(channels ...int) float64 {
	var squares float64
	for n := range w.counters {
		var sum float64
		for _, channel := range channels {
			sum += w.value(channel, n)
		}
		squares += sum * sum
	}
	return math.Sqrt(squares / float64(max(len(w.counters), 1)))
}

// Still tells whether a channel has one value throughout.
func (w *Wave) Still(channel int) bool {
	return slices.Min(w.values[channel]) == slices.Max(w.values[channel])
}

// Measurable tells whether the wave has the cycle of samples that a phasor needs.
func (w *Wave) Measurable() bool { return w.rate > 0 && len(w.counters) >= max(w.rate/50, 8) }

// Phasor is a channel's RMS phasor, with its angle from the top of the second. A least-squares fit bears lost samples.
func (w *Wave) Phasor(channel, hertz int) complex128 {
	if !w.Measurable() {
		return 0
	}
	var cc, ss, cs, xc, xs float64
	for n, count := range w.counters {
		sin, cos := math.Sincos(2 * math.Pi * float64(hertz) * float64(count) / float64(w.rate))
		x := w.value(channel, n)
		cc += cos * cos
		ss += sin * sin
		cs += cos * sin
		xc += x * cos
		xs += x * sin
	}
	determinant := cc*ss - cs*cs
	if determinant < 1e-6 {
		return 0
	}
	return complex((xc*ss-xs*cs)/determinant, (xc*cs-xs*cc)/determinant) / math.Sqrt2
}

// Nominal is 50 or 60, whichever holds most of the largest channel, or 0 if neither does.
func (w *Wave) Nominal() int {
	largest := -1
	size := 0.0
	for channel := range w.values {
		if rms := w.RMS(channel); rms > size {
			largest = channel
			size = rms
		}
	}
	if largest < 0 {
		return 0
	}
	switch at50, at60 := cmplx.Abs(w.Phasor(largest, 50))/size, cmplx.Abs(w.Phasor(largest, 60))/size; {
	case at50 > 0.8 && at60 < 0.5:
		return 50
	case at60 > 0.8 && at50 < 0.5:
		return 60
	}
	return 0
}

// SameMoment tells whether two waves began so close together that their angles can be compared.
func (w *Wave) SameMoment(other *Wave) bool {
	return max(w.began-other.began, other.began-w.began) <= together
}

// Balanced tells whether three channels from first on are alike in size and sum to little.
func (w *Wave) Balanced(first int) bool {
	sizes := []float64{w.RMS(first), w.RMS(first + 1), w.RMS(first + 2)}
	return slices.Min(sizes) > 0.7*slices.Max(sizes) && w.RMS(first, first+1, first+2) < 0.3*sizes[0]
}

// Leads tells whether one channel is ahead of another by less than half a cycle.
func (w *Wave) Leads(a, b int) bool {
	var turning float64
	for n := 1; n < len(w.counters); n++ {
		if w.counters[n] == w.counters[n-1]+1 {
			turning += w.value(a, n-1)*w.value(b, n) - w.value(a, n)*w.value(b, n-1)
		}
	}
	return turning > 0
}

// Matches tells whether another stream had the same values, within 2 %, at the same counters.
// Each four channels are judged by themselves, since a voltage would drown a current. Dead channels match nothing.
func (w *Wave) Matches(other *Wave) bool {
	if len(w.values) != len(other.values) || w.rate != other.rate || len(w.values) == 0 {
		return false
	}
	for channels := range slices.Chunk(w.channelNumbers(), 4) {
		var size, difference float64
		for n := 0; n < len(w.counters); n += 7 {
			m, shared := other.places[w.counters[n]]
			for i := 0; shared && i < len(channels); i++ {
				size += math.Abs(w.value(channels[i], n))
				difference += math.Abs(w.value(channels[i], n) - other.value(channels[i], m))
			}
		}
		if difference >= 0.02*size {
			return false
		}
	}
	return true
}

func (w *Wave) channelNumbers() []int {
	numbers := make([]int, len(w.values))
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}
