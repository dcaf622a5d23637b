package history

import (
	"cmp"
	"fmt"
	"path/filepath"

	"github.com/dustin/go-humanize"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/storage/datadir"
)

// bitsPerValue is what the noisier of two real merging units takes.
const bitsPerValue = 12.6

// Capacity says in a sentence how many days of samples fit, by an estimate of their size.
func Capacity(cfg *config.Config) string {
	var rate float64
	for _, source := range cfg.Sources {
		rate += float64(cmp.Or(source.Rate, 80*cmp.Or(cfg.Station.Frequency, 50))*len(source.Channels)) * bitsPerValue / 8
	}
	if rate == 0 {
		return "no sources are named, so the days of history that fit are known only to svrec status"
	}
	room := int64(cfg.History.MaxSize)
	where := "history.max_size"
	if disk, known := diskRoom(cfg); known && (room == 0 || disk < room) {
		room = disk
		where = "the disk"
	}
	days := daysThatFit(room, rate, 0)
	sentence := fmt.Sprintf("%s (%s) holds about %s of history at %s a day", where, humanize.Bytes(uint64(room)), Days(days),
		humanize.Bytes(uint64(rate*day.Seconds())))
	switch keep := cfg.History.Keep.Hours() / 24; {
	case keep > days:
		return sentence + ": less than history.keep, which is " + Days(keep)
	case keep > 0:
		return sentence + ": history.keep, which is " + Days(keep) + ", fits"
	}
	return sentence
}

// diskRoom is what the history could take on this machine. Its folder need not exist yet.
func diskRoom(cfg *config.Config) (room int64, known bool) {
	dir := cfg.HistoryDir()
	path := dir
	if !durable.Exists(filepath.Dir(dir)) && cfg.History.MaxSize > 0 {
		return 0, false // the configuration may be for another machine
	}
	for !durable.Exists(path) && path != filepath.Dir(path) {
		path = filepath.Dir(path)
	}
	space, err := datadir.Dir(path).Space()
	var kept stock
	_ = kept.take(dir) // what cannot be read counts as taken by others
	var reserve int64
	if cfg.Storage.MinFree != nil && cfg.History.Dir == "" {
		reserve = int64(*cfg.Storage.MinFree)
	}
	return max(kept.total()+unclaimed(space, reserve), 0), err == nil
}
