package viewer

import (
	"math"

	"github.com/svrec/svrec/comtrade"
)

const (
	// largeRecord is the number of analog values above which decoding them all would hold up the first picture.
	largeRecord = 16_000_000
	// leastMovement is the share of its set's greatest RMS value by which a channel has moved.
	leastMovement = 0.1
	// noiseFloor is the share of the record's greatest voltage or current below which a channel's own level is no measure.
	noiseFloor = 0.02
	leastHertz = 0.2
)

func isLarge(c *comtrade.Config) bool { return c.Samples*int64(len(c.Analogs)) > largeRecord }

// swing is the least and the greatest RMS value of a channel's cycles, as the file gives them.
type swing struct{ low, high float64 }

// swingMeter follows each analog channel's RMS value, cycle by cycle.
type swingMeter struct {
	config  *comtrade.Config
	swings  []swing
	squares []float64
	samples int
	since   float64
}

func newSwingMeter(c *comtrade.Config) *swingMeter {
	m := &swingMeter{config: c, swings: make([]swing, len(c.Analogs)), squares: make([]float64, len(c.Analogs))}
	for i := range m.swings {
		m.swings[i].low = math.Inf(1)
	}
	return m
}

// watches tells whether a time matters. Of a large record only the beginning and the cycles around the trigger do.
func (m *swingMeter) watches(sinceStart, sinceTrigger float64) bool {
	const before, after = 3, 15 // cycles
	cycle := 1 / m.config.Frequency
	return !isLarge(m.config) || sinceStart < before*cycle || sinceTrigger > -before*cycle && sinceTrigger < after*cycle
}

func (m *swingMeter) add(row *comtrade.Row) {
	if m.samples > 0 && (row.Time-m.since)*m.config.Frequency > 0.999 {
		for i, sum := range m.squares {
			if rms := math.Sqrt(sum / float64(m.samples)); rms < math.MaxFloat32 { // not of a cycle with a gap
				m.swings[i] = swing{min(m.swings[i].low, rms), max(m.swings[i].high, rms)}
			}
		}
		m.skip()
	}
	if m.samples == 0 {
		m.since = row.Time
	}
	for i, raw := range row.Raw {
		value := m.config.Analogs[i].A*raw + m.config.Analogs[i].B
		m.squares[i] += value * value
	}
	m.samples++
}

// skip drops the cycle in hand.
func (m *swingMeter) skip() {
	if m.samples > 0 {
		clear(m.squares)
		m.samples = 0
	}
}

// addMovement measures each channel's swing against its set, so that the noise of a neutral is no movement.
func (p *plan) addMovement(r *record) {
	levels := make([]float64, len(p.Analogs))
	greatest := map[string]float64{}
	for i, a := range p.Analogs {
		levels[i] = r.swings[i].high * r.scales[i].primary
		greatest[a.Unit] = max(greatest[a.Unit], levels[i])
	}
	for _, set := range p.Sets {
		level := max(levels[set.Channels[0]-1], levels[set.Channels[1]-1], levels[set.Channels[2]-1])
		for _, channel := range set.Channels {
			if channel != 0 {
				levels[channel-1] = max(levels[channel-1], level)
			}
		}
	}
	for i := range p.Analogs {
		a := &p.Analogs[i]
		change := (r.swings[i].high - r.swings[i].low) * r.scales[i].primary
		share := change / max(levels[i], noiseFloor*greatest[a.Unit])
		if a.Unit == "Hz" {
			share = leastMovement * change / leastHertz
		}
		if share >= leastMovement {
			a.Moved = math.Round(100*min(share, 1)) / 100
		}
	}
}
