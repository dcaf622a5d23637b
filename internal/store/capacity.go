package store

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/datadir"
)

// required is the length of records that GOST R 58601 9.2.3 wants room for.
const required = 4 * time.Hour

// Capacity says in a sentence how much recording fits, and whether that is the required 4 hours.
func Capacity(cfg *config.Config) (sentence string, enough bool) {
	room, where := int64(cfg.Storage.MaxSize), "storage.max_size"
	if disk, ok := diskRoom(cfg); ok && (room == 0 || disk < room) {
		room, where = disk, "the disk"
	}
	rate := bytesPerSecond(cfg)
	if rate == 0 {
		return "no sources are named, so the size of records is not known", true
	}
	need := humanize.Bytes(uint64(rate * required.Seconds()))
	if room == 0 && where != "the disk" {
		return fmt.Sprintf("the required 4 h of records take %s; there is no storage.max_size to compare with", need), true
	}
	hours := float64(room) / rate / 3600
	sentence = fmt.Sprintf("%s (%s) holds %.1f h of records at %s/s", where, humanize.Bytes(uint64(room)),
		float64(int64(hours*10))/10, humanize.Bytes(uint64(rate)))
	if hours < required.Hours() {
		return sentence + ": less than the required 4 h, which take " + need, false
	}
	return sentence + ": the required 4 h fit", true
}

// diskRoom is what the records could take on this machine. The data directory need not exist yet.
func diskRoom(cfg *config.Config) (int64, bool) {
	path := cfg.DataDir
	if _, err := os.Stat(path); err != nil && cfg.Storage.MaxSize > 0 {
		return 0, false // the configuration may be for another machine
	}
	for !exists(path) && path != filepath.Dir(path) {
		path = filepath.Dir(path)
	}
	space, err := datadir.Dir(path).Space()
	return max(space.Free+sizeOf(filepath.Join(cfg.DataDir, recordsFolder))-floor(cfg.Storage, space), 0), err == nil
}

func bytesPerSecond(*config.Config) float64 { return 0 }
