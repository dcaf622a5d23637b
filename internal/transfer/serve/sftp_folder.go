package serve

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"sync/atomic"

	"github.com/pkg/sftp"
)

// Of one connection. Clients must not use up the descriptors and the memory that recording needs.
const (
	maxOpenFiles    = 16
	maxOpenListings = 4
)

var errTooManyOpen = errors.New("too many files are open on this connection")

// sftpFolder answers the requests of one connection.
type sftpFolder struct {
	*visit
	files, listings atomic.Int32
}

func (f *sftpFolder) Fileread(r *sftp.Request) (io.ReaderAt, error) {
	file := (*os.File)(nil)
	err := errTooManyOpen
	open := f.files.Add(1)
	if open <= maxOpenFiles {
		file, err = f.open(r.Filepath)
	}
	if err != nil {
		f.files.Add(-1)
		return nil, err
	}
	return &sftpFile{file, f}, nil
}

func (f *sftpFolder) Filewrite(r *sftp.Request) (io.WriterAt, error) { return nil, f.Filecmd(r) }

func (f *sftpFolder) Filecmd(r *sftp.Request) error {
	if r.Method == "StatVFS" {
		return sftp.ErrSSHFxOpUnsupported
	}
	f.auditChange(r.Method)
	return sftp.ErrSSHFxPermissionDenied
}

func (f *sftpFolder) Filelist(r *sftp.Request) (sftp.ListerAt, error) {
	found, err := f.stat(r.Filepath)
	switch {
	case err != nil:
		return nil, err
	case r.Method == "Stat":
		return listing{found}, nil
	case r.Method != "List" || !found.IsDir():
		return nil, sftp.ErrSSHFxOpUnsupported
	}
	all := []fs.FileInfo(nil)
	err = errTooManyOpen
	open := f.listings.Add(1)
	if open <= maxOpenListings {
		all, err = f.list()
	}
	if err != nil {
		f.listings.Add(-1)
		return nil, err
	}
	return openListing{all, f}, nil
}

type sftpFile struct {
	file   *os.File
	folder *sftpFolder
}

func (f *sftpFile) ReadAt(data []byte, offset int64) (int, error) {
	n, err := f.file.ReadAt(data, offset)
	f.folder.Stats.Bytes.Add(int64(n))
	return n, withoutPath(err)
}

func (f *sftpFile) Close() error {
	err := f.file.Close()
	if !errors.Is(err, fs.ErrClosed) {
		f.folder.files.Add(-1)
	}
	return withoutPath(err)
}

type listing []fs.FileInfo

func (l listing) ListAt(into []fs.FileInfo, offset int64) (int, error) {
	if offset >= int64(len(l)) {
		return 0, io.EOF
	}
	return copy(into, l[offset:]), nil
}

type openListing struct {
	listing
	folder *sftpFolder
}

func (l openListing) Close() error {
	l.folder.listings.Add(-1)
	return nil
}
