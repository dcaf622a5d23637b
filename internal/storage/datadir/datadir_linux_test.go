package datadir

import (
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/svrec/svrec/internal/platform/durable"
)

func create(t *testing.T) Dir {
	t.Helper()
	dir, err := Create(filepath.Join(t.TempDir(), "lib", "svrec"))
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestOnlyOneHoldsTheDirectory(t *testing.T) {
	dir := create(t)
	first, err := dir.Lock()
	if err != nil {
		t.Fatal(err)
	}
	if _, err := dir.Lock(); !errors.Is(err, ErrInUse) {
		t.Fatalf("the second lock gave %v", err)
	}
	first.Close()
	second, err := dir.Lock()
	if err != nil {
		t.Fatal(err)
	}
	second.Close()
}

func TestAnotherFormatIsRefused(t *testing.T) {
	dir := create(t)
	if err := durable.WriteFile(dir.Path("FORMAT"), []byte("svrec data directory 2\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	if _, err := Create(string(dir)); err == nil || !strings.Contains(err.Error(), "directory 2") {
		t.Fatalf("got %v", err)
	}
}

func TestRacersGetOnePrivateKey(t *testing.T) {
	dir := create(t)
	var keys [8][]byte
	var racers sync.WaitGroup
	for i := range keys {
		racers.Go(func() { keys[i], _ = dir.Key("k", func() ([]byte, error) { return []byte(rand.Text()), nil }) })
	}
	racers.Wait()
	for _, key := range keys {
		if len(key) == 0 || string(key) != string(keys[0]) {
			t.Fatalf("keys differ: %q", keys)
		}
	}
	entries, _ := os.ReadDir(dir.Path("keys"))
	if info, err := os.Stat(dir.Path("keys", "k")); err != nil || info.Mode().Perm() != 0o600 || len(entries) != 1 {
		t.Fatalf("keys/ holds %v: %v, %v", entries, info, err)
	}
}
