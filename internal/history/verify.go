package history

import (
	"context"
	"fmt"
	"time"
)

// Verdict is what Verify found.
type Verdict struct {
	Blocks   int64    `json:"blocks"` // of samples
	Bytes    int64    `json:"bytes"`
	Problems []string `json:"-"`
}

// Verify checks every checksum, and that each run of samples is unbroken. It names what is damaged.
func (h *History) Verify(ctx context.Context) (Verdict, error) {
	var v Verdict
	for _, id := range setupIDs(h.dir) {
		if _, copies, _ := readSetup(h.dir, id); copies == 1 {
			h.noteDamage(id.path(h.dir), "one of its two copies")
		}
	}
	ends := map[string]time.Time{} // by run
	for _, kind := range allSeries {
		files, err := kind.files(h.dir, beginning, forever)
		if err != nil {
			return v, err
		}
		for _, f := range files {
			switch kind {
			case samplesSeries:
				err = h.verifySamples(&v, f, ends)
			case changesSeries:
				_, err = appendEntries[Change](nil, f, beginning, forever, h.noteDamage)
			case marksSeries:
				_, err = appendEntries[Mark](nil, f, beginning, forever, h.noteDamage)
			default:
				err = h.verifyTrends(kind, f)
			}
			if ignoreAbsent(err) != nil {
				h.noteDamage(f.path, err.Error())
			}
			if ctx.Err() != nil {
				return v, ctx.Err()
			}
		}
	}
	v.Problems = h.damage
	return v, nil
}

func (h *History) verifySamples(v *Verdict, f file, ends map[string]time.Time) error {
	r, err := openFrames(f.path)
	if err != nil {
		delete(ends, f.run) // it has just been dropped
		return err
	}
	defer r.Close()
	v.Bytes += r.size
	known := len(h.damage)
	for k := range r.stretches {
		span := spanText(k.start(), k.end())
		if end, seen := ends[f.run]; seen && end.Before(k.start()) {
			h.noteDamage(f.path, "all blocks "+spanText(end, k.start()))
		}
		ends[f.run] = k.end()
		if k.states == nil || !r.intact(*k.states) {
			h.noteDamage(f.path, "the block of discretes and events "+span)
		}
		if _, err := k.readCourse(); err != nil {
			h.noteDamage(f.path, k.courseText())
		}
		s := h.setupOf(k.setup)
		if s == nil {
			continue
		}
		for i, source := range s.Recorder.Sources {
			v.Blocks++
			if block, found := k.blocks[i]; !found || !r.intact(block) {
				h.noteDamage(f.path, fmt.Sprintf("the block of source %q %s", source.Name, span))
			}
		}
	}
	if r.skipped > 0 && len(h.damage) == known {
		h.noteDamage(f.path, "blocks at its start or its end")
	}
	return nil
}

func (r *frameFile) intact(f frame) bool {
	_, err := r.read(f)
	return err == nil
}

func (h *History) verifyTrends(tier *series, f file) error {
	r, err := openTrends(f.path)
	if err != nil {
		return err
	}
	defer r.Close()
	if r.copies < 2 && r.size > r.header {
		h.noteDamage(f.path, "the names of its equipment")
	}
	row := make([]byte, cellSize*len(r.equipment))
	for number := range r.rows() {
		_, err := r.ReadAt(row, r.header+number*int64(len(row)))
		for column, name := range r.equipment {
			_, sound := readCell((*[cellSize]byte)(row[column*cellSize:]))
			if err != nil || !sound {
				_, sound = r.cell(number, column)
			}
			if start := f.start.Add(time.Duration(number) * tier.step); !sound {
				h.noteDamage(f.path, "the trend of "+name+" "+spanText(start, start.Add(tier.step)))
			}
		}
	}
	return nil
}
