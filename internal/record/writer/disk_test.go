package writer

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/recorder"
)

// disk stands between a sink and its samples.
type disk struct {
	sampleFile
	before          func() error // each write
	written, synced atomic.Int64
}

func (d *disk) WriteAt(data []byte, offset int64) (int, error) {
	if d.before != nil {
		if err := d.before(); err != nil {
			return 0, err
		}
	}
	defer d.written.Store(offset + int64(len(data)))
	return d.sampleFile.WriteAt(data, offset)
}

func (d *disk) Sync() error {
	defer d.synced.Store(d.written.Load())
	return d.sampleFile.Sync()
}

func (b *bench) onDisk(before func() error) *disk {
	d := &disk{before: before}
	b.create = func(path string) (file sampleFile, err error) {
		if file, err = createFile(path); err != nil || filepath.Base(path) != samplesFile {
			return file, err
		}
		d.sampleFile = file
		return d, nil
	}
	return d
}

func (b *bench) stall() (resume func()) {
	gate := make(chan struct{})
	b.onDisk(func() error { <-gate; return nil })
	return func() { close(gate) }
}

// The disk takes nothing until the pre-fault part and 2 s more have been handed over, so a Write that waited would hang.
func TestTwoHundredStreamsOutlastATwoSecondStall(t *testing.T) {
	const stalled, rows = rate/5 + 2*rate, rate/5 + 2*rate + 500
	b, header := newBench(config.Default(), t.TempDir(), false), streamsHeader(200)
	b.explain = func(context.Context, *draft) (string, *analysis.Result, error) { return "", nil, nil } // noise is slow to analyse
	resume := b.stall()
	w := b.Begin(header)
	for row := 0; row < stalled; row += rate / 5 {
		feed(w, header, row, row+rate/5, count)
		w.Progress(recorder.Summary{})
	}
	if queued := b.Stats().QueuedBytes; queued < stalled*1600*4 {
		t.Errorf("only %d bytes wait", queued)
	}
	resume()
	feed(w, header, stalled, rows, count)
	w.End(recorder.Summary{Rows: rows})
	gaps, _ := verify(t, b.only(t).Path, rows, 0)
	if len(gaps) > 0 || len(b.problems) > 0 || b.Stats() != (Stats{}) {
		t.Errorf("%d rows are missing; %v; %+v", len(gaps), b.problems, b.Stats())
	}
}

func TestOverflowIsRaisedCountedAndMarked(t *testing.T) {
	b, header := newBench(config.Default(), t.TempDir(), false), streamsHeader(1)
	resume := b.stall()
	w := b.Begin(header)
	b.Sink.mu.Lock()
	b.limit = 1000 * 34
	b.Sink.mu.Unlock()
	feed(w, header, 0, 4000, count)
	await(t, "the alarm during the stall", func() bool { return b.reported(ErrOverflow) })
	resume()
	await(t, "an empty queue", func() bool { return b.Stats().QueuedBytes == 0 })
	feed(w, header, 4000, 4600, count)
	w.End(recorder.Summary{Rows: 4600})

	record := b.only(t)
	gaps, details := verify(t, record.Path, 4600, 0)
	var marked []int
	for _, interval := range details.Summary.Intervals {
		for row := range interval.Rows {
			marked = append(marked, int(interval.First+row))
		}
	}
	expect(t, marked, gaps)
	if len(gaps) < 1000 || int64(len(gaps)) != b.Stats().LostRows || !record.Impaired {
		t.Errorf("%d rows are missing; %+v; %+v", len(gaps), b.Stats(), record)
	}
	whole, err := comtrade.Load(record.Path, comtrade.Options{})
	must(t, err)
	for _, row := range gaps {
		if whole.Status[0][row] != tripped(row) {
			t.Fatalf("the discrete is lost in row %d", row)
		}
	}
}

// crashImage returns a copy of a staging place whose record has 3000 synced rows, as a kill would leave it.
func crashImage(t *testing.T) (dir string) {
	b, header := newBench(config.Default(), t.TempDir(), false), streamsHeader(1)
	d := b.onDisk(nil)
	w := b.Begin(header)
	for row := 1000; row <= 3000; row += 1000 {
		feed(w, header, row-1000, row, count)
		w.Progress(recorder.Summary{
			Rows: int64(row), TimeQuality: 4, Causes: []recorder.Cause{{Time: header.Trigger, Condition: "I1>"}},
			Intervals: []recorder.Interval{{Source: "MU0", Kind: "backup", First: 500, Rows: int64(row - 500)}},
		})
		await(t, "the rows synced", func() bool { return d.synced.Load() == int64(row)*42 })
	}
	await(t, "the state saved", func() bool {
		var st state
		return loadJSON(stagedIn(b.dir), stateFile, &st) == nil && len(st.Summary.Intervals) == 1 && st.Summary.Intervals[0].Rows == 2500
	})
	if n, err := b.Recover(); n != 0 || err != nil {
		t.Errorf("Recover takes an open record: %d, %v", n, err)
	}
	if entries, _ := os.ReadDir(b.dir); len(entries) != 1 || !strings.HasPrefix(entries[0].Name(), ".") {
		t.Errorf("an open record shows as %v", entries)
	}
	dir = t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(b.dir)))
	w.End(recorder.Summary{})
	b.only(t)
	return dir
}

func stagedIn(dir string) string {
	folders, _ := filepath.Glob(filepath.Join(dir, stagingPrefix+"*"))
	return append(folders, "")[0]
}

func overwrite(path string, offset int64, data []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_, err = file.WriteAt(data, offset)
	return errors.Join(err, file.Close())
}

