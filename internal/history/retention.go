package history

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/message"
)

const (
	// Beyond what the records want free, the history leaves this share of the disk, up to this many bytes.
	// So it has given way before a growing record would displace another.
	marginShare   = 5
	marginCeiling = 1e9
	// Trends and logs may take this share of the room, before they give way to samples.
	smallShare = 4
)

// stock is the files that a history has, each series in the order in which they go.
type stock struct {
	dir    string
	items  map[*series][]*item
	sizes  map[*series]int64
	setups int64
	room   int64 // for all of it, as last measured
	// crowded says that the disk is down to what the records want free.
	crowded bool
	writer  bulkWriter
}

type item struct {
	file
	series  *series
	end     time.Time
	size    int64
	dropped bool
	handle  *os.File // while it is written
}

func (s *stock) take(dir string) error {
	*s = stock{dir: dir, items: map[*series][]*item{}, sizes: map[*series]int64{}}
	for _, kind := range allSeries {
		files, err := kind.files(dir, beginning, forever)
		if err != nil {
			return err
		}
		for i, f := range files {
			info, err := os.Stat(f.path)
			if err != nil {
				return err
			}
			found := &item{file: f, series: kind, end: kind.end(f)}
			if kind == samplesSeries && i+1 < len(files) && files[i+1].run == f.run {
				found.end = files[i+1].start
			} else if kind == samplesSeries {
				found.end = endOf(f)
			}
			s.items[kind] = append(s.items[kind], found)
			s.grow(found, info.Size())
		}
	}
	entries, err := os.ReadDir(filepath.Join(dir, setupsFolder))
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil {
			s.setups += info.Size()
		}
	}
	return ignoreAbsent(err)
}

func (s *stock) grow(i *item, size int64) {
	if !i.dropped {
		s.sizes[i.series] += size - i.size
	}
	i.size = size
}

// small is the size of all but the samples.
func (s *stock) small() int64 { return s.total() - s.sizes[samplesSeries] }

func (s *stock) total() int64 {
	total := s.setups
	for _, size := range s.sizes {
		total += size
	}
	return total
}

// create makes an empty file, in the place of any of that name.
func (s *stock) create(kind *series, start time.Time, run string) (*os.File, *item, error) {
	made := &item{file: kind.newFile(s.dir, start, run), series: kind}
	made.end = kind.end(made.file)
	folder := filepath.Dir(made.path)
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return nil, nil, err
	}
	handle, err := os.OpenFile(made.path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o640)
	if err != nil {
		return nil, nil, err
	}
	s.items[kind] = slices.DeleteFunc(s.items[kind], func(old *item) bool {
		if old.path == made.path {
			s.grow(old, 0)
			old.dropped = true
		}
		return old.dropped
	})
	made.handle = handle
	s.items[kind] = append(s.items[kind], made)
	return handle, made, nil
}

// append leaves the file as it was, unless all the data went in.
func (s *stock) append(handle *os.File, i *item, data []byte, sync bool) error {
	err := s.writer.writeAt(handle, data, i.size)
	if err == nil && sync {
		err = handle.Sync()
	}
	if err == nil && sync && i.size == 0 {
		err = errors.Join(durable.SyncDir(filepath.Dir(i.path)), durable.SyncDir(filepath.Join(s.dir, i.series.path)))
	}
	if err != nil {
		_ = handle.Truncate(i.size) // a reader ignores a frame that is cut short
		return err
	}
	s.grow(i, i.size+int64(len(data)))
	return nil
}

// drop removes one file of a series.
func (s *stock) drop(kind *series, place int) error {
	gone := s.items[kind][place]
	if gone.handle != nil {
		_ = gone.handle.Truncate(0) // an open file would hold on to its room
	}
	if err := ignoreAbsent(os.Remove(gone.path)); err != nil {
		return err
	}
	_ = os.Remove(filepath.Dir(gone.path)) // it stays unless it is empty
	s.grow(gone, 0)
	gone.dropped = true
	s.items[kind] = slices.Delete(s.items[kind], place, place+1)
	return nil
}

// ageClock gives the time by which files age. It believes a leap ahead only once that has lasted a day,
// so that a clock which is wrong by years for a while does not empty the history.
type ageClock struct {
	last     time.Time
	believed time.Time // the time before the leap
	leapt    time.Time // and after it
}

const longestBelievedLeap = time.Hour

