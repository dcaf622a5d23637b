package evidence

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/svrec/svrec/internal/platform/durable"
)

const (
	stampLayout = "20060102T150405.000Z"
	extension   = ".pcapng"
	openPrefix  = ".open-"
	maxFiles    = 10_000
)

// ownName matches the files that the quota may delete. Anything else in the folder, a renamed file too, is left alone.
var ownName = regexp.MustCompile(`^\d{8}T\d{6}\.\d{3}Z-[a-z_]+(-incomplete)?(-\d+)?\.pcapng$`)

// unfinished holds the paths that this process is writing. Around a reload, two Keepers share a folder.
var unfinished sync.Map

// folder is where the files lie, within a quota of bytes.
type folder struct {
	path  string
	quota int64
}

// prepare publishes the files that a crash left open.
func (f folder) prepare() error {
	if err := os.MkdirAll(f.path, 0o750); err != nil {
		return err
	}
	entries, err := os.ReadDir(f.path)
	for _, entry := range entries {
		if _, ours := unfinished.Load(filepath.Join(f.path, entry.Name())); ours {
			continue
		}
		if name, open := strings.CutPrefix(entry.Name(), openPrefix); open && ownName.MatchString(name+extension) {
			_, failure := f.publish(name, false)
			err = errors.Join(err, failure)
		}
	}
	return err
}

// create makes room for a file of the largest size, and opens it under a hidden name.
func (f folder) create(name string) (*os.File, error) {
	if err := os.MkdirAll(f.path, 0o750); err != nil {
		return nil, err
	}
	if err := f.trim(f.quota - f.quota/4); err != nil {
		return nil, err
	}
	path := filepath.Join(f.path, openPrefix+name)
	_, taken := unfinished.LoadOrStore(path, true)
	if taken {
		return nil, fmt.Errorf("%s: %w", path, fs.ErrExist)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o640)
	if err != nil {
		unfinished.Delete(path)
	}
	return file, err
}

func (f folder) publish(name string, whole bool) (string, error) {
	open := filepath.Join(f.path, openPrefix+name)
	stem := filepath.Join(f.path, name)
	defer unfinished.Delete(open)
	if info, err := os.Stat(open); err == nil && info.Size() == 0 {
		return "", os.Remove(open)
	}
	if !whole {
		stem += "-incomplete"
	}
	path := stem + extension
	for number := 2; durable.Exists(path); number++ {
		path = fmt.Sprintf("%s-%d%s", stem, number, extension)
	}
	if err := durable.Rename(open, path); err != nil {
		return "", err
	}
	return path, nil
}

// trim deletes the oldest files until the rest fit the size.
func (f folder) trim(size int64) error {
	entries, err := os.ReadDir(f.path)
	if err != nil {
		return err
	}
	count := 0
	for _, entry := range slices.Backward(entries) {
		if !ownName.MatchString(entry.Name()) || !entry.Type().IsRegular() {
			continue
		}
		if info, err := entry.Info(); err == nil {
			size -= info.Size()
		}
		count++
		if size >= 0 && count < maxFiles {
			continue
		}
		if err := os.Remove(filepath.Join(f.path, entry.Name())); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}
