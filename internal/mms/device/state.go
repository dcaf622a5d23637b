package device

import (
	"strings"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/analysis"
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
	announced   map[string]time.Time // when an event last set each object
}

// New returns the device of a configuration. The newest record so far has the number lastRecord.
func New(cfg *config.Config, lastRecord int64) *State {
	l := describe(cfg)
	s := &State{Image: model.NewImage(l.Device, cfg.Capture.Test), layout: l, announced: map[string]time.Time{}}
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

func (s *State) now() data.UTCTime {
	quality := byte(data.AccuracyUnspecified)
	if !s.clockLocked {
		quality |= data.ClockNotSynchronised
	}
	return data.NewUTCTime(time.Now(), quality)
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

// RecordMade announces a record whose files are complete. RcdMade rises for each one, since collectors act on the edge.
func (s *State) RecordMade(number int64, faults []analysis.Fault) {
	readings := []model.Reading{count("RDRE1", "FltNum", number), flag("RDRE1", "RcdMade", true)}
	for _, fault := range firstLocated(faults) {
		node, isLine := s.layout.lines[fault.Equipment]
		if !isLine {
			continue
		}
		distance := model.Reading{Object: node + "$MX$FltDiskm", Value: data.Float(0), Invalid: true, Fresh: true}
		if fault.DistanceKM != nil {
			distance.Value = data.Float(*fault.DistanceKM)
			distance.Invalid = false
		}
		readings = append(readings, distance, model.Reading{Object: node + "$ST$FltLoop", Value: faultLoop(fault.Type), Fresh: true})
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.Image.Update(s.now(), flag("RDRE1", "RcdMade", false))
	s.Image.Update(s.now(), readings...)
}

// firstLocated picks one stage for each equipment: the first with a distance, or else the first.
func firstLocated(faults []analysis.Fault) map[string]analysis.Fault {
	picked := map[string]analysis.Fault{}
	for _, fault := range faults {
		if earlier, seen := picked[fault.Equipment]; !seen || earlier.DistanceKM == nil && fault.DistanceKM != nil {
			picked[fault.Equipment] = fault
		}
	}
	return picked
}

func faultLoop(faultType string) data.Int {
	for i, phases := range []string{"A", "B", "C", "AB", "BC", "CA"} {
		if strings.TrimRight(faultType, "X0") == phases {
			return data.Int(faultLoops.First + i)
		}
	}
	return data.Int(len(faultLoops.Literals))
}
