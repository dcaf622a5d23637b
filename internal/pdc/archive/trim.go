package archive

import (
	"math"
	"os"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/storage/datadir"
)

// GiveWay applies the limits now, instead of at the next round.
func (a *Archive) GiveWay() { a.protect(a.trim) }

// trim removes files, those written longest ago first. Age goes by the host's clock, not by a device's.
func (a *Archive) trim() {
	a.trimming.Lock()
	defer a.trimming.Unlock()
	files := 0
	bytes := int64(0)
	space, err := datadir.Dir(a.dir).Space()
	if err != nil {
		space.Free = math.MaxInt64 // nothing is removed on a guess
	}
	expired, forDisk := a.expired(time.Now(), space.Free)
	for _, f := range expired {
		if err := os.Remove(f.path); err == nil {
			files++
			bytes += f.size
		}
	}
	if files > 0 {
		a.options.Removed(files, bytes, forDisk)
	}
}

func (a *Archive) expired(now time.Time, free int64) (expired []*file, forDisk bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	shortage := a.options.MinFree - free
	excess := max(a.size()-a.options.MaxSize, shortage)
	old := func(f *file) bool { return now.Sub(f.modified) > a.options.Keep }
	if excess <= 0 && !slices.ContainsFunc(a.files, old) {
		return nil, false
	}
	slices.SortStableFunc(a.files, func(x, y *file) int { return x.modified.Compare(y.modified) })
	for _, f := range a.files {
		if excess <= 0 && !old(f) {
			break
		}
		f.removed = true
		excess -= f.size
		expired = append(expired, f)
	}
	a.files = slices.Delete(a.files, 0, len(expired))
	return expired, shortage > 0
}

func (a *Archive) size() (total int64) {
	for _, f := range a.files {
		total += f.size
	}
	return total
}
