package store

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/storage/datadir"
)

// required is the length of records that GOST R 58601 9.2.3 wants room for.
const required = 4 * time.Hour

// Capacity says in a sentence how much recording fits, and whether that is the required 4 hours.
func Capacity(cfg *config.Config) (sentence string, enough bool) {
	room := int64(cfg.Storage.MaxSize)
	where := "storage.max_size"
	if disk, ok := diskRoom(cfg); ok && (room == 0 || disk < room) {
		room = disk
		where = "the disk"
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
	for !durable.Exists(path) && path != filepath.Dir(path) {
		path = filepath.Dir(path)
	}
	space, err := datadir.Dir(path).Space()
	return max(space.Free+sizeOf(filepath.Join(cfg.DataDir, recordsFolder))-floor(cfg.Storage, space), 0), err == nil
}

// The CFG, HDR and INF together, rounded up from a Russian record of a fault with a reclosure.
const (
	textPerRecord = 14000
	textPerAnalog = 2000
	textPerStatus = 600
)

// bytesPerSecond is the room that recording takes, in records of the shortest length.
// A source without a rate is taken at 80 samples a cycle.
func bytesPerSecond(cfg *config.Config) float64 {
	const phases, signalsPerSource, rowHead = 4, 5, 8
	rate := 0
	analogs := 0
	statuses := 2 * len(cfg.Discretes)
	for _, source := range cfg.Sources {
		rate = max(rate, cmp.Or(source.Rate, 80*cmp.Or(cfg.Station.Frequency, 50)))
		analogs += len(source.Channels)
		statuses += signalsPerSource
	}
	// A source's own columns serve the first equipment that names it. Each further use, sum and standby adds a set.
	used := map[string]bool{}
	onBusbar := map[string]bool{}
	for _, e := range cfg.Equipment {
		onBusbar[e.Voltage] = onBusbar[e.Voltage] || e.Type == "busbar"
	}
	use := func(set string) {
		if used[set] {
			analogs += phases
		}
		used[set] = true
	}
	for _, e := range cfg.Equipment {
		if e.Voltage != "" && (e.Type == "busbar" || !onBusbar[e.Voltage]) {
			use("U " + e.Voltage)
		}
		for _, source := range e.Current {
			use("I " + source)
		}
		standbys := min(len(e.Standby.Voltage), 1) + min(len(e.Standby.Current), 1)
		analogs += phases * standbys
		statuses += standbys
		if len(e.Current) > 1 {
			analogs += phases
		}
		if e.Frequency != nil && *e.Frequency || e.Frequency == nil && e.Type == "busbar" {
			analogs++
		}
	}
	row := rowHead + 4*analogs + 2*((statuses+15)/16)
	switch cfg.Record.Format {
	case "binary":
		row -= 2 * analogs
	case "ascii":
		row = 2*rowHead + 9*analogs + 2*statuses // typical, with commas
	}
	if rate == 0 {
		return 0
	}
	shortest := max(cfg.Record.Pre+cfg.Record.Post, 100*time.Millisecond)
	return float64(rate*row) + float64(textPerRecord+textPerAnalog*analogs+textPerStatus*statuses)/shortest.Seconds()
}
