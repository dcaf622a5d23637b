package viewer

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"net/http"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/profile"
)

// Library is the records that may be opened. Requests name them by ID, never by path.
type Library interface {
	// Path returns a record's CFG or CFF.
	Path(id string) (string, error)
	// Listed returns the IDs that the user may choose from. With a time, those whose triggers are near it suffice.
	Listed(near time.Time) ([]string, error)
}

// Files is a Library of the records at some paths.
type Files []string

// FileID returns the ID that Files gives to a path.
func FileID(path string) string {
	absolute, _ := filepath.Abs(path)
	return fmt.Sprintf("%.6x", sha256.Sum256([]byte(absolute)))
}

// Path implements Library.
func (f Files) Path(id string) (string, error) {
	for _, path := range f {
		if FileID(path) == id {
			return path, nil
		}
	}
	return "", unknownRecord(id)
}

// Listed implements Library.
func (f Files) Listed(time.Time) ([]string, error) {
	var ids []string
	for _, path := range f {
		ids = append(ids, FileID(path))
	}
	return ids, nil
}

type unknownRecord string

func (id unknownRecord) Error() string {
	if strings.HasPrefix(string(id), droppedPrefix) {
		return "the dropped files are no longer here: drop them again"
	}
	return fmt.Sprintf("there is no record %.80q here", string(id))
}

func (unknownRecord) Is(target error) bool { return target == fs.ErrNotExist }

// source is one record's files.
type source struct{ id, name, path string }

func (v *Viewer) source(id string) (source, error) {
	if !strings.HasPrefix(id, droppedPrefix) {
		path, err := v.library.Path(id)
		return source{id, stemOf(path), path}, err
	}
	if dropped, found := v.disk.get(id[:strings.LastIndex(id, "-")]); found {
		for _, s := range dropped.(*upload).records {
			if s.id == id {
				return s, nil
			}
		}
	}
	return source{}, unknownRecord(id)
}

func stemOf(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// sources returns the dropped records, then the library's. One that has just been removed is left out.
func (v *Viewer) sources(near time.Time) ([]source, error) {
	var all []source
	for _, dropped := range values[*upload](v.disk) {
		all = append(all, dropped.records...)
	}
	ids, err := v.library.Listed(near)
	for _, id := range ids {
		if s, err := v.source(id); err == nil {
			all = append(all, s)
		}
	}
	return all, err
}

// versionOf returns a cache key that changes when the file does.
func versionOf(path string) (string, error) {
	info, err := comtrade.Stat(path)
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("%q %d %d", path, info.Size(), info.ModTime().UnixNano()), nil
}

// peek returns a record's CFG.
func (v *Viewer) peek(s source) (*comtrade.Config, error) {
	version, err := versionOf(s.path)
	if err != nil {
		return nil, err
	}
	return cached(v.memory, version+" cfg", func() (*comtrade.Config, int64, error) {
		reader, err := profile.Open(s.path, comtrade.Options{Encoding: v.options.Encoding})
		if err != nil {
			return nil, 0, err
		}
		config := reader.Config
		return &config, configSize(&config), reader.Close()
	})
}

func configSize(c *comtrade.Config) int64 { return int64(1000 + 300*(len(c.Analogs)+len(c.Statuses))) }

// zoneOf returns the site's zone, where the record states it.
func zoneOf(c *comtrade.Config) (*time.Location, bool) {
	written, stated := comtrade.ParseTimeCode(c.TimeCode)
	if local, known := comtrade.ParseTimeCode(c.LocalCode); known && stated {
		return local, true
	}
	return written, stated
}

func localTrigger(c *comtrade.Config) string {
	zone, _ := zoneOf(c)
	return c.Trigger.In(zone).Format(time.RFC3339Nano)
}

type entry struct {
	ID       string  `json:"id"`
	Name     string  `json:"name"`
	Station  string  `json:"station"`
	Recorder string  `json:"recorder"`
	Trigger  string  `json:"trigger"`
	Instant  float64 `json:"instant"`
}

type listing struct {
	Records []entry `json:"records"`
}

func entryOf(s source, c *comtrade.Config) entry {
	return entry{s.id, s.name, c.Station, c.Device, localTrigger(c), float64(c.Trigger.UnixMicro()) / 1e6}
}

// list offers the records, those near ?near=SECONDS since 1970 if the library has many.
func (v *Viewer) list(_ http.ResponseWriter, r *http.Request) (any, error) {
	var near time.Time
	if seconds, err := strconv.ParseInt(r.URL.Query().Get("near"), 10, 64); err == nil {
		near = time.Unix(seconds, 0)
	}
	sources, err := v.sources(near)
	reply := listing{[]entry{}}
	for _, s := range sources {
		if config, err := v.peek(s); err == nil {
			reply.Records = append(reply.Records, entryOf(s, config))
		}
	}
	return reply, err
}
