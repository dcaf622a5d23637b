package history

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/redundancy"
)

const (
	setupsFolder = "setups"
	largestSetup = 64 << 20
)

// setupID is the start of a setup's SHA-256.
type setupID uint64

func (id setupID) path(dir string) string {
	return filepath.Join(dir, setupsFolder, fmt.Sprintf("%016x", uint64(id))+extension)
}

// setup gives samples the names, scales and line data of their day.
type setup struct {
	Recorder *recorder.Setup `json:"recorder"`
	Config   string          `json:"config"` // the sections that shape a record, as YAML
}

// marshal gives the file, which holds the setup twice, since every block depends on it.
func (s *setup) marshal() (setupID, []byte, error) {
	text, err := json.Marshal(s)
	if err != nil {
		return 0, nil, err
	}
	hash := sha256.Sum256(text)
	id := setupID(little.Uint64(hash[:]))
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err = packer.Write(text)
	err = errors.Join(err, packer.Close())
	once := appendFrame(nil, frame{kind: frameSetup, stamp: stamp{setup: id}}, bytesOf(packed.Bytes()))
	return id, slices.Repeat(once, 2), err
}

// readSetup also counts the copies that are sound.
func readSetup(dir string, id setupID) (found *setup, copies int, err error) {
	r, err := openFrames(id.path(dir))
	if err != nil {
		return nil, 0, err
	}
	defer r.Close()
	for f := range r.frames {
		payload, err := r.read(f)
		if err != nil || f.kind != frameSetup || f.setup != id {
			continue
		}
		if s, err := unmarshalSetup(payload); err == nil {
			found = s
			copies++
		}
	}
	if found == nil {
		return nil, 0, fmt.Errorf("%s is damaged", id.path(dir))
	}
	return found, copies, nil
}

func unmarshalSetup(payload []byte) (*setup, error) {
	unpacker, err := gzip.NewReader(bytes.NewReader(payload))
	if err != nil {
		return nil, err
	}
	s := &setup{}
	if err := json.NewDecoder(io.LimitReader(unpacker, largestSetup)).Decode(s); err != nil {
		return nil, err
	}
	if s.Recorder == nil || slices.ContainsFunc(s.Recorder.Sources, func(source recorder.Source) bool {
		return source.Rate < recorder.MinRate || source.Rate > recorder.MaxRate || len(source.Channels) > redundancy.MaxChannels
	}) {
		return nil, errMalformed
	}
	return s, nil
}

func (s *setup) config() (*config.Config, error) {
	return config.Parse("the history's configuration", []byte(s.Config))
}

// names lists what can be cut by itself: the equipment, and the sources that none of them uses.
func (s *setup) names() []string {
	names := []string{}
	for _, e := range s.Recorder.Equipment {
		names = append(names, e.Name)
	}
	used := s.Recorder.Config(names...).Sources
	for _, source := range s.Recorder.Sources {
		if len(s.Recorder.Equipment) == 0 || !slices.ContainsFunc(used, func(u recorder.Source) bool { return u.Name == source.Name }) {
			names = append(names, source.Name)
		}
	}
	return names
}

// narrowed gives the recorder's configuration for some equipment, which is empty if the setup has none of them.
func (s *setup) narrowed(names []string) recorder.Config {
	c := s.Recorder.Config(names...)
	owned := slices.ContainsFunc(c.Discretes, func(d recorder.Discrete) bool { return d.Equipment != "" })
	if len(names) > 0 && len(c.Sources) == 0 && !owned {
		return recorder.Config{}
	}
	return c
}

// setupIDs lists the setups, the last written last.
func setupIDs(dir string) []setupID {
	entries, _ := os.ReadDir(filepath.Join(dir, setupsFolder))
	var ids []setupID
	written := map[setupID]time.Time{}
	for _, entry := range entries {
		number, err := strconv.ParseUint(strings.TrimSuffix(entry.Name(), extension), 16, 64)
		info, infoErr := entry.Info()
		if err == nil && infoErr == nil {
			ids = append(ids, setupID(number))
			written[setupID(number)] = info.ModTime()
		}
	}
	slices.SortStableFunc(ids, func(a, b setupID) int { return written[a].Compare(written[b]) })
	return ids
}

func (h *History) lastWrittenSetup() *setup {
	ids := setupIDs(h.dir)
	if len(ids) == 0 {
		return nil
	}
	return h.setupOf(ids[len(ids)-1])
}
