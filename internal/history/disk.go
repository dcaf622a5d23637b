package history

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

// A file of samples takes at most this part of the quota and of the age, since it is dropped whole.
const filesPerLimit = 16

// disk is a Keeper's last stage. Only its goroutine touches files.
type disk struct {
	keeper *Keeper
	lock   io.Closer // nil until the folder is prepared
	stock  stock
	age    ageClock
	trends trendWriter
	logs   struct {
		changes logWriter[Change]
		marks   logWriter[Mark]
	}
	open map[*samplesFile]bool
	runs int
	name string // of this keeper's logs and trends

	keptUntil, seenUntil time.Time
	loss                 Reason // of the hole that began at keptUntil
	bytesPerSecond       float64
	measured             int   // stretches that went into it
	failure              error // the first, with Options.Wait
}

// samplesFile is where a feed writes.
type samplesFile struct {
	handle *os.File // nil between two files
	item   *item
	run    string // empty where the next stretch begins another
	setup  *keptSetup
}

// prepare makes the folder, and takes stock of it. Its parent must exist, or a disk that is not mounted would go unnoticed.
func (d *disk) prepare() (err error) {
	if d.lock != nil {
		return nil
	}
	dir := d.keeper.options.Dir
	if err := os.Mkdir(dir, 0o750); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	err = checkFormat(dir)
	if line, _ := readFormat(dir); line == firstFormatLine || errors.Is(err, fs.ErrNotExist) || errors.Is(err, errFormatLost) {
		err = durable.WriteFile(filepath.Join(dir, formatFile), []byte(formatLine+"\n"), 0o644)
	}
	if err != nil {
		return err
	}
	lock, err := lockFolder(dir)
	if errors.Is(err, datadir.ErrInUse) {
		return message.New("history_in_use", dir).Err()
	} else if err != nil {
		return err
	}
	if err := d.stock.take(dir); err != nil {
		return errors.Join(err, lock.Close())
	}
	d.lock = lock
	d.open = map[*samplesFile]bool{}
	if files := d.stock.items[samplesSeries]; len(files) > 0 && d.keptUntil.IsZero() {
		d.keptUntil = files[len(files)-1].end
	}
	return nil
}

// store keeps what it can of a stretch. The small parts are written even where the samples are not.
func (d *disk) store(j *job, sync bool) {
	if d.name == "" {
		d.name = j.runName(0)
	}
	d.noteEntries(j)
	err := d.prepare()
	var samplesErr error
	if err == nil {
		samplesErr = d.storeSamples(j, sync)
		err = errors.Join(d.flushLogs(sync), d.storeTrends(j))
	} else {
		samplesErr = err
	}
	if samplesErr != nil {
		d.loseSamples(j, samplesErr)
	}
	d.seenUntil = j.To
	d.conclude(cmp.Or(samplesErr, err))
}

// conclude tells how the last stretch fared.
func (d *disk) conclude(err error) {
	if d.keeper.options.Wait {
		d.failure = cmp.Or(d.failure, err)
	}
	d.publish()
	if err == nil {
		d.keeper.report(message.Message{})
	} else {
		d.keeper.report(message.New("history_not_kept", message.FromError(err)))
	}
}

var (
	errTooSlow = message.New("history_too_slow").Err()
	errStalled = message.New("history_disk_stalled").Err()
)

func (d *disk) loseSamples(j *job, err error) {
	d.keeper.lost.Add(int64(j.To.Sub(j.From)))
	_ = d.closeSamples(&j.feed.samples) // the first failure is reported
	j.feed.samples.run = ""
	if d.keptUntil.IsZero() || d.keptUntil.After(j.From) {
		d.keptUntil = j.From
	}
	d.loss = cmp.Or(d.loss, j.loss, reasonOf(err))
}

func (d *disk) storeSamples(j *job, sync bool) error {
	roomErr := d.makeRoom(int64(len(j.frames)), j.To)
	switch {
	case j.loss == TooSlow:
		return errTooSlow
	case j.loss == Stalled:
		return errStalled
	case j.fault != nil:
		return j.fault
	case roomErr != nil:
		return roomErr
	}
	f := &j.feed.samples
	if err := d.turnTo(f, j); err != nil {
		return err
	}
	if err := d.stock.append(f.handle, f.item, j.frames, sync); err != nil {
		return err
	}
	f.item.end = j.To
	d.noteKept(j)
	if j.Last {
		return d.closeSamples(f)
	}
	return nil
}

