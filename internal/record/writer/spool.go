package writer

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

// syncEvery bounds what a power cut takes, even if the recorder reports no progress.
const syncEvery = 500 * time.Millisecond

// overflowKind is the Interval.Kind of rows whose analogs were lost on the way to the disk.
const overflowKind = "overflow"

// run is the disk's side of a record, from its first row to the destination.
func (r *recording) run(cfg *config.Config) {
	s := &spool{folder: r.folder, plan: newPlan(cfg, r.header), live: !r.sink.options.Wait}
	fail := func(err error) error {
		if err != nil {
			r.sink.report(message.New("writer_record_failed", r.when(), message.FromError(err)).Wrap(err))
		}
		return err
	}
	err := fail(s.begin(r.sink.create, func(err error) { _ = fail(err) }))
	var latest pending
	var rows int64
	for latest.done == nil {
		latest = r.awaitPending()
		for _, p := range latest.chunks {
			if err == nil {
				err = fail(s.write(p))
			}
			rows += int64(p.Rows)
			if !p.gap {
				r.recycle(p)
				r.sink.release(int64(r.length) * r.rowBytes())
			}
		}
		if err == nil {
			err = fail(s.sync(latest.summary, latest.done != nil))
		}
	}
	if written := s.close(); written < rows {
		r.sink.lost.Add(rows - written)
	}
	<-latest.turn
	if err == nil {
		err = fail(r.sink.finish(r.folder, s.plan, s.state))
	}
	if err != nil && !s.live {
		os.RemoveAll(r.folder)
	}
	r.sink.forget(r.folder)
	close(latest.done)
}

// spool writes an open record's rows in the profile's order.
type spool struct {
	folder string
	plan   *plan
	live   bool
	file   *checksummedFile
	dat    *comtrade.Writer

	analogs          []int32
	status, asItCame []uint16 // the last row's
	gaps             []recorder.Interval
	state            state // as last saved
	synced           time.Time
}

func (s *spool) begin(create func(string) (sampleFile, error), warn func(error)) error {
	c := &s.plan.Layout.Config
	s.analogs = make([]int32, len(c.Analogs))
	s.status = c.NewRow().Status
	s.asItCame = c.NewRow().Status
	s.state = unknownState()
	if err := os.MkdirAll(s.folder, 0o777); err != nil {
		return err
	}
	if s.live {
		if err := saveJSON(s.folder, planFile, s.plan); err != nil {
			return err
		}
	}
	var err error
	s.file = &checksummedFile{rowSize: c.RowSize()}
	s.file.samples, err = create(filepath.Join(s.folder, samplesFile))
	if err != nil {
		return err
	}
	if s.live {
		s.file.warn = warn
		s.file.checksums, err = create(filepath.Join(s.folder, checksumsFile))
		if err != nil {
			return err
		}
		if err := errors.Join(durable.SyncDir(s.folder), durable.SyncDir(filepath.Dir(s.folder))); err != nil {
			return err
		}
	}
	s.dat, err = comtrade.NewWriter(s.file, c)
	return err
}

// stamp is a row's timestamp in microseconds. Past 71 minutes there is none, and the rate alone gives the time.
func stamp(row int64, rate int) int64 {
	if microseconds := (row*1e6 + int64(rate)/2) / int64(rate); microseconds < math.MaxUint32 {
		return microseconds
	}
	return comtrade.NoStamp
}

func (s *spool) write(p *chunk) error {
	columns := s.plan.Layout.AnalogColumns
	words := len(s.status)
	if p.gap {
		s.gaps = addGap(s.gaps, s.dat.Rows(), int64(p.Rows))
		s.reorderStatus(p.Status)
		for i := range s.analogs {
			s.analogs[i] = recorder.Missing
		}
	}
	for row := range p.Rows {
		if !p.gap {
			values := p.Analog[row*len(columns):][:len(columns)]
			ordered := s.analogs[:len(columns)]
			for channel, column := range columns {
				ordered[channel] = values[column]
			}
			s.reorderStatus(p.Status[row*words:][:words])
		}
		if err := s.dat.WriteCounts(stamp(s.dat.Rows(), s.plan.Rate), s.analogs, s.status); err != nil {
			return err
		}
	}
	return nil
}

func addGap(gaps []recorder.Interval, first, rows int64) []recorder.Interval {
	if last := len(gaps) - 1; last >= 0 && gaps[last].First+gaps[last].Rows == first {
		gaps[last].Rows += rows
		return gaps
	}
	return append(gaps, recorder.Interval{Kind: overflowKind, First: first, Rows: rows})
}

// reorderStatus works only when a state has changed, which is seldom.
func (s *spool) reorderStatus(words []uint16) {
	if slices.Equal(words, s.asItCame) {
		return
	}
	copy(s.asItCame, words)
	clear(s.status)
	for channel, column := range s.plan.Layout.StatusColumns {
		s.status[channel/16] |= words[column/16] >> (column % 16) & 1 << (channel % 16)
	}
}

// sync passes the rows to the kernel, where they outlive the process, and from time to time to the disk itself.
func (s *spool) sync(summary *recorder.Summary, ended bool) error {
	if !s.live && !ended {
		return nil
	}
	if err := s.dat.Flush(); err != nil {
		return err
	}
	if summary == nil && time.Since(s.synced) < syncEvery {
		return nil
	}
	s.synced = time.Now()
	if err := s.file.sync(); err != nil {
		return err
	}
	next := s.state
	next.Ended = ended
	next.Gaps = slices.Clone(s.gaps)
	if summary != nil {
		next.Summary = finiteCauses(*summary)
	}
	// The checksums count the rows of an open record, so its state is rewritten only for other changes.
	next.Summary.Rows = 0
	if ended {
		next.Summary.Rows = s.dat.Rows()
	}
	changed := !reflect.DeepEqual(next, s.state)
	s.state = next
	if !changed || !s.live {
		return nil
	}
	return saveJSON(s.folder, stateFile, next)
}

// finiteCauses keeps a number that JSON cannot hold from costing the record.
func finiteCauses(summary recorder.Summary) recorder.Summary {
	for i, cause := range summary.Causes {
		if math.IsNaN(cause.Value * 0) {
			summary.Causes[i].Value = 0
		}
	}
	return summary
}

// close returns the number of rows that reached the file.
func (s *spool) close() int64 {
	if s.file == nil {
		return 0
	}
	s.file.close()
	return s.file.rows
}
