package push

import (
	"bytes"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/message"
)

// fixture is a real store whose records go to the folder out.
type fixture struct {
	Options
	t       *testing.T
	top     string
	running atomic.Pointer[Pusher]
	alarm   atomic.Value
}

func (f *fixture) must(errs ...error) {
	f.t.Helper()
	if err := errors.Join(errs...); err != nil {
		f.t.Fatal(err)
	}
}

func newFixture(t *testing.T) *fixture {
	t.Parallel()
	f := &fixture{t: t, top: t.TempDir()}
	f.Log, f.Alarm = slog.New(slog.DiscardHandler), func(_ string, problem message.Message) { f.alarm.Store(problem.String()) }
	f.Crashed = func(err error) { t.Error(err) }
	dir, err := datadir.Create(f.path("data"))
	f.must(err, os.Mkdir(f.path("out"), 0o755))
	f.DB, err = database.Open(dir.Path("svrec.db"), database.Rebuildable)
	f.must(err)
	f.Journal, err = journal.Open(f.DB, f.Log)
	f.must(err)
	f.Audit, err = journal.OpenAudit(f.DB, dir)
	f.must(err)
	tell := func(hook func(*Pusher, store.Record)) func(store.Record) {
		return func(r store.Record) {
			if p := f.running.Load(); p != nil {
				hook(p, r)
			}
		}
	}
	f.Store, err = store.Open(dir, store.Options{Journal: f.Journal, OnAdded: tell((*Pusher).Added), OnRetired: tell((*Pusher).Retired),
		Describe: func(string) (store.Facts, error) { return store.Facts{}, nil }})
	f.must(err)
	t.Cleanup(func() {
		f.stop()
		f.must(f.Store.Close(), f.Audit.Close(), f.Journal.Close(), f.DB.Close())
	})
	return f
}

func (f *fixture) path(parts ...string) string { return filepath.Join(f.top, filepath.Join(parts...)) }

// start runs, or runs again, with these keys of the one destination.
func (f *fixture) start(keys string) *Destination {
	f.t.Helper()
	f.stop()
	var err error
	f.Config, err = config.Parse(f.path("svrec.yaml"), []byte("data_dir: data\nstation: {timezone: '+03:00'}\npush: [{name: centre, "+keys+"}]"))
	f.must(err)
	p, err := Open(f.Options)
	f.must(err)
	f.running.Store(p)
	p.Start()
	return p.destinations[0]
}

func (f *fixture) stop() {
	if p := f.running.Swap(nil); p != nil {
		f.must(p.Close())
	}
}

const datSize = 100_000

// add stores a record with a one-letter name.
func (f *fixture) add(name string) store.Record {
	f.t.Helper()
	record, err := f.Store.Import("", func(folder string) error {
		return errors.Join(os.WriteFile(filepath.Join(folder, name+".dat"), bytes.Repeat([]byte(name), datSize), 0o644),
			os.WriteFile(filepath.Join(folder, name+".cfg"), []byte(name), 0o644))
	})
	f.must(err)
	return record
}

// retireOlder leaves only the newest record.
func (f *fixture) retireOlder() {
	f.Store.SetLimits(config.Storage{MaxSize: 1})
	f.must(f.Store.Maintain())
	f.Store.SetLimits(config.Storage{})
}

func (f *fixture) await(what string, holds func() bool) {
	f.t.Helper()
	for began := time.Now(); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Since(began) > time.Minute {
			f.t.Fatalf("no %s; out holds %q; %+v", what, f.arrived(), f.running.Load().Statuses())
		}
	}
}

func (f *fixture) arrived() string {
	entries, _ := os.ReadDir(f.path("out"))
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return strings.Join(names, " ")
}

// settle waits for these counts, and then requires these files in out.
func (f *fixture) settle(d *Destination, sent int64, waiting int, files string) {
	f.t.Helper()
	f.await("such counts", func() bool { s := d.Status(); return s.Sent == sent && s.Waiting == waiting })
	if got := f.arrived(); got != files {
		f.t.Fatalf("out holds %q, not %q", got, files)
	}
}

func (f *fixture) awaitAlarm(part string) {
	f.t.Helper()
	f.await("alarm with "+part, func() bool {
		alarm, set := f.alarm.Load().(string)
		return set && strings.Contains(alarm, part) && (alarm == "") == (part == "")
	})
}

func (f *fixture) awaitJournal(kind string, count int) {
	f.t.Helper()
	f.await(kind, func() bool {
		entries, _ := f.Journal.List(journal.Filter{Kinds: []string{kind}})
		return len(entries) == count
	})
}
