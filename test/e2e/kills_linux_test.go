package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/testkit"
)

// Four recorders take 25 kills each, so that the waiting overlaps.
func TestHundredKillsLoseNoFinishedRecord(t *testing.T) {
	t.Parallel()
	ns := steadyBus(t)
	var lanes sync.WaitGroup
	for seed := range uint64(4) {
		lanes.Go(func() {
			t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { killRepeatedly(newInstallation(t, ns, killedSettings), seed, 25) })
		})
	}
	lanes.Wait()
}

const killedSettings = daemonSettings + "record: {pre: 20ms, post: 60ms}"

func killRepeatedly(d *installation, seed uint64, kills int) {
	t, random := d.t, rand.New(rand.NewPCG(seed, 0))
	upTo := func(longest time.Duration) { time.Sleep(time.Duration(random.Int64N(int64(longest)))) }
	finished := map[string]string{} // each file's content when its CFG first showed
	for range kills {
		switch moment := random.IntN(5); moment {
		case 0: // in the start, which recovers what the last kill left
			d.launch()
			upTo(150 * time.Millisecond)
		case 1, 2: // anywhere in a record's life
			d.start()
			d.trigger()
			upTo(300 * time.Millisecond)
		default: // about the time it is handed to the store, which is otherwise too short to hit
			d.start()
			had := len(d.find("manifests/*.json"))
			d.trigger()
			for deadline := time.Now().Add(time.Minute); len(d.find("staging/*/*.cfg")) < 2 && len(d.find("manifests/*.json")) == had; {
				if time.Sleep(time.Millisecond); time.Now().After(deadline) {
					t.Fatal("no record came")
				}
			}
			upTo(15 * time.Millisecond)
		}
		d.kill()
		for _, cfg := range d.find("records/*.cfg") {
			for _, ext := range []string{".cfg", ".dat", ".hdr", ".inf"} {
				if name := strings.TrimSuffix(filepath.Base(cfg), ".cfg") + ext; finished[name] == "" {
					finished[name] = d.stored(name)
				}
			}
		}
	}

	d.start()
	testkit.Eventually(t, "nothing was left open", func() bool { return len(d.find("staging/*"))+len(d.find("publishing/*")) == 0 })
	records, triggers, recovered := d.awaitRecords(len(d.find("records/*.cfg"))), map[time.Time]bool{}, 0
	for _, record := range records {
		d.requireWhole(record)
		if triggers[record.Trigger] || record.Adopted {
			t.Errorf("%s is stored twice, or lost its manifest", record.Name)
		}
		if triggers[record.Trigger] = true; record.Recovered {
			recovered++
		}
	}
	for name, content := range finished {
		if d.stored(name) != content {
			t.Errorf("%s has changed", name)
		}
	}
	if len(finished) == 0 {
		t.Error("no record was finished before a kill")
	}
	svrec(t, "verify", "-c", d.config)
	t.Logf("%d records, %d of them cut short", len(records), recovered)
}

func (d *installation) find(pattern string) []string {
	paths, err := filepath.Glob(filepath.Join(d.data, pattern))
	testkit.Must(d.t, err)
	return paths
}

func (d *installation) requireWhole(record store.Record) {
	loaded, err := comtrade.Load(filepath.Join(d.data, "records", record.Main()), comtrade.Options{})
	testkit.Must(d.t, err)
	if len(loaded.Warnings) > 0 || int64(len(loaded.Time)) != record.Samples || loaded.Header == "" || loaded.Info == "" {
		d.t.Errorf("%s has %d of %d samples: %q", record.Name, len(loaded.Time), record.Samples, loaded.Warnings)
	}
}

// awaitOpenRows returns the length of the open record, once it is long enough.
func (d *installation) awaitOpenRows(least int64) (written int64) {
	const rowSize = 42
	testkit.Eventually(d.t, "the open record grew", func() bool {
		for _, path := range d.find("staging/*/*.dat") {
			if info, err := os.Stat(path); err == nil {
				written = info.Size() / rowSize
			}
		}
		return written > least
	})
	return written
}

func TestOpenRecordIsRecoveredAfterAKill(t *testing.T) {
	t.Parallel()
	d := newInstallation(t, steadyBus(t), daemonSettings+"record: {post: 5m}")
	d.start()
	d.awaitSamples()
	d.trigger()
	written := d.awaitOpenRows(2 * daemonRate)
	killed := time.Now()
	d.kill()

	d.start()
	record := d.awaitRecords(1)[0]
	d.requireWhole(record)
	if !record.Recovered || record.Samples < written-daemonRate || len(record.Causes) != 1 {
		t.Errorf("%d rows had been written, and this was recovered: %+v", written, record)
	}
	t.Logf("it ends %v before the kill", killed.Sub(record.Start.Add(time.Duration(record.Duration*1e9))).Round(time.Millisecond))
}
