package journal

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/svrec/svrec/internal/platform/durable"
)

// Whatever the log held when it was first trimmed moves to files instead of being dropped. That covers all that
// a release without the bound stored, however much, and is itself bounded.
const (
	asideFolder  = "audit"
	asideFile    = "%012d.jsonl.gz" // by its first entry
	asidePattern = "*.jsonl.gz"
)

// asideAction is a line of such a file. Its time is in microseconds, as in the table and the hash.
type asideAction struct {
	Action
	Micros int64 `json:"time"`
}

// setAside replaces the file of an earlier attempt that was not committed.
func (a *Audit) setAside(entries []Action) error {
	if len(entries) == 0 {
		return nil
	}
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	lines := json.NewEncoder(packer)
	for _, e := range entries {
		if err := lines.Encode(asideAction{e, e.Time.UnixMicro()}); err != nil {
			return err
		}
	}
	if err := packer.Close(); err != nil {
		return err
	}
	folder, err := a.dir.Folder(asideFolder)
	if err != nil {
		return err
	}
	return durable.WriteFile(filepath.Join(folder, fmt.Sprintf(asideFile, entries[0].ID)), packed.Bytes(), 0o600)
}

// verifyAside checks that the files are the chain from its start to end. The folder may be moved away as a whole.
func (a *Audit) verifyAside(end Head, visit func(Action)) (problems []string) {
	files, err := os.ReadDir(a.dir.Path(asideFolder))
	if end.ID == 0 || errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	var w walk
	if err != nil {
		w.report("%v", err)
	}
	for _, file := range files {
		if ours, _ := filepath.Match(asidePattern, file.Name()); !ours {
			continue
		}
		path := a.dir.Path(asideFolder, file.Name())
		err := readAside(path, func(e Action) {
			if e.ID <= end.ID { // later ones are still in the log
				w.step(e)
				visit(e)
			}
		})
		if err != nil {
			w.report("%s cannot be read: %v", path, err)
		}
	}
	if w.last.ID < end.ID {
		w.report("entries %d to %d are missing", w.last.ID+1, end.ID)
	} else if w.last != end {
		w.report("entry %d was changed", end.ID)
	}
	for _, problem := range w.problems {
		problems = append(problems, "among those set aside: "+problem)
	}
	return problems
}

func readAside(path string, visit func(Action)) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	unpacked, err := gzip.NewReader(file)
	if err != nil {
		return err
	}
	for lines := json.NewDecoder(unpacked); ; {
		var e asideAction
		if err := lines.Decode(&e); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		e.Time = time.UnixMicro(e.Micros).UTC()
		visit(e.Action)
	}
}
