package journal

import (
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/svrec/svrec/internal/storage/datadir"
)

var anna = Actor{User: "анна", Protocol: "http", Address: "192.0.2.1"}

func openAudit(t *testing.T, dir datadir.Dir, entries int) *Audit {
	t.Helper()
	a, err := OpenAudit(openDB(t, dir), dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { a.Close() })
	for i := range entries {
		a.Add(anna, RecordCopy, "record "+strconv.Itoa(i), "\xff\x00")
	}
	return a
}

func verify(t *testing.T, a *Audit, noted string) (Head, string) {
	t.Helper()
	head, problems, err := a.Verify(noted)
	if err != nil {
		t.Fatal(err)
	}
	return head, strings.Join(problems, "; ")
}

func edit(t *testing.T, a *Audit, statement string) {
	t.Helper()
	if _, err := a.db.Exec(`DROP TRIGGER audit_no_update; DROP TRIGGER audit_no_delete; ` + statement); err != nil {
		t.Fatal(err)
	}
}

func TestAuditIsAppendOnly(t *testing.T) {
	a := openAudit(t, datadir.Dir(t.TempDir()), 1)
	for _, statement := range []string{`UPDATE audit SET user = 'x'`, `DELETE FROM audit`} {
		if _, err := a.db.Exec(statement); err == nil || !strings.Contains(err.Error(), "append-only") {
			t.Errorf("%s: %v", statement, err)
		}
	}
}

func TestVerifyFindsEveryEdit(t *testing.T) {
	cases := map[string]string{
		`UPDATE audit SET user = 'аннаh', protocol = 'ttp' WHERE id = 2`: "entry 2 was changed",
		`DELETE FROM audit WHERE id = 1`:                                 "entries 1 to 1 are missing",
		`DELETE FROM audit WHERE id = 2`:                                 "entries 2 to 2 are missing",
		`DELETE FROM audit WHERE id > 1`:                                 "entries 2 to 3 are missing",
		`DELETE FROM audit`:                                              "entries 1 to 3 are missing",
	}
	for _, column := range []string{"time", "user", "protocol", "address", "action", "object", "detail", "hash"} {
		cases[`UPDATE audit SET `+column+` = 5 WHERE id = 2`] = "entry 2 was changed"
	}
	for statement, want := range cases {
		a := openAudit(t, datadir.Dir(t.TempDir()), 3)
		if head, problems := verify(t, a, ""); head.ID != 3 || problems != "" {
			t.Fatalf("before the edit: %v, %s", head, problems)
		}
		edit(t, a, statement)
		for _, when := range []string{"at once", "after a further entry"} {
			if _, problems := verify(t, a, ""); !strings.Contains(problems, want) {
				t.Errorf("%s, %s: %q, want %q", statement, when, problems, want)
			}
			a.Add(anna, Login, "", "")
		}
	}
}

func TestNotedHashExposesARewrittenChain(t *testing.T) {
	a := openAudit(t, datadir.Dir(t.TempDir()), 2)
	noted, _ := verify(t, a, "")
	a.Add(anna, Login, "", "")
	if _, problems := verify(t, a, noted.Hash); problems != "" {
		t.Fatal(problems)
	}
	edit(t, a, `DELETE FROM audit`)
	os.Remove(a.headPath)
	a.Add(anna, Login, "", "")
	if _, problems := verify(t, a, noted.Hash); !strings.Contains(problems, "no entry has the hash") {
		t.Errorf("got %q", problems)
	}
	os.Remove(a.headPath)
	if _, problems := verify(t, a, ""); !strings.Contains(problems, "cannot be confirmed") {
		t.Errorf("without the head: %q", problems)
	}
}

func TestTwoWritersKeepOneChain(t *testing.T) {
	dir := datadir.Dir(t.TempDir())
	audits := []*Audit{openAudit(t, dir, 0), openAudit(t, dir, 0)}
	var writers sync.WaitGroup
	for _, a := range audits {
		writers.Go(func() {
			for range 20 {
				a.Add(anna, Login, "", "")
				a.AddOnce(anna, RecordRead, "one record", "")
			}
		})
	}
	writers.Wait()
	if head, problems := verify(t, audits[0], ""); head.ID != 42 || problems != "" {
		t.Errorf("%v: %s", head, problems)
	}
	if reads, err := audits[0].List(AuditFilter{User: anna.User, Action: RecordRead}); err != nil || len(reads) != 2 {
		t.Errorf("%v, %v", reads, err)
	}
}
