// Package datadir lays out the data directory and writes to it so that a power cut leaves each file whole.
package datadir

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/svrec/svrec/internal/platform/durable"
)

const formatLine = "svrec data directory 1"

// ErrInUse says that another process holds the directory.
var ErrInUse = errors.New("another svrec is running on this data directory")

// Dir is the path of a data directory.
type Dir string

// Create makes the directory where it is absent, and checks its format.
func Create(path string) (Dir, error) {
	if err := os.MkdirAll(path, 0o750); err != nil {
		return "", fmt.Errorf("data_dir: %w", err)
	}
	dir := Dir(path)
	if dir.Emptied() {
		if err := durable.WriteFile(dir.Path("FORMAT"), []byte(formatLine+"\n"), 0o644); err != nil {
			return "", fmt.Errorf("data_dir: %w", err)
		}
		return dir, durable.SyncDir(filepath.Dir(path))
	}
	return Open(path)
}

// Open checks the format of an existing directory.
func Open(path string) (Dir, error) {
	text, err := os.ReadFile(filepath.Join(path, "FORMAT"))
	if errors.Is(err, fs.ErrNotExist) {
		return "", fmt.Errorf("%s is not a data directory: svrec has never run on it", path)
	}
	if err != nil {
		return "", fmt.Errorf("data_dir: %w", err)
	}
	if line := strings.TrimSpace(string(text)); line != formatLine {
		return "", fmt.Errorf("%s has the format %.60q, and this release reads only %q", path, line, formatLine)
	}
	return Dir(path), nil
}

// Emptied tells that the mark which Create left is gone.
func (d Dir) Emptied() bool { return durable.Absent(d.Path("FORMAT")) }

// Path returns a path below the directory.
func (d Dir) Path(parts ...string) string {
	return filepath.Join(append([]string{string(d)}, parts...)...)
}

// Folder makes a folder in the directory where it is absent, and returns its path.
func (d Dir) Folder(name string) (string, error) { return d.folder(name, 0o750) }

func (d Dir) folder(name string, mode fs.FileMode) (string, error) {
	err := os.Mkdir(d.Path(name), mode)
	switch {
	case errors.Is(err, fs.ErrExist):
		err = nil
	case err == nil:
		err = durable.SyncDir(string(d))
	}
	return d.Path(name), err
}

// Key returns the content of keys/NAME, which only the owner can read. The first caller generates it.
func (d Dir) Key(name string, generate func() ([]byte, error)) ([]byte, error) {
	path := d.Path("keys", name)
	if key, err := os.ReadFile(path); !errors.Is(err, fs.ErrNotExist) {
		return key, err
	}
	key, err := generate()
	if err != nil {
		return nil, err
	}
	if _, err := d.folder("keys", 0o700); err != nil {
		return nil, err
	}
	// Unlike a rename, a link fails where another process came first.
	if err := durable.WriteNewFile(path, key, 0o600); err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, err
	}
	return os.ReadFile(path)
}

// Lock is a process's hold on a directory.
type Lock struct{ dir *os.File }

// Holds tells whether the path still leads to the directory that was locked.
func (l *Lock) Holds() bool {
	named, err := os.Stat(l.dir.Name())
	if err != nil {
		return !errors.Is(err, fs.ErrNotExist)
	}
	held, err := l.dir.Stat()
	return err != nil || os.SameFile(named, held)
}

// Close gives the directory up.
func (l *Lock) Close() error { return l.dir.Close() }

// Space is the room on a file system, in bytes.
type Space struct {
	Total int64
	Free  int64 // to an unprivileged user
}
