package recorder

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/svrec/svrec/phasor"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// nearNominal is how close, in hertz, a waveform must be to the other nominal frequency for its source to take that.
const nearNominal = 1.5

// own returns the nominal frequency of a source that is now measured at the given one, or 0 where the waveform does not tell.
func (w *waveforms) own(present int) int {
	if !w.trim() {
		return 0
	}
	other := 50 + 60 - present
	switch at, atOther := w.purityAt(present), w.purityAt(other); {
	case at > leastPurity && at > atOther:
		return present
	case atOther > leastPurity && math.Abs(w.purest()-float64(other)) <= nearNominal:
		return other
	}
	return 0
}

// purityAt is the greatest part of a channel's power that lies at one frequency. It costs far less than a search.
func (w *waveforms) purityAt(hertz int) (purity float64) {
	var sums [phasor.Lanes]complex128
	var totals, squares [phasor.Lanes]float64
	var turns complex128
	count := 0.0
	for i := 0; i < len(w.rows); i += w.stride() {
		row := &w.rows[i]
		turn := cmplx.Rect(1, 2*math.Pi*float64(hertz)*float64(row.n-w.rows[0].n)/float64(w.rate))
		turns += turn
		count++
		for channel, value := range row.values {
			x := float64(value)
			sums[channel] += complex(x*real(turn), x*imag(turn))
			totals[channel] += x
			squares[channel] += x * x
		}
	}
	for channel, sum := range sums {
		mean := totals[channel] / count
		if variance := squares[channel]/count - mean*mean; variance >= weakestWaveform*weakestWaveform {
			purity = max(purity, 2*power(sum-complex(mean, 0)*turns)/(count*count)/variance)
		}
	}
	return purity
}

// readWaveforms takes the latest samples of a source, and reports whether enough of them came.
func (s *source) readWaveforms(w *waveforms) bool {
	g := s.dft.group
	from := g.end - g.rate.Index(nominalSpan)
	w.rate = g.rate
	w.rows = w.rows[:0]
	s.dft.eachRun(from, g.end, func(from, to timeline.Sample, mark redundancy.Mark) {
		if mark.Flags&redundancy.Seam != 0 {
			w.rows = w.rows[:0]
		}
		for n := from; n < to && mark.Flags&(redundancy.Missing|redundancy.WrongMode) == 0; n++ {
			row := waveformRow{n: n}
			for channel, value := range s.dft.rows(n, n+1)[:min(len(s.channels), phasor.Lanes)] {
				if mark.Usable(channel) {
					row.values[channel] = value
				}
			}
			w.rows = append(w.rows, row)
		}
	})
	return timeline.Sample(len(w.rows)) >= (g.end-from)*3/4
}

// nextToLearn returns, in turn, the sources whose waveform may yet tell something: those that have shown no nominal frequency,
// and those that differ from the station, which a machine that runs up does only for a while.
func (st *station) nextToLearn(assumed bool) *source {
	for range st.sources {
		st.learnTurn = (st.learnTurn + 1) % len(st.sources)
		if s := st.sources[st.learnTurn]; assumed || s.config.Frequency == 0 && s.shownFrequency != st.frequency {
			return s
		}
	}
	return nil
}

// settleNominals gives each source its nominal frequency. Sources that serve one equipment share theirs, so that they make one record.
func (st *station) settleNominals(stations int, configured bool) {
	plants := st.plants()
	byRate := map[timeline.Rate]int{}
	for _, plant := range plants {
		var stated, shown int
		for _, s := range plant {
			stated = cmp.Or(stated, s.config.Frequency)
			if !configured && shown != stations {
				shown = cmp.Or(s.shownFrequency, shown)
			}
		}
		for _, s := range plant {
			s.nominal = cmp.Or(stated, shown)
			if shown != 0 && byRate[s.rate] != stations {
				byRate[s.rate] = shown
			}
		}
	}
	// A dead plant most likely belongs with the live ones of its rate.
	for _, plant := range plants {
		nominal := cmp.Or(plant[0].nominal, byRate[plant[0].rate], stations)
		for _, s := range plant {
			s.nominal = nominal
		}
	}
}

// plants groups the sources that equipment ties together.
func (st *station) plants() (plants [][]*source) {
	tied := map[*source][]*source{}
	for _, e := range st.equipment {
		sources := e.sources(st)
		for _, s := range sources {
			tied[s] = append(tied[s], sources...)
		}
	}
	placed := map[*source]bool{}
	for _, first := range st.sources {
		var plant []*source
		for waiting := []*source{first}; len(waiting) > 0; waiting = waiting[1:] {
			if s := waiting[0]; !placed[s] {
				placed[s] = true
				plant = append(plant, s)
				waiting = append(waiting, tied[s]...)
			}
		}
		if len(plant) > 0 {
			plants = append(plants, plant)
		}
	}
	return plants
}

// sources lists those that an equipment may read.
func (e *equipment) sources(st *station) (sources []*source) {
	for _, in := range e.inputs {
		for i := 0; in != nil && i < len(in.choices); i++ {
			for _, point := range in.choices[i].points {
				if s := st.sourceNamed[point.Source]; !slices.Contains(sources, s) {
					sources = append(sources, s)
				}
			}
		}
	}
	return sources
}
