package device

import (
	"cmp"
	"strings"

	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/model"
	"github.com/svrec/svrec/internal/storage/store"
)

// timeWithinMillisecond is the worst tmq_code at which a fault's time still counts as synchronised.
const timeWithinMillisecond = 7

// RecordMade announces a record whose files are complete. RcdMade rises for each one, since collectors act on the edge.
func (s *State) RecordMade(r store.Record) {
	s.mu.Lock()
	defer s.mu.Unlock()
	readings := []model.Reading{count("RDRE1", "FltNum", r.Sequence), flag("RDRE1", "RcdMade", true)}
	for _, fault := range firstLocated(r.Faults) {
		readings = append(readings, s.show(fault, r)...)
	}
	s.Image.Update(s.now(), flag("RDRE1", "RcdMade", false))
	s.Image.Update(s.now(), readings...)
}

// Recall shows a line's fault from before the start, unless a newer one is shown. It tells whether the record has one.
func (s *State) Recall(line string, r store.Record) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	fault, found := firstLocated(r.Faults)[line]
	if found && !s.faulted[line] {
		s.Image.Update(s.now(), s.show(fault, r)...)
	}
	return found
}

// show returns the readings of a line's fault, stamped with its inception.
func (s *State) show(fault store.Fault, r store.Record) []model.Reading {
	node, isLine := s.layout.faults[fault.Equipment]
	if !isLine {
		return nil
	}
	s.faulted[fault.Equipment] = true
	readings := []model.Reading{count(node, "IntIn1", faultCode(fault.Type)), measurement(node, "AnIn1", fault.CurrentA)}
	if locator, found := s.layout.lines[fault.Equipment]; found {
		readings = append(readings, measurement(locator, "FltDiskm", fault.DistanceKM), status(locator, "FltLoop", faultLoop(fault.Type)))
	}
	for i := range readings {
		readings[i].Fresh = true
		readings[i].At = timestamp(cmp.Or(fault.Inception, r.Trigger), r.TimeQuality <= timeWithinMillisecond)
	}
	return readings
}

func measurement(node, object string, value *float64) model.Reading {
	r := model.Reading{Object: node + "$MX$" + object, Value: data.Float(0), Invalid: value == nil}
	if value != nil {
		r.Value = data.Float(*value)
	}
	return r
}

// firstLocated picks one stage for each equipment: the first with a distance, or else the first.
func firstLocated(faults []store.Fault) map[string]store.Fault {
	picked := map[string]store.Fault{}
	for _, fault := range faults {
		if earlier, seen := picked[fault.Equipment]; !seen || earlier.DistanceKM == nil && fault.DistanceKM != nil {
			picked[fault.Equipment] = fault
		}
	}
	return picked
}

// faultCode has a bit for each letter of a type: 1, 2 and 4 for the phases, 8 for earth and 16 for X.
func faultCode(faultType string) (code int64) {
	for bit, letter := range "ABC0X" {
		if strings.ContainsRune(faultType, letter) {
			code |= 1 << bit
		}
	}
	return code
}

func faultLoop(faultType string) data.Int {
	for i, phases := range []string{"A", "B", "C", "AB", "BC", "CA"} {
		if strings.TrimRight(faultType, "X0") == phases {
			return data.Int(faultLoops.First + i)
		}
	}
	return data.Int(len(faultLoops.Literals))
}
