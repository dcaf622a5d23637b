package source

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"net/textproto"
	"os"
	"path"
	"path/filepath"

	"github.com/jlaffaye/ftp"
	"github.com/pkg/sftp"
)

// sortOut leaves out links and devices, which could lead anywhere.
func sortOut(folder string, entries []fs.FileInfo) (files []File, folders []string) {
	for _, entry := range entries {
		at := path.Join(folder, entry.Name())
		if entry.IsDir() {
			folders = append(folders, at)
		} else if entry.Mode().IsRegular() {
			files = append(files, File{Path: at, Size: entry.Size(), Modified: entry.ModTime()})
		}
	}
	return files, folders
}

func isDeniedOrGone(err error) bool {
	return errors.Is(err, fs.ErrPermission) || errors.Is(err, fs.ErrNotExist)
}

// folder is a folder of this machine.
type folder struct{ *Source }

func (f folder) List() ([]File, error) {
	config := f.caller.Config
	return f.walk(filepath.ToSlash(config.Path(f.device.Folder)), func(at string) ([]File, []string, error) {
		if filepath.Clean(at) == filepath.Clean(config.DataDir) {
			return nil, nil, nil // our own records, some of them unfinished
		}
		entries, err := os.ReadDir(at)
		var infos []fs.FileInfo
		for _, entry := range entries {
			if info, err := entry.Info(); err == nil { // or it has just gone
				infos = append(infos, info)
			}
		}
		files, folders := sortOut(at, infos)
		return files, folders, err
	}, isDeniedOrGone)
}

func (folder) Open(file File) (io.ReadCloser, error) { return os.Open(file.Path) }

func (folder) Close() error { return nil }

type sftpConn struct {
	*Source
	io.Closer
	client *sftp.Client
}

func (s *Source) connectSFTP(ctx context.Context) (Conn, error) {
	client, conn, err := s.caller.SFTP(ctx, s.device.SFTP)
	if err != nil {
		return nil, err
	}
	return sftpConn{s, conn, client}, nil
}

func (c sftpConn) List() ([]File, error) {
	return c.walk(cmp.Or(c.device.SFTP.Path, "."), func(at string) ([]File, []string, error) {
		entries, err := c.client.ReadDir(at)
		files, folders := sortOut(at, entries)
		return files, folders, err
	}, isDeniedOrGone)
}

func (c sftpConn) Open(file File) (io.ReadCloser, error) { return c.client.Open(file.Path) }

type ftpConn struct {
	*Source
	conn *ftp.ServerConn
}

func (s *Source) connectFTP(ctx context.Context) (Conn, error) {
	conn, err := s.caller.FTP(ctx, *s.device.FTP)
	if err != nil {
		return nil, err
	}
	// Entering shows a wrong path, which some servers would list as empty.
	if folder := s.device.FTP.Path; folder != "" {
		if err := conn.ChangeDir(folder); err != nil {
			return nil, errors.Join(err, conn.Quit())
		}
	}
	return ftpConn{s, conn}, nil
}

func (c ftpConn) List() ([]File, error) {
	return c.walk("", func(at string) (files []File, folders []string, err error) {
		entries, err := c.conn.List(at)
		for _, entry := range entries {
			switch name := path.Join(at, path.Base(entry.Name)); {
			case entry.Name == "." || entry.Name == "..":
			case entry.Type == ftp.EntryTypeFolder:
				folders = append(folders, name)
			case entry.Type == ftp.EntryTypeFile:
				files = append(files, File{Path: name, Size: int64(entry.Size), Modified: entry.Time})
			}
		}
		return files, folders, err
	}, func(err error) bool { return errors.As(err, new(*textproto.Error)) })
}

func (c ftpConn) Open(file File) (io.ReadCloser, error) { return c.conn.Retr(file.Path) }

func (c ftpConn) Close() error { return c.conn.Quit() }
