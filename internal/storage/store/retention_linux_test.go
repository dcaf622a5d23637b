package store

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/internal/storage/datadir"
)

// onDisk puts the store on a disk of a size, counted in records, that *others also use.
func (f *fixture) onDisk(size, floor int64, others *int64) {
	f.SetLimits(config.Storage{MinFree: new(strictyaml.Size(floor * recordSize))})
	f.space = func() (datadir.Space, error) {
		used := sizeOf(f.dir.Path(recordsFolder)) + sizeOf(f.Staging()) + *others*recordSize
		return datadir.Space{Total: size * recordSize, Free: max(size*recordSize-used, 0)}, nil
	}
}

func (f *fixture) openRecord(bytes int) {
	must(f.t, os.WriteFile(filepath.Join(f.Staging(), "open"), make([]byte, bytes), 0o644))
}

func TestQuotaReplacesTheOldestUnlockedRecords(t *testing.T) {
	f := newFixture(t)
	f.SetLimits(config.Storage{MaxSize: 3 * recordSize})
	for i, name := range []string{"a", "b", "c", "d", "e"} {
		f.add(name, Facts{Trigger: noon.Add(-time.Duration(i) * time.Hour)}) // a clock that runs back changes nothing
		if name == "a" {
			f.lock("a", true)
		}
	}
	f.expect("a d e")
	if got := strings.Join(f.news, " "); got != "+a +b +c +d -b +e -c" {
		t.Errorf("the hooks were told %s", got)
	}
	f.expectJournal("record_retired")
	f.lock("a", false)
	f.openRecord(10)
	must(t, f.Maintain())
	f.expect("d e")
}

func TestNewestAndLockedRecordsOutlastAnyQuota(t *testing.T) {
	f := newFixture(t, "a", "b", "c")
	f.lock("b", true)
	f.SetLimits(config.Storage{MaxSize: 1})
	must(t, f.Maintain())
	f.expect("b c")
	if u, _ := f.Usage(); u.Records != 2 || u.Locked != 1 || u.Bytes != 2*recordSize || u.LockedSize != recordSize {
		t.Errorf("%+v", u)
	}
}

func TestFloorReplacesTheOldestRecords(t *testing.T) {
	f := newFixture(t)
	f.onDisk(5, 2, new(int64))
	for _, name := range []string{"a", "b", "c", "d", "e"} {
		f.add(name, Facts{Trigger: noon})
	}
	f.expect("c d e")
}

func TestAnotherProgramFillingTheDiskDoesNotWipeTheRecords(t *testing.T) {
	f := newFixture(t, "a", "b", "c", "d", "e", "f")
	var others int64
	f.onDisk(100, 20, &others)
	for ; others < 94; others++ {
		must(t, f.Maintain())
	}
	f.expect("a b c d e f")
	f.openRecord(10)
	must(t, f.Maintain())
	f.expect("c d e f") // room for two records
}
