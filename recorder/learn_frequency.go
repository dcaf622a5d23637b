package recorder

import (
	"math"
	"math/cmplx"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/phasor"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/sv"
)

const (
	// nominalSpan is how much waveform tells 50 Hz from 60, and shortestNominalSpan the least that may.
	nominalSpan         = timeline.Second / 10
	shortestNominalSpan = timeline.Second * 35 / 1000
	// mostWaveformRows covers nominalSpan at the highest standard rate.
	mostWaveformRows = 1536
	// weakestWaveform is an RMS value in counts, and leastPurity the part of its power that must be one sinusoid.
	weakestWaveform, leastPurity = 200.0, 0.7
)

// waveforms is a stretch of a stream's first channels, from which the nominal frequency is learned.
type waveforms struct {
	rate timeline.Rate
	rows []waveformRow
}

type waveformRow struct {
	n      timeline.Sample
	values [phasor.Lanes]int32
}

func (w *waveforms) add(asdu *sv.ASDU, n timeline.Sample) {
	if len(w.rows) >= mostWaveformRows || len(w.rows) > 0 && n <= w.rows[len(w.rows)-1].n {
		return
	}
	row := waveformRow{n: n}
	floats := asdu.Encoding() == sv.Float32
	for i := range min(asdu.Channels(), len(row.values)) {
		row.values[i], _ = asdu.Channel(i)
		if value, _ := asdu.Float(i); floats && !math.IsNaN(float64(value)) {
			row.values[i] = saturate(float64(value) / AmperesPerCount)
		}
	}
	w.rows = append(w.rows, row)
}

// usualFrequency is what a rate suggests, with the frequency above which a waveform counts as 60 Hz.
func usualFrequency(rate timeline.Rate) (nominal int, divide float64) {
	switch rate {
	case 4800, 14400:
		return 60, 55.6
	case 5760, 15360:
		return 60, 53
	}
	return 50, 57
}

// trim keeps at most nominalSpan, and reports whether enough is left to go by.
func (w *waveforms) trim() bool {
	for len(w.rows) > 0 && w.rows[len(w.rows)-1].n-w.rows[0].n >= w.rate.Index(nominalSpan) {
		w.rows = w.rows[:len(w.rows)-1]
	}
	return timeline.Sample(len(w.rows)) >= w.rate.Index(shortestNominalSpan)
}

// stride thins the rows to about a thousand a second.
func (w *waveforms) stride() int { return max(1, int(w.rate)/1000) }

// nominal returns 50 or 60, or 0 where no channel holds a clear sinusoid.
func (w *waveforms) nominal() int {
	if !w.trim() {
		return 0
	}
	_, divide := usualFrequency(w.rate)
	switch hertz := w.purest(); {
	case hertz == 0:
		return 0
	case hertz > divide:
		return 60
	}
	return 50
}

// purest is the frequency of the clearest sinusoid, or 0.
func (w *waveforms) purest() (best float64) {
	purest := leastPurity
	for channel := range phasor.Lanes {
		if hertz, purity := w.dominant(channel); purity > purest {
			best = hertz
			purest = purity
		}
	}
	return best
}

// dominant finds the strongest frequency near the mains', and the part of the channel's power that it has.
func (w *waveforms) dominant(channel int) (hertz, purity float64) {
	var mean, power, count float64
	stride := w.stride()
	for i := 0; i < len(w.rows); i += stride {
		x := float64(w.rows[i].values[channel])
		mean += x
		power += x * x
		count++
	}
	mean /= count
	power = power/count - mean*mean
	if power < weakestWaveform*weakestWaveform {
		return 0, 0
	}
	for f := 42.0; f <= 68; f += 0.5 {
		var sum complex128
		for i := 0; i < len(w.rows); i += stride {
			row := &w.rows[i]
			sum += cmplx.Rect(float64(row.values[channel])-mean, 2*math.Pi*f*float64(row.n-w.rows[0].n)/float64(w.rate))
		}
		if part := 2 * math.Pow(cmplx.Abs(sum)/count, 2) / power; part > purity {
			hertz = f
			purity = part
		}
	}
	return hertz, purity
}

// nominalOf returns what the first clear waveform shows, or 0.
func nominalOf(heard []waveforms) int {
	for i := range heard {
		if nominal := heard[i].nominal(); nominal != 0 {
			return nominal
		}
	}
	return 0
}

func (l *learner) chooseFrequency(heard []waveforms) int {
	if l.configuredFrequency != 0 {
		return l.configuredFrequency
	}
	if nominal := nominalOf(heard); nominal != 0 {
		return nominal
	}
	l.frequencyAssumed = true
	if l.priorFrequency != 0 {
		return l.priorFrequency
	}
	if len(heard) == 0 {
		return defaultFrequency
	}
	assumed, _ := usualFrequency(heard[0].rate)
	l.events.report(l.timeline.Now, Event{Kind: FrequencyAssumed, Message: message.New("frequency_assumed", assumed)})
	return assumed
}
