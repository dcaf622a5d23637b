package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/recorder"
)

var noon = time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)

// recordSize is that of every record that a fixture makes.
const recordSize = 1000

type fixture struct {
	*Store
	t    testing.TB
	news []string // what the hooks were told
}

var must = testkit.Must

func newFixture(t testing.TB, records ...string) *fixture {
	t.Helper()
	dir := datadir.Dir(t.TempDir())
	db, err := database.Open(dir.Path("journal.db"), database.Rebuildable)
	must(t, err)
	events, err := journal.Open(db, slog.New(slog.DiscardHandler))
	must(t, err)
	f := &fixture{t: t}
	f.Store, err = Open(dir, Options{Journal: events,
		Describe:  func(string) (Facts, error) { return Facts{Trigger: noon}, nil },
		OnAdded:   func(r Record) { f.news = append(f.news, "+"+r.Name) },
		OnRetired: func(r Record) { f.news = append(f.news, "-"+r.Name) }})
	must(t, err)
	t.Cleanup(func() { f.Close(); events.Close(); db.Close() })
	for _, name := range records {
		f.add(name, Facts{Trigger: noon})
	}
	return f
}

// restart reopens the store, with meanwhile standing for what happened while it was down.
func (f *fixture) restart(meanwhile func()) {
	f.t.Helper()
	must(f.t, f.Close())
	meanwhile()
	reopened, err := Open(f.dir, f.options)
	must(f.t, err)
	f.Store = reopened
	f.Adopt(f.t.Context())
}

func fill(folder, name string) error {
	return errors.Join(
		os.WriteFile(filepath.Join(folder, name+".dat"), fmt.Appendf(nil, "%900.100s", name), 0o644),
		os.WriteFile(filepath.Join(folder, name+".hdr"), make([]byte, 60), 0o644),
		os.WriteFile(filepath.Join(folder, name+".cfg"), make([]byte, 40), 0o644))
}

func (f *fixture) add(name string, facts Facts) Record {
	f.t.Helper()
	folder, err := os.MkdirTemp(f.Staging(), ".open-")
	must(f.t, err)
	must(f.t, errors.Join(fill(folder, name), os.WriteFile(filepath.Join(folder, ".scratch"), nil, 0o644)))
	r, err := f.Publish(folder, name+".cfg", facts)
	must(f.t, err)
	return r
}

func (f *fixture) named(name string) Record {
	f.t.Helper()
	r, err := f.Named(name)
	must(f.t, err)
	return r
}

func (f *fixture) lock(name string, locked bool) {
	f.t.Helper()
	_, err := f.SetLocked(f.named(name).ID, locked)
	must(f.t, err)
}

func (f *fixture) list(filter Filter) string {
	f.t.Helper()
	records, _, err := f.List(filter)
	must(f.t, err)
	var all []string
	for _, r := range records {
		all = append(all, r.Name)
	}
	return strings.Join(all, " ")
}

func (f *fixture) problems() string {
	f.t.Helper()
	verdict, err := Verify(f.t.Context(), f.dir)
	must(f.t, err)
	return strings.Join(verdict.Problems, "; ")
}

// expect requires exactly these records, whole, and nothing left over.
func (f *fixture) expect(want string) {
	f.t.Helper()
	left, _ := names(f.dir.Path(publishingFolder))
	if got, problems := f.list(Filter{AsStored: true}), f.problems(); got != want || problems != "" || len(left) > 0 {
		f.t.Errorf("records %q, want %q; problems: %q; left over: %q", got, want, problems, left)
	}
}

func (f *fixture) expectJournal(kind string) {
	f.t.Helper()
	if entries, err := f.options.Journal.List(journal.Filter{Kinds: []string{kind}}); err != nil || len(entries) == 0 {
		f.t.Errorf("the journal has no %s: %v", kind, err)
	}
}

func TestPublishedRecordHasItsChecksums(t *testing.T) {
	f := newFixture(t, "a")
	r := f.named("a")
	// sha256sum of 40 zero bytes.
	want := File{"a.cfg", 40, "2c34ce1df23b838c5abf2a7f6437cca3d3067ed509ff25f11df6b11b582b51eb"}
	if len(r.Files) != 3 || r.Files[2] != want || r.Size != recordSize || f.Path(r) != f.dir.Path("records", "a.cfg") {
		t.Errorf("%+v", r)
	}
	if staged, _ := names(f.Staging()); len(staged) > 0 {
		t.Errorf("staging holds %q", staged)
	}
	f.expect("a")
}

func TestRecordsOfOneNameAreBothKept(t *testing.T) {
	long := strings.Repeat("я", 125)
	f := newFixture(t, "a", "a", "a", long, long)
	f.expect("a a (2) a (3) " + long + " " + strings.Repeat("я", 123) + " (2)")
}

