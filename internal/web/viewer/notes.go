package viewer

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"

	"github.com/svrec/svrec/internal/platform/durable"
)

// Notes are what a user has entered once, such as ratios and templates. docs/formats/viewer-notes.md describes them.
const (
	notesFormat   = 1
	maxNotesBytes = 4 << 20
)

type notesFile struct {
	Format int                        `json:"format"`
	Notes  map[string]json.RawMessage `json:"notes"`
}

// note replaces the one of its key. Without a value it removes that.
type note struct {
	Key   string          `json:"key"`
	Value json.RawMessage `json:"value,omitempty"`
}

func (v *Viewer) notesPath(r *http.Request) string {
	if v.options.User == nil {
		return filepath.Join(v.options.Notes, "viewer.json")
	}
	return filepath.Join(v.options.Notes, fmt.Sprintf("%.16x.json", sha256.Sum256([]byte(v.options.User(r)))))
}

func (v *Viewer) readNotes(r *http.Request) (notesFile, error) {
	file := notesFile{Notes: map[string]json.RawMessage{}}
	text, err := os.ReadFile(v.notesPath(r))
	switch {
	case v.options.Notes == "" || errors.Is(err, fs.ErrNotExist):
		return notesFile{notesFormat, file.Notes}, nil
	case err != nil:
		return file, err
	case json.Unmarshal(text, &file) != nil || file.Format != notesFormat || file.Notes == nil:
		return file, fmt.Errorf("%s is damaged or of a later release, so nothing that was entered earlier is used", v.notesPath(r))
	}
	return file, nil
}

func (v *Viewer) listNotes(_ http.ResponseWriter, r *http.Request) (any, error) {
	return v.readNotes(r)
}

func (v *Viewer) keepNote(w http.ResponseWriter, r *http.Request) (any, error) {
	var n note
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxNotesBytes)).Decode(&n); err != nil {
		return nil, fmt.Errorf("the request cannot be read: %w", err)
	}
	if v.options.Notes == "" {
		return nil, errors.New("there is no folder in which to remember this")
	}
	v.noting.Lock()
	defer v.noting.Unlock()
	file, err := v.readNotes(r)
	if err != nil {
		return nil, err
	}
	delete(file.Notes, n.Key)
	if n.Value != nil {
		file.Notes[n.Key] = n.Value
	}
	text, err := json.Marshal(file)
	if err != nil {
		return nil, err
	}
	if len(text) > maxNotesBytes {
		return nil, fmt.Errorf("no more than %d MiB can be remembered: delete some templates", maxNotesBytes>>20)
	}
	if err := os.MkdirAll(v.options.Notes, 0o700); err != nil {
		return nil, err
	}
	return struct{}{}, durable.WriteFile(v.notesPath(r), text, 0o600)
}
