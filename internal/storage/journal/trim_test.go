package journal

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/testkit"
)

func addActions(a *Audit, count int) {
	for range count {
		a.Add(anna, Login, "", "")
	}
}

func trimmedAudit(t *testing.T) *Audit {
	a := openAudit(t, datadir.Dir(t.TempDir()), 0)
	a.keep = 6
	addActions(a, 12)
	return a
}

func TestTheAuditLogIsBoundedAndStaysVerifiable(t *testing.T) {
	a := trimmedAudit(t)
	old, _ := verify(t, a, "")
	for range 12 {
		noted, _ := verify(t, a, "")
		addActions(a, 1)
		entries, err := a.List(AuditFilter{})
		if _, problems := verify(t, a, noted.Hash); err != nil || problems != "" || len(entries) < 6 || len(entries) > 8 {
			t.Fatalf("%d entries, %q, %v", len(entries), problems, err)
		}
	}
	if _, problems := verify(t, a, old.Hash); !strings.Contains(problems, "have been trimmed") {
		t.Errorf("a hash older than the log gave %q", problems)
	}
	if _, err := a.db.Exec(`DELETE FROM audit`); err == nil {
		t.Error("trimming left the log open to deletion")
	}
}

func TestTrimmingHidesNoEdit(t *testing.T) {
	const first = `(SELECT min(id) FROM audit)`
	for statement, want := range map[string]string{
		`DELETE FROM audit WHERE id = ` + first:           "are missing",
		`UPDATE audit SET user = 'x' WHERE id = ` + first: "was changed",
	} {
		a := trimmedAudit(t)
		edit(t, a, statement)
		for _, when := range []string{"at once", "once it is trimmed"} {
			if _, problems := verify(t, a, ""); !strings.Contains(problems, want) {
				t.Errorf("%s, %s: %q", statement, when, problems)
			}
			addActions(a, 3)
		}
	}
}

func TestAStoredTrimmedLogVerifies(t *testing.T) {
	for fixture, last := range map[string]int64{"audit-trimmed": 18, "audit-set-aside": 91} {
		dir := datadir.Dir(t.TempDir())
		testkit.Must(t, os.CopyFS(dir.Path(), os.DirFS(testkit.Project("testdata", "releases", fixture))))
		testkit.Must(t, os.Rename(dir.Path("svrec.db"), dir.Path("test.db")))
		a := openAudit(t, dir, 1)
		if head, problems := verify(t, a, ""); head.ID != last || problems != "" {
			t.Errorf("%s: %v, %q", fixture, head, problems)
		}
	}
}

func TestAGarbledEntryHidesNoOther(t *testing.T) {
	j := openJournal(t)
	j.Add(Entry{Part: "first"})
	j.Add(Entry{Part: "second"})
	testkit.Must(t, j.backlog.flush())
	_, err := j.db.Exec(`UPDATE journal SET event = 'rubbish' WHERE part = 'second'`)
	testkit.Must(t, err)
	entries, err := j.List(Filter{})
	if err != nil || len(entries) != 2 || entries[0].Kind != "journal_gap" || entries[1].Part != "first" {
		t.Errorf("%+v, %v", entries, err)
	}
}

// outlivedAudit had 30 entries from before the bound, which have all left the log since.
func outlivedAudit(t *testing.T) (a *Audit, stored []Action) {
	a = openAudit(t, datadir.Dir(t.TempDir()), 0)
	addActions(a, 29)
	a.Add(anna, RecordCopy, "ВЛ <Запад>", "a\n\"b\"")
	stored, err := a.List(AuditFilter{})
	testkit.Must(t, err)
	a.keep = 6
	for range 30 {
		addActions(a, 1)
		if _, problems := verify(t, a, stored[len(stored)-1].Hash); problems != "" {
			t.Fatal(problems)
		}
	}
	return a, stored
}

func TestALogFromBeforeTheBoundLosesNothing(t *testing.T) {
	a, stored := outlivedAudit(t)
	files, _ := filepath.Glob(a.dir.Path(asideFolder, "*"))
	var kept []Action
	for _, file := range files {
		testkit.Must(t, readAside(file, func(e Action) { kept = append(kept, e) }))
	}
	slices.Reverse(stored)
	if len(kept) != len(stored)+1 || !slices.Equal(kept[:len(stored)], stored) {
		t.Fatalf("the files hold %v, want %v and the entry that came first after them", kept, stored)
	}

	kept[2].User = "boris"
	testkit.Must(t, a.setAside(kept[2:4]))
	testkit.Must(t, os.Remove(a.dir.Path(asideFolder, fmt.Sprintf(asideFile, 31))))
	_, problems := verify(t, a, "")
	if !strings.Contains(problems, "entry 3 was changed") || !strings.Contains(problems, "entries 31 to 31 are missing") {
		t.Errorf("a changed and a deleted file gave %q", problems)
	}
}

func TestEntriesThatCannotBeSetAsideStay(t *testing.T) {
	a := openAudit(t, datadir.Dir(t.TempDir()), 0)
	testkit.Must(t, os.WriteFile(a.dir.Path(asideFolder), nil, 0o600))
	a.keep = 6
	addActions(a, 12)
	if entries, err := a.List(AuditFilter{}); err != nil || len(entries) != 12 {
		t.Errorf("%d entries, %v", len(entries), err)
	}
}
