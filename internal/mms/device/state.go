package device

import (
	"sync"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/model"
)

// Ordinals of BehaviourModeKind.
const (
	modeOn   data.Int = 1
	modeTest data.Int = 3
)

// Health is an ordinal of HealthKind.
type Health int

// The levels of health.
const (
	OK Health = iota + 1
	Warning
	Alarm
)

// State keeps a device's image in step with the recorder. It is safe for concurrent use.
type State struct {
	Image  *model.Image
	layout *layout

	mu          sync.Mutex
	clockLocked bool
	announced   map[string]time.Time  // when an event last set each object
	shown       map[string]shownFault // by line
}

// New returns the device of a configuration. The newest record so far has the number lastRecord.
func New(cfg *config.Config, lastRecord int64) *State {
	l := describe(cfg)
	s := &State{Image: model.NewImage(l.Device, cfg.Capture.Test), layout: l, announced: map[string]time.Time{}, shown: map[string]shownFault{}}
	mode := modeOn
	if cfg.Capture.Test {
		mode = modeTest
	}
	readings := []model.Reading{
		status("LLN0", "Mod", mode), flag("LPHD1", "Proxy", false), count("RDRE1", "FltNum", lastRecord),
		flag("RDRE1", "RcdMade", false), flag("RDRE1", "RcdStr", false), flag("RDRE1", "RcdTrg", false),
	}
	for _, node := range l.Nodes {
		if node.Class != "LPHD" {
			readings = append(readings, status(node.Name(), "Beh", mode))
		}
	}
	s.update(readings...)
	return s
}

func status(node, object string, value data.Value) model.Reading {
	return model.Reading{Object: node + "$ST$" + object, Value: value}
}

func flag(node, object string, on bool) model.Reading { return status(node, object, data.Bool(on)) }

// count wraps a number into an INT32.
func count(node, object string, n int64) model.Reading {
	return status(node, object, data.Int(int32(n)))
}

func validIf(valid bool, r model.Reading) model.Reading {
	r.Invalid = !valid
	return r
}

func (s *State) update(readings ...model.Reading) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.Image.Update(s.now(), readings...)
}

func (s *State) now() data.UTCTime { return timestamp(time.Now(), s.clockLocked) }

func timestamp(t time.Time, synchronised bool) data.UTCTime {
	quality := byte(data.AccuracyUnspecified)
	if !synchronised {
		quality |= data.ClockNotSynchronised
	}
	return data.NewUTCTime(t, quality)
}

// SetHealth shows the recorder's own health.
func (s *State) SetHealth(h Health) {
	s.update(status("LLN0", "Health", data.Int(h)), status("LPHD1", "PhyHealth", data.Int(h)),
		flag("GGIO1", "Alm1", h != OK), flag("GGIO1", "Alm2", h == Alarm))
}

// SetMemory shows the share of the storage in use.
func (s *State) SetMemory(percent int) {
	s.update(count("RDRE1", "MemUsed", int64(min(max(percent, 0), 100))))
}

// SetRecording shows whether a record is open.
func (s *State) SetRecording(open bool) {
	if open {
		s.update(flag("RDRE1", "RcdStr", true), flag("RDRE1", "RcdMade", false))
	} else {
		s.update(flag("RDRE1", "RcdStr", false))
	}
}

// Triggered shows an operation of RcdTrg as a pulse.
func (s *State) Triggered() {
	s.update(flag("RDRE1", "RcdTrg", true))
	s.update(flag("RDRE1", "RcdTrg", false))
}
