package history

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/recorder"
)

// A cell is one equipment's trend over one step: the least, mean, greatest and count of each measure, and a checksum.
const (
	cellMeasures = 13
	extentSize   = 16
	cellSize     = cellMeasures*extentSize + 4
	// longestSkip is the steps that a file leaves empty, before another file is begun.
	longestSkip = 16
)

func appendCell(out []byte, t *recorder.Trend) []byte {
	at := len(out)
	for _, e := range t[:cellMeasures] {
		if e.Count == 0 {
			out = append(out, make([]byte, extentSize)...)
			continue
		}
		for _, value := range []float64{e.Least, e.Mean(), e.Greatest} {
			out = little.AppendUint32(out, math.Float32bits(float32(value)))
		}
		out = little.AppendUint32(out, uint32(e.Count))
	}
	return little.AppendUint32(out, checksum(out[at:]))
}

// readCell takes a cell of zeros as one that was never written.
func readCell(cell *[cellSize]byte) (t recorder.Trend, sound bool) {
	if little.Uint32(cell[cellSize-4:]) != checksum(cell[:cellSize-4]) {
		return t, *cell == [cellSize]byte{}
	}
	for m := range cellMeasures {
		field := cell[m*extentSize:]
		value := func(i int) float64 { return float64(math.Float32frombits(little.Uint32(field[4*i:]))) }
		count := int64(little.Uint32(field[12:]))
		t[m] = recorder.Extent{Least: value(0), Sum: value(1) * float64(count), Greatest: value(2), Count: count}
	}
	return t, true
}

// trendWriter writes the present row of every tier anew each second, so that none lags or loses more than that in a crash.
type trendWriter struct {
	tiers  []tierWriter
	buffer []byte
}

type tierWriter struct {
	handle    *os.File
	item      *item
	equipment []string
	header    int64
	rowStart  time.Time
	row       []recorder.Trend
	files     int
}

func (d *disk) storeTrends(j *job) (err error) {
	if len(j.Equipment) == 0 || d.stock.crowded {
		return nil
	}
	w := &d.trends
	if w.tiers == nil {
		w.tiers = make([]tierWriter, len(tiers))
	}
	for i, tier := range tiers {
		t := &w.tiers[i]
		if failure := d.turnToRow(t, tier, j); failure != nil {
			err = failure
			continue
		}
		w.buffer = w.buffer[:0]
		for e := range t.row {
			t.row[e].Join(&j.Equipment[e].Trend)
			w.buffer = appendCell(w.buffer, &t.row[e])
		}
		offset := t.header + int64(t.rowStart.Sub(t.item.start)/tier.step)*int64(len(w.buffer))
		if _, failure := t.handle.WriteAt(w.buffer, offset); failure != nil {
			err = failure
			continue
		}
		d.stock.grow(t.item, offset+int64(len(w.buffer)))
	}
	return err
}

// turnToRow begins another file where the rows of this one would not follow each other.
func (d *disk) turnToRow(t *tierWriter, tier *series, j *job) error {
	start := floor(j.From, tier.step)
	ahead := start.Sub(t.rowStart)
	fits := t.handle != nil && !t.item.dropped && slices.Equal(t.equipment, j.setup.equipment) && ahead >= 0
	if fits && ahead == 0 {
		return nil
	}
	t.rowStart = start
	t.row = slices.Grow(t.row[:0], len(j.Equipment))[:len(j.Equipment)]
	clear(t.row)
	if fits && ahead <= longestSkip*tier.step && start.Before(t.item.end) && t.item.size < max(d.stock.room/(smallShare*filesPerLimit), 4096) {
		return nil
	}
	if err := t.close(!d.keeper.options.Wait); err != nil {
		return err
	}
	names, err := json.Marshal(j.setup.equipment)
	if err != nil {
		return err
	}
	t.files++
	t.handle, t.item, err = d.stock.create(tier, start, j.runName(t.files))
	if err != nil {
		return err
	}
	// Every cell depends on the names, so they stand twice.
	header := slices.Repeat(appendFrame(nil, frame{kind: frameEquipment}, bytesOf(names)), 2)
	if err := d.stock.append(t.handle, t.item, header, false); err != nil {
		return errors.Join(err, t.close(false))
	}
	t.equipment = j.setup.equipment
	t.header = int64(len(header))
	return nil
}

func (t *tierWriter) close(sync bool) error {
	handle := t.handle
	t.handle = nil
	switch {
	case handle == nil:
		return nil
	case sync:
		return durable.Close(handle)
	}
	return handle.Close()
}

func (w *trendWriter) close(sync bool) (err error) {
	for i := range w.tiers {
		err = errors.Join(err, w.tiers[i].close(sync))
	}
	return err
}
