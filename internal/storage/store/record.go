package store

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/svrec/svrec/recorder"
)

const manifestFormat = 1

// A record's entries in manifests/ are its ID with these endings.
const (
	manifestExt = ".json"
	lockedExt   = ".locked"  // empty, so that a record can be locked on a full disk
	retiredExt  = ".retired" // the manifest of a record that is being removed
)

var errNewerManifest = errors.New("a later release of svrec wrote it")

// Facts say what a record holds.
type Facts struct {
	Trigger        time.Time        `json:"trigger"`
	Start          time.Time        `json:"start"`
	Duration       float64          `json:"duration_seconds"`
	Rate           float64          `json:"rate"`
	Samples        int64            `json:"samples"`
	AnalogChannels int              `json:"analog_channels"`
	StatusChannels int              `json:"status_channels"`
	Causes         []recorder.Cause `json:"causes"`
	Faults         []Fault          `json:"faults"`
	TimeQuality    uint8            `json:"tmq_code"`
	Impaired       bool             `json:"impaired"`         // some sample is invalid or missing
	Recovered      bool             `json:"recovered"`        // cut short by a crash or a full disk
	Origin         string           `json:"origin,omitempty"` // the device that a foreign record came from
}

// Fault is one finding of the analysis.
type Fault struct {
	Equipment  string   `json:"equipment"`
	Type       string   `json:"type"`
	DistanceKM *float64 `json:"distance_km"`
	// Inception and CurrentA, that of the heaviest phase, are absent from the records of earlier releases.
	Inception time.Time `json:"inception,omitzero"`
	CurrentA  *float64  `json:"current_a,omitempty"`
}

// File is one of a record's files.
type File struct {
	Name   string `json:"name"`
	Size   int64  `json:"size"`
	SHA256 string `json:"sha256"`
}

// Record is a finished record.
type Record struct {
	ID       string    `json:"id"`
	Name     string    `json:"name"`     // of its files, without the extension
	Sequence int64     `json:"sequence"` // rises with each record stored, whatever the clock does
	Stored   time.Time `json:"stored"`
	Size     int64     `json:"size"`
	Locked   bool      `json:"locked"`
	// Adopted says that the files were found without a manifest, so the checksums date only from then.
	Adopted bool `json:"adopted,omitempty"`
	Facts
	// Files end with the CFG or CFF. Whoever copies them in order never shows a record before it is whole.
	Files []File `json:"files"`
}

// Main returns the name of the CFG or CFF file.
func (r Record) Main() string { return r.Files[len(r.Files)-1].Name }

func isMain(name string) bool {
	ext := strings.ToLower(filepath.Ext(name))
	return ext == ".cfg" || ext == ".cff"
}

func stem(name string) string { return strings.TrimSuffix(name, filepath.Ext(name)) }

// PlainName tells a name that stays in its folder, is not hidden, and cannot break a line of a listing.
func PlainName(name string) bool {
	return fs.ValidPath(name) && name[0] != '.' && len(name) <= 255 &&
		!strings.ContainsFunc(name, func(r rune) bool { return r < ' ' || r == 0x7f || r == '/' || r == '\\' })
}

// recordID is safe in a URL, and comes out the same when a record is adopted again.
func recordID(name string, trigger time.Time) string {
	sum := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%s-%x", trigger.UTC().Format("20060102T150405Z"), sum[:5])
}

// manifest is a Record on disk.
type manifest struct {
	Format int `json:"format"`
	Record
	Locked bool `json:"locked,omitempty"` // hides the record's: the lock is a file of its own
}

func encodeManifest(r Record) ([]byte, error) {
	return json.Marshal(manifest{Format: manifestFormat, Record: r})
}

func decodeManifest(text []byte) (Record, error) {
	var m manifest
	err := json.Unmarshal(text, &m)
	switch {
	case m.Format > manifestFormat:
		return Record{}, errNewerManifest
	case err != nil:
		return Record{}, err
	case m.Format != manifestFormat || len(m.Files) == 0 || m.ID != recordID(m.Name, m.Trigger):
		return Record{}, errors.New("it does not describe a record")
	}
	for _, file := range m.Files {
		if !PlainName(file.Name) || stem(file.Name) != m.Name {
			return Record{}, fmt.Errorf("it names the file %q", file.Name)
		}
	}
	return m.Record, nil
}

func readManifest(path string) (Record, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return Record{}, err
	}
	r, err := decodeManifest(text)
	if err != nil {
		return r, fmt.Errorf("manifest %s: %w", path, err)
	}
	return r, nil
}

// Measure reads a file's content to its end.
func Measure(name string, content io.Reader) (File, error) {
	hash := sha256.New()
	size, err := io.Copy(hash, content)
	return File{Name: name, Size: size, SHA256: fmt.Sprintf("%x", hash.Sum(nil))}, err
}

// openRegular refuses links and devices, so that no name leads out of its folder.
func openRegular(folder, name string) (*os.File, error) {
	path := filepath.Join(folder, name)
	info, err := os.Lstat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file: %w", path, fs.ErrNotExist)
	}
	return os.OpenInRoot(folder, name)
}
