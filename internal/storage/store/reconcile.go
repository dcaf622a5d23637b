package store

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
)

// listing is the names in the folders of records and of manifests. Reading no file keeps a start quick.
type listing struct {
	files     map[string]bool // true once a record claims it
	manifests map[string]bool // by ID, true if locked
	retired   []string
}

func listFolders(dir datadir.Dir) (listing, error) {
	entries, err := names(dir.Path(manifestsFolder))
	if err != nil {
		return listing{}, err
	}
	files, err := names(dir.Path(recordsFolder))
	found := listing{files: make(map[string]bool, len(files)), manifests: make(map[string]bool, len(entries))}
	for _, name := range files {
		found.files[name] = false
	}
	locked := map[string]bool{}
	for _, name := range entries {
		switch id := stem(name); filepath.Ext(name) {
		case manifestExt:
			found.manifests[id] = locked[id]
		case retiredExt:
			found.retired = append(found.retired, id)
		case lockedExt:
			locked[id] = true
			if hasKey(found.manifests, id) {
				found.manifests[id] = true
			}
		}
	}
	return found, err
}

func hasKey(set map[string]bool, key string) bool {
	_, ok := set[key]
	return ok
}

// claim marks a file as belonging to a record, and tells whether it is there.
func (found listing) claim(name string) bool {
	there := hasKey(found.files, name)
	if there {
		found.files[name] = true
	}
	return there
}

func (found listing) strays() []string {
	unclaimed := maps.Clone(found.files)
	maps.DeleteFunc(unclaimed, func(name string, claimed bool) bool { return claimed || strings.HasPrefix(name, ".") })
	return slices.Sorted(maps.Keys(unclaimed))
}

// reconcile finishes interrupted changes and makes the index agree with the files.
func (s *Store) reconcile() error {
	s.needsReconcile = true
	finished, stuck := s.finishPublishing()
	found, err := listFolders(s.dir)
	if err != nil {
		return err
	}
	for _, id := range found.retired {
		if r, err := readManifest(s.manifestPath(id, retiredExt)); err == nil {
			for _, file := range r.Files {
				found.claim(file.Name)
			}
			stuck = errors.Join(stuck, s.erase(r))
		}
	}
	if err := s.recount(); err != nil {
		return err
	}
	var change indexChange
	if err := s.eachIndexed(func(r indexed) {
		s.sequence = max(s.sequence, r.sequence)
		locked, whole := found.manifests[r.id]
		whole = whole && locked == r.locked && !slices.ContainsFunc(r.files, func(e Entry) bool { return !hasKey(found.files, e.Name) })
		if !whole {
			change.drop = append(change.drop, r.id)
			return
		}
		delete(found.manifests, r.id)
		for _, file := range r.files {
			found.claim(file.Name)
		}
	}); err != nil {
		return err
	}
	for _, id := range slices.Sorted(maps.Keys(found.manifests)) {
		r, ok, err := s.load(id, found)
		if err != nil {
			return err
		}
		if ok {
			s.sequence = max(s.sequence, r.Sequence)
			change.put = append(change.put, r)
		}
		if len(change.put) == indexBatch {
			if err := s.writeIndex(change); err != nil {
				return err
			}
			change = indexChange{}
		}
	}
	s.strays = found.strays()
	if err := s.writeIndex(change); err != nil {
		return err
	}
	for _, r := range finished {
		s.added(r)
	}
	s.needsReconcile = stuck != nil
	return stuck
}

// load reads a manifest that the index lacks, and tells whether it stands for a record.
func (s *Store) load(id string, found listing) (Record, bool, error) {
	r, err := readManifest(s.manifestPath(id, manifestExt))
	if errors.Is(err, errNewerManifest) {
		return r, false, err
	}
	if err != nil || r.ID != id {
		s.note(journal.Error, "manifest_damaged", message.New("manifest_damaged", id, err))
		return r, false, os.Rename(s.manifestPath(id, manifestExt), s.manifestPath(id, ".damaged"))
	}
	var missing []string
	for _, file := range r.Files {
		present := found.claim(file.Name)
		if !present {
			missing = append(missing, file.Name)
		}
	}
	if len(missing) == len(r.Files) {
		s.note(journal.Error, "record_vanished", message.New("record_vanished", r.Name))
		return r, false, errors.Join(remove(s.manifestPath(id, manifestExt)), remove(s.manifestPath(id, lockedExt)))
	}
	if len(missing) > 0 {
		s.note(journal.Error, "record_damaged", message.New("record_files_missing", strings.Join(missing, "; ")))
	}
	r.Locked = found.manifests[id]
	return r, true, nil
}

// Adopt makes records of the files that Open found without a manifest. It reads them whole, so it is not part of Open.
func (s *Store) Adopt(ctx context.Context) {
	s.mu.Lock()
	strays := s.strays
	s.strays = nil
	s.mu.Unlock()
	siblings := map[string][]string{}
	for _, name := range strays {
		siblings[stem(name)] = append(siblings[stem(name)], name)
	}
	adopted := 0
	for _, name := range strays {
		if !isMain(name) || ctx.Err() != nil {
			continue
		}
		if _, err := s.byName(stem(name)); err == nil {
			continue
		}
		if err := s.adopt(name, siblings[stem(name)]); err != nil {
			s.note(journal.Warning, "record_unreadable", message.New("record_unreadable", name, err))
		} else {
			adopted++
		}
	}
	if adopted > 0 {
		s.note(journal.Warning, "records_adopted", message.New("records_adopted", adopted))
	}
}

func (s *Store) adopt(main string, siblings []string) error {
	files, err := measureEach(s.dir.Path(recordsFolder), main, siblings)
	if err != nil {
		return err
	}
	facts, err := s.options.Describe(s.dir.Path(recordsFolder, main))
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	r := s.newRecord(stem(main), files, facts)
	r.Adopted = true
	r.Locked = s.lockedOnDisk(r.ID)
	text, err := encodeManifest(r)
	if err != nil {
		return err
	}
	if err := durable.WriteFile(s.manifestPath(r.ID, manifestExt), text, 0o640); err != nil {
		return err
	}
	s.updateIndex(indexChange{put: []Record{r}})
	s.added(r)
	return nil
}

func (s *Store) lockedOnDisk(id string) bool {
	_, err := os.Lstat(s.manifestPath(id, lockedExt))
	return !errors.Is(err, os.ErrNotExist)
}
