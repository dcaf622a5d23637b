// Package store keeps the finished records: their files, checksums and index, and the room that they take.
// The files and their manifests are the truth, and the index is rebuilt from them.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
)

// The store's folders in the data directory.
const (
	recordsFolder    = "records"
	manifestsFolder  = "manifests"
	stagingFolder    = "staging"    // open records
	incomingFolder   = "incoming"   // foreign records on their way in; emptied at each start
	publishingFolder = "publishing" // whole records whose files are being moved
)

// ErrNotFound says that there is no such record or file.
var ErrNotFound = fmt.Errorf("no such record: %w", fs.ErrNotExist)

// Options connect a Store to its surroundings.
type Options struct {
	Limits  config.Storage
	Journal *journal.Journal
	// Describe reads the facts from a CFG or CFF file, for a record that comes without them.
	Describe func(path string) (Facts, error)
	// OnAdded and OnRetired are called after each change, one at a time. They may read the store, but not change it.
	OnAdded, OnRetired func(Record)
	// GiveWay is called likewise before a record is deleted for the floor. short tells how many bytes the disk still lacks.
	GiveWay func(short func() int64)
}

// Store is the records of one data directory, whose lock the caller holds.
type Store struct {
	dir     datadir.Dir
	options Options
	index   *database.DB
	space   func() (datadir.Space, error)
	limits  atomic.Pointer[config.Storage]
	totals  atomic.Pointer[totals]

	rebuilding sync.Mutex // within mu, so that readers can wait for a rebuild alone

	mu             sync.Mutex // over changes
	sequence       int64
	needsReconcile bool      // a change failed halfway, so the index may differ from the files
	rebuildAfter   time.Time // the pause after a failed rebuild of the index
	strays         []string  // names in records/ that no manifest claims
}

// Open finishes what a crash interrupted, and brings the index into line with the files.
func Open(dir datadir.Dir, options Options) (*Store, error) {
	s := &Store{dir: dir, options: options, space: dir.Space}
	s.limits.Store(&options.Limits)
	s.totals.Store(&totals{})
	if err := os.RemoveAll(dir.Path(incomingFolder)); err != nil {
		return nil, err
	}
	if err := s.makeFolders(); err != nil {
		return nil, err
	}
	err := s.openIndex()
	if database.IsDamaged(err) || errors.Is(err, database.ErrNewer) {
		s.note(journal.Warning, "index_damaged", message.New("index_damaged", err))
		database.Remove(dir.Path(indexFile))
		err = s.openIndex()
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// makeFolders makes those that are absent, as at the first start or after somebody has deleted one.
func (s *Store) makeFolders() error {
	for _, name := range []string{recordsFolder, manifestsFolder, stagingFolder, incomingFolder, publishingFolder} {
		if !durable.Absent(s.dir.Path(name)) {
			continue
		}
		s.needsReconcile = true
		if _, err := s.dir.Folder(name); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) openIndex() (err error) {
	s.index, err = database.Open(s.dir.Path(indexFile), database.Rebuildable)
	if err != nil {
		return err
	}
	err = s.index.Migrate("index", indexSchema)
	if err == nil {
		err = s.reconcile()
		// An index that merely has no room must not keep the recorder from starting. Maintain tries again.
		if err == nil || !database.IsDamaged(err) && !errors.Is(err, errNewerManifest) {
			return nil
		}
	}
	s.index.Close()
	return err
}

// Close releases the index.
func (s *Store) Close() error { return s.index.Close() }

// Staging returns the folder in which open records grow. It is on the records' file system.
func (s *Store) Staging() string { return s.dir.Path(stagingFolder) }

// Path returns the path of a record's CFG or CFF file.
func (s *Store) Path(r Record) string { return s.dir.Path(recordsFolder, r.Main()) }

// OpenFile opens a file of a finished record by its bare name. Any other name is ErrNotFound.
func (s *Store) OpenFile(name string) (*os.File, Record, error) {
	r, err := s.Named(stem(name))
	if err != nil {
		return nil, r, err
	}
	for _, file := range r.Files {
		if file.Name == name {
			content, err := openRegular(s.dir.Path(recordsFolder), name)
			return content, r, err
		}
	}
	return nil, Record{}, ErrNotFound
}

// Entry is a line in a listing of the records' folder.
type Entry struct {
	Name     string
	Size     int64
	Modified time.Time
}

// SetLocked keeps a record from being replaced, or frees it.
func (s *Store) SetLocked(id string, locked bool) (Record, error) {
	_, _ = s.Get(id) // under the lock it could not repair the index
	s.mu.Lock()
	defer s.mu.Unlock()
	r, err := s.Get(id)
	if err != nil {
		return r, err
	}
	marker := s.manifestPath(id, lockedExt)
	if locked {
		err = os.WriteFile(marker, nil, 0o640)
	} else {
		err = remove(marker)
	}
	if err == nil {
		err = durable.SyncDir(filepath.Dir(marker))
	}
	if err != nil {
		return r, err
	}
	r.Locked = locked
	s.updateIndex(indexChange{put: []Record{r}})
	return r, nil
}

func (s *Store) manifestPath(id, ext string) string { return s.dir.Path(manifestsFolder, id+ext) }

func remove(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func names(folder string) ([]string, error) {
	dir, err := os.Open(folder)
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	return dir.Readdirnames(0)
}
