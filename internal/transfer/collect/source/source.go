// Package source lists and reads the files of a device, whichever way it is reached. It cannot change any.
package source

import (
	"context"
	"io"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/transfer/remote"
	"github.com/svrec/svrec/message"
)

const (
	maxDepth = 6
	maxFiles = 1_000_000
)

// File is a line of a listing.
type File struct {
	Path     string    // as Open takes it
	Size     int64     // 0 where the device does not tell
	Modified time.Time // zero where the device does not tell
	SHA256   string    // only from a device that lists nothing before it is whole
}

// Name is the file's name without its folders.
func (f File) Name() string { return f.Path[strings.LastIndexAny(f.Path, `/\`)+1:] }

// Conn is the one connection to a device. A file is closed before the next is opened.
type Conn interface {
	List() ([]File, error)
	Open(File) (io.ReadCloser, error)
	Close() error
}

// Source is a device, across its connections.
type Source struct {
	caller   remote.Caller
	device   *config.Device
	bookmark bookmark
}

// New prepares a source, and does not connect.
func New(cfg *config.Config, device *config.Device) *Source {
	return &Source{caller: remote.Caller{Config: cfg, Timeout: device.Timeout}, device: device}
}

// Connect logs in. It reads the secrets anew each time. The end of ctx breaks the connection.
func (s *Source) Connect(ctx context.Context) (Conn, error) {
	switch {
	case s.device.MMS != nil:
		return s.connectMMS(ctx)
	case s.device.FTP != nil:
		return s.connectFTP(ctx)
	case s.device.SFTP != nil:
		return s.connectSFTP(ctx)
	case s.device.Svrec != nil:
		return s.connectSvrec(ctx)
	}
	return folder{s}, nil
}

// CaughtUp says that all of the last listing is dealt with, so that later ones may leave it out.
func (s *Source) CaughtUp() { s.bookmark.done = s.bookmark.listed }

func (s *Source) excludes(name string) bool {
	return strings.HasPrefix(name, ".") || slices.ContainsFunc(s.device.Exclude, func(pattern string) bool {
		matches, _ := path.Match(strings.ToLower(pattern), strings.ToLower(name)) // the configuration has checked it
		return matches
	})
}

// readFolder lists one folder.
type readFolder func(path string) (files []File, folders []string, err error)

// walk lists a folder and those below it. Only the first must be readable: lost+found, for one, is not.
func (s *Source) walk(root string, read readFolder, isDenied func(error) bool) ([]File, error) {
	var all []File
	visited := map[string]bool{root: true}
	level := []string{root}
	for depth := 0; depth <= maxDepth && len(level) > 0; depth++ {
		var below []string
		for _, folder := range level {
			files, folders, err := read(folder)
			if err != nil && (depth == 0 || !isDenied(err)) {
				return nil, err
			}
			all = append(all, slices.DeleteFunc(files, func(f File) bool { return s.excludes(f.Name()) })...)
			for _, found := range folders {
				if !visited[found] && !s.excludes(File{Path: strings.TrimRight(found, `/\`)}.Name()) {
					visited[found] = true
					below = append(below, found)
				}
			}
			if len(all)+len(visited) > maxFiles {
				return nil, message.New("collect_too_many_files", maxFiles).Err()
			}
		}
		level = below
	}
	return all, nil
}
