package database

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestMigrationRunsEachStepOnceAndRefusesNewerTables(t *testing.T) {
	db, err := Open(filepath.Join(t.TempDir(), "ПС 220 ?#%.db"), Durable)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	steps := []string{`CREATE TABLE t (a)`, `INSERT INTO t VALUES (1)`}
	if err := errors.Join(db.Migrate("t", steps[0]), db.Migrate("t", steps...), db.Migrate("t", steps...)); err != nil {
		t.Fatal(err)
	}
	if err := db.Migrate("t", append(steps, `INSERT INTO t VALUES (2)`, `not SQL`)...); err == nil {
		t.Error("a bad step passed")
	}
	var rows int
	if err := db.QueryRow(`SELECT count(*) FROM t`).Scan(&rows); err != nil || rows != 1 {
		t.Errorf("%d rows, %v", rows, err)
	}
	if err := db.Migrate("t", steps[0]); !errors.Is(err, ErrNewer) {
		t.Errorf("an older release got %v", err)
	}
}

func TestDamageIsToldFromOtherFailures(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.db")
	if err := os.WriteFile(path, []byte(strings.Repeat("not a database", 500)), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(path, Durable); !IsDamaged(err) {
		t.Errorf("rubbish gave %v", err)
	}
	if _, err := Open(filepath.Join(path+"-absent", "x.db"), Durable); err == nil || IsDamaged(err) {
		t.Errorf("a missing folder gave %v", err)
	}
}
