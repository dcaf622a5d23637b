package durable

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestStreamReplacesAFileOnlyOnceItIsWhole(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "table.csv")
	for _, step := range []struct {
		content string
		failure error
		want    string
	}{{"first", nil, "first"}, {"half", io.ErrUnexpectedEOF, "first"}, {"second", nil, "second"}} {
		err := Stream(path, func(w io.Writer) error {
			_, err := io.WriteString(w, step.content)
			if early, _ := os.ReadFile(path); string(early) == step.content {
				t.Errorf("%q has its name before it is whole", early)
			}
			return errors.Join(err, step.failure)
		})
		content, _ := os.ReadFile(path)
		entries, _ := os.ReadDir(folder)
		if !errors.Is(err, step.failure) || string(content) != step.want || len(entries) != 1 {
			t.Errorf("%s: error %v, content %q, %d files", step.content, err, content, len(entries))
		}
	}
}

func TestExistsAndAbsentAreBothFalseWhereTheDiskCannotTell(t *testing.T) {
	folder := t.TempDir()
	for path, want := range map[string][2]bool{folder: {true, false}, filepath.Join(folder, "none"): {false, true}, "no\x00name": {false, false}} {
		if got := [2]bool{Exists(path), Absent(path)}; got != want {
			t.Errorf("%q: got %v, want %v", path, got, want)
		}
	}
}
