package writer

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"github.com/svrec/svrec/recorder"
)

// The folder of an open record, and its files.
const (
	stagingPrefix = ".open-"
	planFile      = ".plan.json"
	stateFile     = ".state.json"
	readyFile     = ".ready.json"
	marksFile     = ".marks"
	samplesFile   = ".record.dat"
	samplesConfig = ".record.cfg"

	stagingFormat = 1
)

// state is what is known of a record beyond its samples.
type state struct {
	Summary recorder.Summary    `json:"summary"`
	Holes   []recorder.Interval `json:"holes"`
	Ended   bool                `json:"ended"`
}

func unknownState() state {
	return state{Summary: recorder.Summary{TimeQuality: 15, LeapSecond: 3}}
}

type versioned[T any] struct {
	Format  int `json:"format"`
	Content T   `json:"content"`
}

// saveJSON replaces a file at once and for good.
func saveJSON(folder, name string, content any) error {
	data, err := json.Marshal(versioned[any]{stagingFormat, content})
	if err != nil {
		return err
	}
	path := filepath.Join(folder, name)
	if err := writeSynced(path+".new", data); err != nil {
		return err
	}
	if err := os.Rename(path+".new", path); err != nil {
		return err
	}
	return syncFolder(folder)
}

func loadJSON(folder, name string, content any) error {
	data, err := os.ReadFile(filepath.Join(folder, name))
	if err != nil {
		return err
	}
	var file versioned[json.RawMessage]
	if err := json.Unmarshal(data, &file); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if file.Format != stagingFormat {
		return fmt.Errorf("%s is of format %d, and this svrec reads format %d", name, file.Format, stagingFormat)
	}
	return json.Unmarshal(file.Content, content)
}

func writeSynced(path string, data []byte) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	if _, err = file.Write(data); err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

func syncFolder(path string) error {
	if runtime.GOOS == "windows" {
		return nil // it cannot sync a folder
	}
	folder, err := os.Open(path)
	if err != nil {
		return err
	}
	defer folder.Close()
	return folder.Sync()
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// absent is not the opposite of exists: both are false where the disk cannot tell.
func absent(path string) bool {
	_, err := os.Lstat(path)
	return errors.Is(err, os.ErrNotExist)
}