// turnTo opens the file that a stretch belongs in. Within a run, each stretch begins where the one before it ended.
func (d *disk) turnTo(f *samplesFile, j *job) error {
	if j.Opening != recorder.Continued || j.afterLoss || f.run == "" {
		f.run = j.runName(d.runs)
		d.runs++
	}
	if f.handle != nil && f.item.run == f.run && !f.item.dropped && !d.isFull(f.item, j.From) {
		return nil
	}
	if err := d.closeSamples(f); err != nil {
		return err
	}
	if err := d.storeSetup(f, j.setup); err != nil {
		return err
	}
	var err error
	f.handle, f.item, err = d.stock.create(samplesSeries, j.From, f.run)
	if err == nil {
		d.open[f] = true
	}
	return err
}

func (d *disk) isFull(i *item, now time.Time) bool {
	limits := d.keeper.limits.Load()
	return !floor(now, time.Minute).Equal(floor(i.start, time.Minute)) ||
		i.size >= d.stock.room/filesPerLimit ||
		limits.Keep > 0 && now.Sub(i.start) >= limits.Keep/filesPerLimit
}

// storeSetup also mends or replaces a setup's file, at the start of each file of samples.
func (d *disk) storeSetup(f *samplesFile, s *keptSetup) error {
	path := s.id.path(d.stock.dir)
	existed := durable.Exists(path)
	if s.err != nil || f.setup == s && existed {
		return s.err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return err
	}
	if err := durable.WriteFile(path, s.file, 0o640); err != nil {
		return err
	}
	if !existed {
		d.stock.setups += int64(len(s.file))
	}
	f.setup = s
	return nil
}

func (d *disk) closeSamples(f *samplesFile) error {
	if f.handle == nil {
		return nil
	}
	handle := f.handle
	f.handle = nil
	delete(d.open, f)
	if d.keeper.options.Wait {
		return handle.Close() // the capture still exists
	}
	return durable.Close(handle)
}

// noteKept marks the hole before a stretch, if there is one, and follows the rate.
func (d *disk) noteKept(j *job) {
	reason := d.loss
	switch {
	case reason != "":
	case j.afterLoss:
		reason = Stalled
	case j.Opening == recorder.Started:
		reason = Stopped
	case j.Opening == recorder.Resumed:
		reason = Silent
	}
	if reason != "" && !d.keptUntil.IsZero() {
		d.noteHole(d.keptUntil, j.From, reason)
	}
	d.loss = ""
	// A retired recorder's last stretch may come after its successor's first.
	if !j.Last || j.To.After(d.keptUntil) {
		d.keptUntil = j.To
	}
	const memory = 300 // seconds
	if span := j.To.Sub(j.From).Seconds(); span > 0.5 {
		rate := float64(len(j.frames)) / span
		d.bytesPerSecond += (rate - d.bytesPerSecond) / min(float64(d.measured+1), memory)
		d.measured++
	}
}

func (d *disk) publish() {
	status := &Status{Bytes: d.stock.total(), Room: d.stock.room, BytesPerSecond: d.bytesPerSecond}
	if files := d.stock.items[samplesSeries]; len(files) > 0 {
		status.From = files[0].start
		status.To = d.keptUntil
	}
	if files := d.stock.items[tiers[len(tiers)-1]]; len(files) > 0 {
		status.TrendsFrom = files[0].start
	}
	if d.bytesPerSecond > 0 {
		status.Days = daysThatFit(d.stock.room-d.stock.small(), d.bytesPerSecond, d.keeper.limits.Load().Keep)
	}
	d.keeper.status.Store(status)
}

func (d *disk) close() {
	if d.lock == nil {
		return
	}
	if d.loss != "" {
		d.noteHole(d.keptUntil, d.seenUntil, d.loss)
	}
	err := errors.Join(d.flushLogs(true), d.trends.close(!d.keeper.options.Wait))
	for f := range d.open {
		err = errors.Join(err, d.closeSamples(f))
	}
	d.failure = cmp.Or(d.failure, errors.Join(err, d.lock.Close()))
}