func (c *ageClock) follow(now time.Time) time.Time {
	doubted := func(at time.Time) bool { return !at.Before(c.leapt) && at.Sub(c.leapt) < day }
	if !c.last.IsZero() && now.Sub(c.last) > longestBelievedLeap {
		if !doubted(c.last) {
			c.believed = c.last
		}
		c.leapt = now
	}
	c.last = now
	if doubted(now) {
		return c.believed.Add(now.Sub(c.leapt))
	}
	return now
}

func (d *disk) expire(now time.Time) error {
	limits := d.keeper.limits.Load()
	if !d.keeper.options.Wait {
		now = d.age.follow(now)
	}
	// A clock on the bus that jumps years ahead must not empty the history.
	now = earlier(now, time.Now())
	for _, kind := range allSeries {
		keep := limits.KeepTrends
		if kind == samplesSeries {
			keep = limits.Keep
		} else if kind.keep > 0 && (keep == 0 || kind.keep < keep) {
			keep = max(kind.keep, limits.Keep)
		}
		// A file that a wrong clock dated ahead must not shield those after it.
		limit := now.Add(-keep)
		for place := 0; keep > 0 && place < len(d.stock.items[kind]); {
			if d.stock.items[kind][place].end.After(limit) {
				place++
			} else if err := d.stock.drop(kind, place); err != nil {
				return err
			}
		}
	}
	return nil
}

// unclaimed is what the history may still take of a disk. It is negative where it must give some back.
func unclaimed(space datadir.Space, reserve int64) int64 {
	return space.Free - reserve - min(space.Total/marginShare, marginCeiling)
}

var errDiskFull = message.New("history_disk_full").Err()

// makeRoom drops what is too old, and then the oldest of what does not fit beside some more bytes of samples.
func (d *disk) makeRoom(need int64, now time.Time) error {
	s := &d.stock
	if err := d.expire(now); err != nil {
		return err
	}
	quota := int64(d.keeper.limits.Load().MaxSize)
	if quota == 0 {
		quota = math.MaxInt64
	}
	s.room = quota
	s.crowded = false
	if space, err := datadir.Dir(s.dir).Space(); err == nil && space.Total > 0 {
		var reserve int64
		if d.keeper.options.Reserve != nil {
			reserve = d.keeper.options.Reserve(space.Total)
		}
		s.room = min(quota, max(s.total()+unclaimed(space, reserve), 0))
		s.crowded = space.Free < reserve
	}
	for s.total()+need > s.room {
		kind := s.nextToGo(quota, need)
		if kind == nil {
			break
		}
		if err := s.drop(kind, 0); err != nil {
			return err
		}
	}
	switch {
	case s.total()+need > quota:
		return message.New("history_quota_small", humanize.Bytes(uint64(quota)), humanize.Bytes(uint64(need))).Err()
	case s.total()+need > s.room:
		return errDiskFull
	}
	return nil
}

func (d *disk) giveWay() {
	if d.lock != nil {
		_ = d.makeRoom(0, d.seenUntil) // the next stretch reports what fails
		d.publish()
	}
}

// nextToGo picks samples, unless trends and logs have outgrown their share. Years of coarse trends and of changes
// go only for the history's own quota, not because something else fills the disk.
func (s *stock) nextToGo(quota, need int64) *series {
	overShare := s.small() > s.room/smallShare
	for _, kind := range allSeries[1:] {
		fine := kind.keep > 0
		if len(s.items[kind]) > 1 && (fine && overShare || s.small() > quota/smallShare) {
			return kind
		}
	}
	// Samples that cannot be followed by new ones are still worth their room, within the quota.
	if len(s.items[samplesSeries]) > 0 && (need <= quota || s.total() > s.room) {
		return samplesSeries
	}
	return nil
}

func reasonOf(err error) Reason {
	if errors.Is(err, errDiskFull) || errors.Is(err, syscall.ENOSPC) {
		return Full
	}
	return Failed
}

func daysThatFit(room int64, bytesPerSecond float64, keep time.Duration) float64 {
	days := float64(max(room, 0)) / bytesPerSecond / day.Seconds()
	if keep > 0 {
		return min(days, keep.Hours()/24)
	}
	return days
}

// Days words a number of days, with more digits for a fraction of one.
func Days(days float64) string {
	if days < 1 {
		return fmt.Sprintf("%.2f days (%v)", days, time.Duration(days*float64(day)).Round(time.Second))
	}
	return fmt.Sprintf("%.1f days", days)
}
