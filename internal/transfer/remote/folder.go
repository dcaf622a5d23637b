package remote

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/message"
)

// folder is never created: its absence is how a disk that is not mounted shows.
type folder struct{ *os.Root }

func openFolder(path, dataDir string) (Conn, error) {
	target, err := filepath.EvalSymlinks(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, message.New("push_folder_missing", path).Err()
	}
	dataDir, _ = filepath.EvalSymlinks(dataDir)
	if below, apart := filepath.Rel(dataDir, target); err == nil && apart == nil && filepath.IsLocal(below) {
		return nil, message.New("push_folder_in_data_dir", path).Err()
	}
	root, err := os.OpenRoot(path)
	if err != nil {
		return nil, err
	}
	return renaming{folder{root}}, nil
}

func (f folder) size(name string) (int64, error) { return sizeOf(f.Lstat(name)) }

func sizeOf(info fs.FileInfo, err error) (int64, error) {
	if err != nil {
		return 0, err
	}
	if !info.Mode().IsRegular() {
		return 0, ErrTaken
	}
	return info.Size(), nil
}

func (f folder) open(name string) (io.ReadCloser, error) { return f.Open(name) }

func (f folder) write(name string, content io.Reader) error {
	_ = f.Remove(name) // if it stays, the creation fails
	file, err := f.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, syscall.EROFS) {
		return message.New("push_folder_read_only", message.FromError(err), f.Name()).Wrap(err)
	}
	if err != nil {
		return err
	}
	_, err = io.Copy(file, content)
	return cmp.Or(err, file.Sync(), file.Close())
}

func (f folder) rename(from, to string) error {
	if err := f.Rename(from, to); err != nil {
		return err
	}
	// Some network file systems cannot sync a folder.
	if err := durable.SyncDir(f.Name()); !errors.Is(err, syscall.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}

func (f folder) remove(name string) error { return f.Remove(name) }
