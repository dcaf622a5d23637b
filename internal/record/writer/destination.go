package writer

import (
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/recorder"
)

// Destination is where finished records go.
type Destination interface {
	// Staging names the folder in which each open record gets a hidden folder. It is on the records' file system.
	// It is called on the capture path.
	Staging() string
	// Taken reports whether a record has this name.
	Taken(name string) bool
	// Publish takes the record's synced files out of the folder, removes the folder, and returns the CFG's path.
	// After a failure or a crash it is called again, with whatever the folder still holds.
	Publish(folder string, record Record) (cfgPath string, err error)
}

// Record is what an index needs to know of a finished record.
type Record struct {
	Name        string           `json:"name"` // of its files, without an extension
	Path        string           `json:"-"`    // of its CFG, once it is published
	Start       time.Time        `json:"start"`
	Trigger     time.Time        `json:"trigger"`
	Rate        int              `json:"rate"`
	Rows        int64            `json:"rows"`
	Analogs     int              `json:"analogs"`
	Statuses    int              `json:"statuses"`
	Causes      []recorder.Cause `json:"causes"`
	Equipment   []string         `json:"equipment"`
	Faults      []analysis.Fault `json:"faults"`
	TimeQuality uint8            `json:"time_quality"` // as in the CFG
	Impaired    bool             `json:"impaired"`     // some sample is invalid or missing
	Recovered   bool             `json:"recovered"`    // cut short by a crash or a disk failure
}

// extensions are in the order of publishing: whoever sees the CFG finds the rest.
var extensions = []string{".dat", ".inf", ".hdr", ".cfg"}

// Folder returns the destination that is a plain folder. It is made when the first record begins.
func Folder(dir string) Destination { return folderDestination(dir) }

type folderDestination string

func (f folderDestination) Staging() string { return string(f) }

func (f folderDestination) Taken(name string) bool { return holdsAny(string(f), name) }

func holdsAny(folder, name string) bool {
	return slices.ContainsFunc(extensions, func(extension string) bool { return durable.Exists(filepath.Join(folder, name+extension)) })
}

func (f folderDestination) Publish(folder string, record Record) (string, error) {
	var path string
	for _, extension := range extensions {
		path = filepath.Join(string(f), record.Name+extension)
		err := os.Rename(filepath.Join(folder, record.Name+extension), path)
		movedBefore := os.IsNotExist(err) && durable.Exists(path)
		if err != nil && !movedBefore {
			return "", err
		}
	}
	if err := durable.SyncDir(string(f)); err != nil {
		return "", err
	}
	return path, os.RemoveAll(folder)
}
