package writer

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/ptp"
	"github.com/svrec/svrec/recorder"
)

// The folder of an open record, and its files.
const (
	stagingPrefix = ".open-"
	planFile      = ".plan.json"
	stateFile     = ".state.json"
	readyFile     = ".ready.json"
	checksumsFile = ".marks"
	samplesFile   = ".record.dat"
	samplesConfig = ".record.cfg"

	stagingFormat = 1
)

// state is what is known of a record beyond its samples.
type state struct {
	Summary recorder.Summary    `json:"summary"`
	Gaps    []recorder.Interval `json:"holes"`
	Ended   bool                `json:"ended"`
}

func unknownState() state {
	return state{Summary: recorder.Summary{TimeQuality: ptp.CodeUnbounded, LeapSecond: 3}}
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
	if err := durable.WriteInPlace(path+".new", data); err != nil {
		return err
	}
	return durable.Rename(path+".new", path)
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
		return message.New("writer_unknown_format", name, file.Format, stagingFormat).Err()
	}
	return json.Unmarshal(file.Content, content)
}
