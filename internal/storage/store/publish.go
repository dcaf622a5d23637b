package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

const (
	stagedManifest = ".manifest"
	maxCauses      = 200 // in a manifest; the record itself holds them all
)

// Publish takes over a folder below Staging, in which main is a finished record's CFG file. Once it has returned nil,
// the record survives a power cut. After an error the folder is as it was.
func (s *Store) Publish(folder, main string, facts Facts) (Record, error) {
	files, err := measureAll(folder, main)
	if err != nil {
		return Record{}, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.commit(folder, files, facts)
}

// Import stores a foreign record. fill writes its files into an empty folder. A record that is already here under
// that name with the same content is returned as it is.
func (s *Store) Import(origin string, fill func(folder string) error) (Record, error) {
	folder, err := os.MkdirTemp(s.dir.Path(incomingFolder), "")
	if err != nil {
		return Record{}, err
	}
	defer os.RemoveAll(folder)
	if err := fill(folder); err != nil {
		return Record{}, err
	}
	all, err := names(folder)
	if err != nil {
		return Record{}, err
	}
	mains := slices.DeleteFunc(all, func(name string) bool { return !isMain(name) })
	if len(mains) != 1 {
		return Record{}, fmt.Errorf("a record has one CFG or CFF file, not %d", len(mains))
	}
	files, err := measureAll(folder, mains[0])
	if err != nil {
		return Record{}, err
	}
	facts, err := s.options.Describe(filepath.Join(folder, mains[0]))
	if err != nil {
		return Record{}, err
	}
	facts.Origin = origin
	s.mu.Lock()
	defer s.mu.Unlock()
	for n := 1; s.Taken(numbered(stem(mains[0]), n)); n++ {
		twin, err := s.byName(numbered(stem(mains[0]), n))
		if err == nil && slices.EqualFunc(twin.Files, files, func(a, b File) bool { return a.SHA256 == b.SHA256 }) {
			return twin, nil
		}
	}
	return s.commit(folder, files, facts)
}

// Taken tells whether a record, or a stray file, already has a name.
func (s *Store) Taken(name string) bool {
	for _, ext := range []string{".cfg", ".dat", ".hdr", ".inf", ".cff"} {
		for _, spelling := range []string{ext, strings.ToUpper(ext)} {
			if _, err := os.Lstat(s.dir.Path(recordsFolder, name+spelling)); err == nil {
				return true
			}
		}
	}
	_, err := s.byName(name)
	return err == nil
}

// numbered gives the nth choice of name for a record.
func numbered(name string, n int) string {
	if n == 1 {
		return name
	}
	suffix := fmt.Sprintf(" (%d)", n)
	return strings.ToValidUTF8(name[:min(len(name), 250-len(suffix))], "") + suffix
}

// measureAll syncs and hashes the files that share main's name.
func measureAll(folder, main string) ([]File, error) {
	all, err := names(folder)
	if err != nil {
		return nil, err
	}
	slices.Sort(all)
	return measureEach(folder, main, all)
}

func measureEach(folder, main string, candidates []string) ([]File, error) {
	others := slices.DeleteFunc(slices.Clone(candidates), func(name string) bool { return name == main || stem(name) != stem(main) })
	var files []File
	for _, name := range append(others, main) {
		if !PlainName(name) {
			return nil, fmt.Errorf("%q cannot be the name of a record's file", name)
		}
		content, err := openRegular(folder, name)
		if err != nil {
			return nil, err
		}
		file, err := Measure(name, content)
		if err := errors.Join(err, content.Sync(), content.Close()); err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	return files, nil
}

func (s *Store) newRecord(name string, files []File, facts Facts) Record {
	s.sequence++
	facts.Trigger = facts.Trigger.UTC()
	facts.Start = facts.Start.UTC()
	facts.Causes = append([]recorder.Cause{}, facts.Causes[:min(len(facts.Causes), maxCauses)]...)
	facts.Faults = append([]Fault{}, facts.Faults...)
	r := Record{ID: recordID(name, facts.Trigger), Name: name, Sequence: s.sequence,
		Stored: time.Now().UTC().Truncate(time.Microsecond), Facts: facts}
	for _, file := range files {
		file.Name = name + filepath.Ext(file.Name)
		r.Files = append(r.Files, file)
		r.Size += file.Size
	}
	return r
}

// commit stores a record by one atomic rename: of the folder, with its manifest, into publishing/.
// From there on, a restart finishes the job.
func (s *Store) commit(folder string, files []File, facts Facts) (Record, error) {
	_ = s.repair() // a stuck record may hold a name; if it stays stuck, its ID does too
	name := stem(files[0].Name)
	for n := 2; s.Taken(name); n++ {
		name = numbered(stem(files[0].Name), n)
	}
	r := s.newRecord(name, files, facts)
	text, err := encodeManifest(r)
	if err != nil {
		return r, err
	}
	if err := durable.WriteFile(filepath.Join(folder, stagedManifest), text, 0o640); err != nil {
		return r, err
	}
	held := s.dir.Path(publishingFolder, r.ID)
	if err := os.Rename(folder, held); err != nil {
		return r, err
	}
	if err := errors.Join(durable.SyncDir(filepath.Dir(held)), durable.SyncDir(filepath.Dir(folder)), s.moveIn(held, r)); err != nil {
		s.needsReconcile = true
		s.note(journal.Error, "record_delayed", message.New("record_delayed", r.Name, held, err))
		return r, nil
	}
	s.updateIndex(indexChange{put: []Record{r}})
	s.added(r)
	_ = s.makeRoom() // Maintain meets the same failure, and reports it
	return r, nil
}

// moveIn empties a folder in publishing/. It can be repeated after a crash at any step.
func (s *Store) moveIn(held string, r Record) error {
	staged, err := names(held)
	if err != nil {
		return err
	}
	for _, file := range r.Files {
		i := slices.IndexFunc(staged, func(name string) bool {
			return filepath.Ext(name) == filepath.Ext(file.Name) && (stem(name) == r.Name || isNumbered(r.Name, stem(name)))
		})
		if i < 0 {
			continue // moved before the crash
		}
		if err := os.Rename(filepath.Join(held, staged[i]), s.dir.Path(recordsFolder, file.Name)); err != nil {
			return err
		}
	}
	if err := durable.SyncDir(s.dir.Path(recordsFolder)); err != nil {
		return err
	}
	if err := os.Rename(filepath.Join(held, stagedManifest), s.manifestPath(r.ID, manifestExt)); err != nil {
		return err
	}
	if err := durable.SyncDir(s.dir.Path(manifestsFolder)); err != nil {
		return err
	}
	os.RemoveAll(held) // only scratch files are left, which the next start would remove too
	return nil
}

func isNumbered(name, first string) bool {
	var n int
	_, err := fmt.Sscanf(name[strings.LastIndexByte(name, '(')+1:], "%d)", &n)
	return err == nil && numbered(first, n) == name
}

// finishPublishing moves in the records that a crash left in publishing/.
func (s *Store) finishPublishing() (finished []Record, err error) {
	folders, err := names(s.dir.Path(publishingFolder))
	for _, name := range folders {
		held := s.dir.Path(publishingFolder, name)
		r, failure := readManifest(filepath.Join(held, stagedManifest))
		if errors.Is(failure, fs.ErrNotExist) {
			failure = os.RemoveAll(held)
		} else if failure == nil {
			s.sequence = max(s.sequence, r.Sequence)
			failure = s.moveIn(held, r)
			if failure == nil {
				finished = append(finished, r)
			}
		}
		err = errors.Join(err, failure)
	}
	return finished, err
}

func (s *Store) added(r Record) {
	if s.options.OnAdded != nil {
		s.options.OnAdded(r)
	}
}

func (s *Store) note(severity journal.Severity, kind recorder.Kind, m message.Message) {
	s.options.Journal.Note(severity, "storage", kind, m)
}