func TestFiltersAndPaging(t *testing.T) {
	f := newFixture(t)
	f.add("c", Facts{Trigger: noon.Add(2 * time.Hour), Causes: []recorder.Cause{{Condition: "manual", Name: "anna"}}})
	f.add("a", Facts{Trigger: noon, Causes: []recorder.Cause{{Equipment: "ВЛ Западная", Condition: "I1>"}}})
	f.add("b", Facts{Trigger: noon.Add(time.Hour), Faults: []Fault{{Equipment: "ВЛ Западная 2", Type: "AB0"}}, Origin: "pmu1"})
	f.lock("a", true)
	for _, c := range []struct {
		filter Filter
		want   string
	}{
		{Filter{}, "c b a"},
		{Filter{Limit: 1, Offset: 1}, "b"},
		{Filter{From: noon.Add(time.Hour), To: noon.Add(2 * time.Hour)}, "b"},
		{Filter{Equipment: "вл западная"}, "a"},
		{Filter{Cause: "i1>"}, "a"},
		{Filter{Fault: "AB0"}, "b"},
		{Filter{Fault: "B0"}, ""},
		{Filter{Text: "ЗАПАД"}, "b a"},
		{Filter{Text: "%"}, ""},
		{Filter{Origin: "pmu1"}, "b"},
		{Filter{Locked: new(true)}, "a"},
		{Filter{Locked: new(false)}, "c b"},
		{Filter{After: 1, AsStored: true}, "a b"},
		{Filter{After: 1}, "b a"},
	} {
		if got := f.list(c.filter); got != c.want {
			t.Errorf("%+v gave %q, want %q", c.filter, got, c.want)
		}
	}
	if _, total, _ := f.List(Filter{Limit: 1}); total != 3 {
		t.Errorf("the total of all is %d", total)
	}
	if _, total, _ := f.List(Filter{Limit: 1, Text: "запад"}); total != 2 {
		t.Errorf("the total is %d", total)
	}
}

func TestOnlyFilesOfFinishedRecordsOpen(t *testing.T) {
	f := newFixture(t, "a")
	must(t, errors.Join(fill(f.dir.Path(recordsFolder), "stray"), os.Remove(f.dir.Path(recordsFolder, "a.hdr")),
		os.Symlink(f.dir.Path(indexFile), f.dir.Path(recordsFolder, "a.hdr"))))
	for _, name := range []string{"", ".", "..", "a", "a.inf", "./a.cfg", "/a.cfg", "../index.db", "../records/a.cfg", "stray.cfg", "a.hdr", "a.cfg\x00"} {
		if _, _, err := f.OpenFile(name); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%q: %v", name, err)
		}
	}
	file, _, err := f.OpenFile("a.dat")
	must(t, err)
	defer file.Close()
	content, _ := io.ReadAll(file)
	if entries, _ := f.Files(); len(content) != 900 || len(entries) != 3 || entries[0].Name != "a.dat" || entries[0].Size != 900 {
		t.Errorf("%d bytes; listed: %v", len(content), entries)
	}
}

func TestForeignRecordsAreStoredOnce(t *testing.T) {
	f := newFixture(t)
	same := func(folder string) error { return fill(folder, "x") }
	other := func(folder string) error {
		return errors.Join(same(folder), os.WriteFile(filepath.Join(folder, "x.dat"), []byte("other"), 0o644))
	}
	for _, write := range []func(string) error{same, same, other, other} {
		_, err := f.Import("pmu1", write)
		must(t, err)
	}
	for _, write := range []func(string) error{
		func(string) error { return nil },
		func(folder string) error { return errors.Join(same(folder), io.ErrUnexpectedEOF) },
		func(folder string) error { return fill(folder, "line\nbreak") },
	} {
		if r, err := f.Import("pmu1", write); err == nil {
			t.Errorf("stored %+v", r)
		}
	}
	f.expect("x x (2)")
	if left, _ := names(f.dir.Path(incomingFolder)); len(left) > 0 || f.named("x").Origin != "pmu1" {
		t.Errorf("left over: %q", left)
	}
}