func TestRecoveryKeepsWhatIsProvenAndMarksTheRecord(t *testing.T) {
	image := crashImage(t)
	for name, c := range map[string]struct {
		damage              func(folder, samples string) error
		least, most         int64
		gapped, withSummary bool
	}{
		"a kill":            {func(_, _ string) error { return nil }, 3000, 3000, false, true},
		"a torn last write": {func(_, samples string) error { return os.Truncate(samples, 2990*42+5) }, 2000, 2990, false, true},
		"zeros after it":    {func(_, samples string) error { return os.Truncate(samples, 4000*42) }, 3000, 3000, false, true},
		"zeros in its end":  {func(_, samples string) error { return overwrite(samples, 3000*42-20, make([]byte, 20)) }, 2000, 2999, false, true},
		"zeros within":      {func(_, samples string) error { return overwrite(samples, 1500*42+12, make([]byte, 8)) }, 3000, 3000, true, true},
		"a damaged checksum": {func(folder, _ string) error {
			return overwrite(filepath.Join(folder, checksumsFile), 0, []byte("garbage.garbage."))
		}, 3000, 3000, true, true},
		"a damaged state": {func(folder, _ string) error { return os.Truncate(filepath.Join(folder, stateFile), 9) }, 3000, 3000, false, false},
		"a half-made finish": {func(folder, _ string) error {
			return os.WriteFile(filepath.Join(folder, "260301,120000.2,0t,Station,svrec.dat"), []byte("half"), 0o644)
		}, 3000, 3000, false, true},
	} {
		t.Run(name, func(t *testing.T) {
			cfg := config.Default()
			cfg.Station.Name = "renamed since"
			b := newBench(cfg, t.TempDir(), false)
			must(t, os.CopyFS(b.dir, os.DirFS(image)))
			must(t, c.damage(stagedIn(b.dir), filepath.Join(stagedIn(b.dir), samplesFile)))
			_, err := b.Recover()
			must(t, err)
			record := b.only(t)
			gaps, details := verify(t, record.Path, int(record.Rows), 0)
			if record.Rows < c.least || record.Rows > c.most || (len(gaps) > 0) != c.gapped || record.Impaired != c.gapped {
				t.Errorf("%d rows with %d missing", record.Rows, len(gaps))
			}
			expect(t, []any{record.Name, record.Recovered, details.Interrupted}, []any{"260301,120000.2,0t,Station,svrec", true, true})
			if c.withSummary {
				expect(t, []any{record.TimeQuality, len(record.Causes), details.Summary.Intervals[0].Rows}, []any{uint8(4), 1, record.Rows - 500})
			} else {
				expect(t, record.TimeQuality, uint8(15))
			}
		})
	}

	t.Run("a newer format stays", func(t *testing.T) {
		must(t, os.WriteFile(filepath.Join(stagedIn(image), planFile), []byte(`{"format": 2}`), 0o644))
		must(t, os.Mkdir(filepath.Join(image, stagingPrefix+"empty"), 0o755))
		n, err := newBench(config.Default(), image, false).Recover()
		if entries, _ := os.ReadDir(image); n != 0 || err == nil || !strings.Contains(err.Error(), "format 2") || len(entries) != 1 {
			t.Errorf("got %d, %v, %v", n, err, entries)
		}
	})
}

// failingDestination moves the DAT, and then fails once.
type failingDestination struct {
	Destination
	failed bool
}

func (s *failingDestination) Publish(folder string, record Record) (string, error) {
	if s.failed {
		return s.Destination.Publish(folder, record)
	}
	s.failed = true
	return "", errors.Join(syscall.ENOSPC, os.Rename(filepath.Join(folder, record.Name+".dat"), filepath.Join(s.Staging(), record.Name+".dat")))
}

func TestAFinishedRecordSurvivesAFailureToPublish(t *testing.T) {
	for _, format := range []string{"binary32", "ascii"} {
		cfg := config.Default()
		cfg.Record.Format = format
		b, header := newBench(cfg, t.TempDir(), false), streamsHeader(1)
		b.destination = &failingDestination{Destination: b.destination}
		w := b.Begin(header)
		feed(w, header, 0, 500, count)
		w.End(recorder.Summary{})
		must(t, b.Close())
		n, err := b.Recover()
		must(t, err)
		_, details := verify(t, b.only(t).Path, 500, 0)
		expect(t, []any{b.reported(syscall.ENOSPC), n, details.Interrupted}, []any{true, 1, false})
	}
}

func TestAFullDisk(t *testing.T) {
	for name, roomComes := range map[string]bool{"for a moment costs nothing": true, "for long cuts the record short": false} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b, header := newBench(config.Default(), t.TempDir(), false), streamsHeader(1)
			var full atomic.Bool
			d := b.onDisk(func() error {
				if full.Load() && (!roomComes || !b.reported(syscall.ENOSPC)) {
					return syscall.ENOSPC
				}
				return nil
			})
			w := b.Begin(header)
			feed(w, header, 0, 1000, count)
			await(t, "the first rows", func() bool { return d.written.Load() == 1000*42 })
			full.Store(true)
			feed(w, header, 1000, 2000, count)
			w.End(recorder.Summary{})
			must(t, b.Close())
			_, err := b.Recover()
			must(t, err)
			record, rows := b.only(t), map[bool]int{true: 2000, false: 1000}[roomComes]
			verify(t, record.Path, rows, 0)
			expect(t, []any{b.reported(syscall.ENOSPC), record.Recovered, b.Stats().LostRows}, []any{true, !roomComes, int64(2000 - rows)})
		})
	}
}
