package remote

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/message"
)

// directory is one folder of a file system, here or on a server.
type directory interface {
	size(name string) (int64, error)
	open(name string) (io.ReadCloser, error)
	// write replaces a file, and syncs it where it can.
	write(name string, content io.Reader) error
	rename(from, to string) error
	remove(name string) error
	Close() error
}

// renaming is a Conn that writes under a temporary name.
type renaming struct{ directory }

func (r renaming) Holds(file store.File) (bool, error) {
	size, err := r.size(file.Name)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission) { // the latter in a drop box
		return false, nil
	}
	if err != nil {
		return false, err
	}
	return compare(file, size, func() (io.ReadCloser, error) { return r.open(file.Name) })
}

// partName is the same at each attempt, so a retry replaces what a broken connection left.
// It has no leading dot, which some FTP servers forbid.
func partName(file store.File) string {
	return fmt.Sprintf("svrec-%.10x.part", sha256.Sum256([]byte(file.Name+file.SHA256)))
}

func (r renaming) Put(file store.File, content io.Reader) error {
	part := partName(file)
	err := r.write(part, content)
	if err == nil {
		// A server that tells no sizes has only its reply to the upload to go by.
		if size, unknown := r.size(part); unknown == nil && size != file.Size {
			err = message.New("push_incomplete", size, file.Size).Err()
		}
	}
	if err == nil {
		err = r.rename(part, file.Name)
	}
	if err != nil {
		_ = r.remove(part) // otherwise the next attempt replaces it
	}
	return err
}