func TestLostIndexIsRebuilt(t *testing.T) {
	for name, lose := range map[string]func(path string) error{
		"removed": os.Remove,
		"rubbish": func(path string) error { return os.WriteFile(path, []byte(strings.Repeat("rubbish", 999)), 0o600) },
		"cut":     func(path string) error { return os.Truncate(path, 9000) },
	} {
		f := newFixture(t, "a", "b")
		f.add("c", Facts{Trigger: noon, Recovered: true, Faults: []Fault{{Type: "A0", DistanceKM: new(17.0)}}})
		f.lock("b", true)
		before, _, _ := f.List(Filter{})
		f.restart(func() { must(t, lose(f.dir.Path(indexFile))) })
		after, _, err := f.List(Filter{})
		if diff := cmp.Diff(before, after); diff != "" || err != nil || f.add("d", Facts{}).Sequence != 4 {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func TestFilesWithoutAManifestAreAdopted(t *testing.T) {
	f := newFixture(t, "a", "b", "c")
	a, b := f.named("a"), f.named("b")
	f.lock("b", true)
	f.restart(func() {
		must(t, errors.Join(os.Remove(f.manifestPath(a.ID, manifestExt)), os.Remove(f.dir.Path(indexFile)),
			os.WriteFile(f.manifestPath(b.ID, manifestExt), []byte("{"), 0o644)))
	})
	f.expect("c a b")
	f.expectJournal("manifest_damaged")
	if again := f.named("b"); !again.Adopted || !again.Locked || again.ID != b.ID || !cmp.Equal(again.Files, b.Files) {
		t.Errorf("%+v", again)
	}
}

func TestNewerManifestStopsTheStart(t *testing.T) {
	f := newFixture(t)
	must(t, os.WriteFile(f.manifestPath("x", manifestExt), []byte(`{"format": 2, "files": "other"}`), 0o644))
	if _, err := Open(f.dir, f.options); !errors.Is(err, errNewerManifest) {
		t.Fatalf("got %v", err)
	}
}

func TestVerifyNamesEachKindOfDamage(t *testing.T) {
	f := newFixture(t, "changed", "cut", "gone", "partial", "sound")
	path := func(name string) string { return f.dir.Path(recordsFolder, name) }
	must(t, errors.Join(os.WriteFile(path("changed.dat"), make([]byte, 900), 0o644), os.Truncate(path("cut.dat"), 10),
		os.Remove(path("partial.hdr")), os.WriteFile(path("extra.txt"), nil, 0o644),
		os.Remove(path("gone.dat")), os.Remove(path("gone.hdr")), os.Remove(path("gone.cfg"))))
	problems := f.problems()
	for _, want := range []string{"changed.dat differs from its checksum", "cut.dat has 10 bytes, and was stored with 900",
		"partial.hdr is missing", "gone.cfg is missing", `"extra.txt" has no checksum`} {
		if !strings.Contains(problems, want) || strings.Contains(problems, "sound") {
			t.Errorf("%q is not in %q", want, problems)
		}
	}
	f.restart(func() {})
	f.expectJournal("record_vanished")
	f.expectJournal("record_damaged")
	if got := f.list(Filter{AsStored: true}); got != "changed cut partial sound" {
		t.Errorf("after a restart: %s", got)
	}
}

func TestCrashAtEachStepOfPublishing(t *testing.T) {
	for moved := range 4 {
		f := newFixture(t, "a", "a")
		r := f.named("a (2)")
		f.restart(func() {
			held := f.dir.Path(publishingFolder, r.ID)
			must(t, errors.Join(os.Mkdir(held, 0o755), os.Rename(f.manifestPath(r.ID, manifestExt), filepath.Join(held, stagedManifest))))
			for _, file := range r.Files[moved:] {
				must(t, os.Rename(f.dir.Path(recordsFolder, file.Name), filepath.Join(held, "a"+filepath.Ext(file.Name))))
			}
			if problems := f.problems(); problems != "" {
				t.Errorf("verify, before the restart: %s", problems)
			}
		})
		f.expect("a a (2)")
	}
}

func TestCrashAtEachStepOfRetiring(t *testing.T) {
	for erased := range 4 {
		f := newFixture(t, "a", "b")
		r := f.named("a")
		f.restart(func() {
			must(t, os.Rename(f.manifestPath(r.ID, manifestExt), f.manifestPath(r.ID, retiredExt)))
			for _, file := range r.Files[3-erased:] {
				must(t, os.Remove(f.dir.Path(recordsFolder, file.Name)))
			}
		})
		f.expect("b")
	}
}

func TestRecordOutlastsAFailureToMoveOrIndexIt(t *testing.T) {
	f := newFixture(t)
	records := f.dir.Path(recordsFolder)
	must(t, errors.Join(os.Remove(records), os.WriteFile(records, nil, 0o644)))
	f.add("a", Facts{Trigger: noon})
	if f.Maintain() == nil {
		t.Error("the stuck record is not reported")
	}
	must(t, errors.Join(os.Remove(records), f.Maintain()))

	_, err := f.index.Exec(`CREATE TRIGGER full BEFORE INSERT ON records BEGIN SELECT RAISE(ABORT, 'disk full'); END`)
	must(t, err)
	f.add("b", Facts{Trigger: noon})
	_, err = f.index.Exec(`DROP TRIGGER full`)
	must(t, errors.Join(err, f.Maintain()))
	f.expect("a b")
	if got := strings.Join(f.news, " "); got != "+a +b" {
		t.Errorf("the hooks were told %s", got)
	}
}
