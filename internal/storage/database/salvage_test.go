package database

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
)

const (
	testRows   = 3000
	testSchema = `
CREATE TABLE numbered (id INTEGER PRIMARY KEY, text TEXT NOT NULL, empty BLOB NOT NULL, absent BLOB);
CREATE INDEX numbered_text ON numbered (upper(text));
CREATE TRIGGER numbered_stays BEFORE DELETE ON numbered BEGIN SELECT RAISE(ABORT, 'stays'); END;
CREATE TABLE keyed (a TEXT NOT NULL, b INTEGER NOT NULL, PRIMARY KEY (a, b)) WITHOUT ROWID;`
)

var must = testkit.Must

func openFilled(t *testing.T, path string) *DB {
	t.Helper()
	db, err := Open(path, Rebuildable)
	must(t, err)
	t.Cleanup(func() { db.Close() })
	must(t, db.Migrate("test group", testSchema, fmt.Sprintf(`
		WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d)
		INSERT OR IGNORE INTO numbered SELECT i, format('row %%05d.', i), x'', NULL FROM n;
		INSERT OR IGNORE INTO keyed SELECT format('key %%05d.', id), id FROM numbered`, testRows)))
	return db
}

// closedFile returns the path of a filled file.
func closedFile(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "x.db")
	must(t, openFilled(t, path).Close())
	return path
}

func count(t *testing.T, db *DB, from string) (rows int) {
	t.Helper()
	must(t, db.QueryRow(`SELECT count(*) FROM `+from).Scan(&rows))
	return rows
}

// surviving counts the rows whose text is still somewhere in the file.
func surviving(content []byte, format string) (rows int) {
	for i := range testRows {
		if bytes.Contains(content, fmt.Appendf(nil, format, i+1)) {
			rows++
		}
	}
	return rows
}

func TestSalvageLosesOnlyTheRowsOfDamagedPages(t *testing.T) {
	for name, c := range map[string]struct{ texts, tables []string }{
		"first page":      {[]string{"row 00001."}, []string{"numbered"}},
		"several pages":   {[]string{"row 00500.", "row 01000.", "row 01200.", "row 03000."}, []string{"numbered"}},
		"without a rowid": {[]string{"key 01500."}, []string{"keyed"}},
		"an index":        {[]string{"ROW 01500."}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			path := closedFile(t)
			for _, text := range c.texts {
				testkit.DamagePage(t, path, text)
			}
			content, err := os.ReadFile(path)
			must(t, err)
			db := openFilled(t, path)
			if err := db.Check(t.Context()); !IsDamaged(err) || db.Damage() == nil {
				t.Fatalf("the check gave %v", err)
			}
			tables, err := db.Salvage(path + ".aside")
			must(t, errors.Join(err, db.Damage(), db.Check(t.Context())))
			testkit.Expect(t, tables, c.tables)
			testkit.Expect(t, count(t, db, `numbered WHERE text = format('row %05d.', id) AND empty = x'' AND absent IS NULL`), surviving(content, "row %05d."))
			testkit.Expect(t, count(t, db, `keyed`), surviving(content, "key %05d."))
			if _, err := db.Exec(`DELETE FROM numbered`); err == nil {
				t.Error("the trigger was lost")
			}
			if aside, err := os.ReadFile(path + ".aside"); !bytes.Equal(aside, content) {
				t.Errorf("the damaged file was not kept as it was: %v", err)
			}
		})
	}
}

func TestTablesOutliveTheirVersions(t *testing.T) {
	path := closedFile(t)
	testkit.DamagePage(t, path, "test group")
	tables, err := Salvage(path, path+".aside")
	must(t, err)
	testkit.Expect(t, tables, []string{"formats"})
	testkit.Expect(t, count(t, openFilled(t, path), `numbered`), testRows)
}

func TestAnyDamageEndsInASoundFile(t *testing.T) {
	sound, err := os.ReadFile(closedFile(t))
	must(t, err)
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 12 {
		content := slices.Clone(sound)
		at := random.IntN(len(content)/4096) * 4096
		switch round {
		case 0:
			at = 0
		case 1:
			content = content[:len(content)/2]
			at = 3 * 4096
		}
		for range 200 {
			content[at+random.IntN(4096)] = byte(random.Uint32())
		}
		path := filepath.Join(t.TempDir(), "x.db")
		must(t, os.WriteFile(path, content, 0o600))
		tables, err := Salvage(path, path+".aside")
		if err != nil {
			t.Fatalf("round %d: %v", round, err)
		}
		db := openFilled(t, path)
		must(t, db.Check(t.Context()))
		t.Logf("round %d: %v damaged, %d and %d rows", round, tables, count(t, db, "numbered"), count(t, db, "keyed"))
	}
}

func TestADeletedFileIsWrittenAgainWhileInUse(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.db")
	db := openFilled(t, path)
	Remove(path)
	if !db.Gone() {
		t.Fatal("the deletion was not seen")
	}
	var writer sync.WaitGroup
	writer.Go(func() {
		for i := range 100 {
			if _, err := db.Exec(`INSERT INTO keyed VALUES ('new', ?)`, i); err != nil {
				t.Error(err)
			}
		}
	})
	tables, err := db.Salvage("")
	writer.Wait()
	if err != nil || tables != nil || db.Gone() {
		t.Fatalf("%v, %v", tables, err)
	}
	must(t, db.Close())
	testkit.Expect(t, count(t, openFilled(t, path), `keyed`), testRows+100)
}

func TestAFilePutInItsPlaceIsUsedAsItIs(t *testing.T) {
	backup := closedFile(t)
	path := filepath.Join(t.TempDir(), "x.db")
	db := openFilled(t, path)
	_, err := db.Exec(`DELETE FROM keyed`)
	must(t, errors.Join(err, os.Rename(backup, path), db.Reopen(), db.Check(t.Context())))
	testkit.Expect(t, count(t, db, `keyed`), testRows)
}

func TestReadersSeeTheOldFileUntilTheNewIsFilled(t *testing.T) {
	db := openFilled(t, filepath.Join(t.TempDir(), "x.db"))
	must(t, db.Rebuild(func(draft *DB) error {
		return draft.Update(func(tx *sql.Tx) error {
			_, err := tx.Exec(`DELETE FROM keyed WHERE b > 7`)
			testkit.Expect(t, count(t, db, `keyed`), testRows)
			return err
		})
	}))
	testkit.Expect(t, count(t, db, `keyed`), 7)
}
