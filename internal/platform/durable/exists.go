package durable

import (
	"errors"
	"io/fs"
	"os"
)

// Exists reports whether something has this name.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Absent is not the opposite of Exists: both are false where the disk cannot tell.
func Absent(path string) bool {
	_, err := os.Lstat(path)
	return errors.Is(err, fs.ErrNotExist)
}
