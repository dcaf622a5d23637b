// Package durable writes files so that they are whole, or absent, after a power cut.
package durable

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"time"
)

// tempPrefix starts the name of a file that WriteFile has not finished.
const tempPrefix = ".svrec-"

// hiddenPrefix starts the name of a file of CreateHidden. RemoveLeftovers spares it, as it may take long to fill.
const hiddenPrefix = ".part-"

// WriteFile replaces a file in one step, and syncs it and its folder.
func WriteFile(path string, data []byte, mode fs.FileMode) error {
	return write(path, data, mode, os.Rename)
}

// WriteNewFile is WriteFile for a file that must not exist yet. If it does, the error is fs.ErrExist.
func WriteNewFile(path string, data []byte, mode fs.FileMode) error {
	return write(path, data, mode, os.Link)
}

func write(path string, data []byte, mode fs.FileMode, place func(from, to string) error) error {
	file, err := os.CreateTemp(filepath.Dir(path), tempPrefix)
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = file.Write(data)
	err = cmp.Or(err, file.Chmod(mode), Close(file))
	if err != nil {
		return err
	}
	if err := place(file.Name(), path); err != nil {
		return err
	}
	return SyncDir(filepath.Dir(path))
}

// Stream is WriteFile for content that fill produces bit by bit. The umask decides the mode.
// If fill fails, whatever had the name stays as it was.
func Stream(path string, fill func(io.Writer) error) error {
	file, err := CreateHidden(filepath.Dir(path))
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	if err := fill(file); err != nil {
		file.Close()
		return err
	}
	if err := Close(file); err != nil {
		return err
	}
	return Rename(file.Name(), path)
}

// CreateHidden begins a file that Close and Rename will complete. It is for several files that must all be
// on the disk before the first gets its name.
func CreateHidden(folder string) (*os.File, error) {
	file, err := os.OpenFile(filepath.Join(folder, hiddenPrefix+rand.Text()), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, fmt.Errorf("cannot write in %s: %w", folder, errors.Unwrap(err))
	}
	return file, nil
}

// WriteInPlace writes and syncs a file under its own name. It is for a folder that nobody reads yet.
func WriteInPlace(path string, data []byte) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return cmp.Or(err, Close(file))
}

// Close syncs a file and closes it.
func Close(file *os.File) error { return cmp.Or(file.Sync(), file.Close()) }

// Rename gives a synced file its name, and syncs the folder of that name where that is possible.
func Rename(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	err := SyncDir(filepath.Dir(to))
	// Some network file systems cannot sync a folder, and a folder that is only for writing cannot be opened.
	if errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) || errors.Is(err, fs.ErrPermission) {
		return nil
	}
	return err
}

// SyncDir makes the names in a folder last through a power cut.
func SyncDir(path string) error {
	if runtime.GOOS == "windows" {
		return nil // it has no such call
	}
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	return cmp.Or(dir.Sync(), dir.Close())
}

// RemoveLeftovers deletes the files that WriteFile had not finished when its process died.
func RemoveLeftovers(folder string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		// A young one may belong to a command that runs now.
		if info, err := entry.Info(); err == nil && strings.HasPrefix(entry.Name(), tempPrefix) && time.Since(info.ModTime()) > time.Minute {
			os.Remove(filepath.Join(folder, entry.Name()))
		}
	}
}
