package pdc

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/message"
)

// Each input's last configuration is kept as C37.118 frames. A device that is down when svrec starts then still has
// its place in the outputs, marked absent, and the receivers see no change of layout.

func memoryPath(dataDir string, in config.PDCInput) string {
	key := sha256.Sum256(fmt.Appendf(nil, "%q %d %q", in.Name, in.IDCode, in.Equipment))
	return filepath.Join(dataDir, "pdc", "inputs", fmt.Sprintf("%d-%x.c37", in.IDCode, key[:8]))
}

// recall returns nil if the file is absent or damaged; the device will tell again.
func recall(path string) *c37118.Config {
	data, _ := os.ReadFile(path)
	var reader c37118.ConfigReader
	for {
		frame, err := c37118.Parse(data)
		if err != nil {
			return nil
		}
		if known, err := reader.Read(frame); known != nil || err != nil {
			return known
		}
		data = data[len(frame.Body)+c37118.Overhead:]
	}
}

// remember stores a new configuration. It is called apart from the frames' way, since the disk may be slow.
func (s *source) remember() {
	s.mu.Lock()
	known := s.config
	unsaved := s.unsaved
	s.unsaved = false
	s.mu.Unlock()
	if !unsaved {
		return
	}
	if err := store(s.memory, known, s.settings.IDCode); err != nil {
		s.events.add(misconfigured, s.settings.Name, message.New("pdc_config_not_stored", message.FromError(err)))
	}
}

func store(path string, known *c37118.Config, idCode uint16) error {
	envelope := c37118.Frame{Kind: c37118.Config2, Version: c37118.Version2011, IDCode: idCode}
	if len(known.PMUs) > 0 && known.PMUs[0].Details != nil {
		envelope.Kind = c37118.Config3
	}
	frames, err := known.Frames(envelope)
	if err != nil {
		return err
	}
	var data []byte
	for _, frame := range frames {
		data = frame.Append(data)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return err
	}
	return durable.WriteFile(path, data, 0o640)
}
