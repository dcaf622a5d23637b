package device

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/model"
	"github.com/svrec/svrec/internal/storage/store"
)

// timeWithinMillisecond is the worst tmq_code at which a fault's time still counts as synchronised.
const timeWithinMillisecond = 7

var outcomeCodes = map[incident.Outcome]int64{incident.Cleared: 1, incident.Tripped: 2, incident.Reclosed: 3, incident.LockedOut: 4}

// shownFault tells which fault a line's objects hold.
type shownFault struct {
	records   []string // their IDs
	inception time.Time
}

// RecordMade announces a record whose files are complete. RcdMade rises for each one, since collectors act on the edge.
func (s *State) RecordMade(r store.Record) {
	s.mu.Lock()
	defer s.mu.Unlock()
	readings := []model.Reading{count("RDRE1", "FltNum", r.Sequence), flag("RDRE1", "RcdMade", true)}
	for _, fault := range firstLocated(r.Faults) {
		readings = append(readings, s.showRecorded(fault, r)...)
	}
	s.Image.Update(s.now(), flag("RDRE1", "RcdMade", false))
	s.Image.Update(s.now(), readings...)
}

// Recall shows a line's fault from before the start, unless one is shown already. It tells whether the record has one.
func (s *State) Recall(line string, r store.Record) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	fault, found := firstLocated(r.Faults)[line]
	if _, taken := s.shown[line]; found && !taken {
		s.Image.Update(s.now(), s.showRecorded(fault, r)...)
	}
	return found
}

// showRecorded returns the readings of a fault as one record has it. Its outcome is yet to come.
func (s *State) showRecorded(fault store.Fault, r store.Record) []model.Reading {
	if slices.Contains(s.shown[fault.Equipment].records, r.ID) {
		return nil // its incident came first, and knows more
	}
	fault.Inception = cmp.Or(fault.Inception, r.Trigger)
	s.shown[fault.Equipment] = shownFault{[]string{r.ID}, fault.Inception}
	return s.faultReadings(fault, "", r.TimeQuality, true)
}

// SetIncident adds the outcome to a line's last fault, and what else the incident knows better, such as a distance
// from both ends. It leaves a later fault alone. timeQuality is the tmq_code of the incident's time.
func (s *State) SetIncident(in incident.Incident, timeQuality uint8) {
	s.mu.Lock()
	defer s.mu.Unlock()
	shown := s.shown[in.Equipment]
	same := slices.ContainsFunc(shown.records, func(id string) bool { return slices.Contains(in.Records, id) })
	if !same && in.Time.Before(shown.inception) {
		return
	}
	s.shown[in.Equipment] = shownFault{in.Records, in.Time}
	fault := store.Fault{Equipment: in.Equipment, Type: in.Type, DistanceKM: in.DistanceKM, CurrentA: in.CurrentA, Inception: in.Time}
	s.Image.Update(s.now(), s.faultReadings(fault, in.Outcome, timeQuality, !same || !in.Time.Equal(shown.inception))...)
}

// faultReadings are stamped with the inception. There are none for equipment that is no line.
func (s *State) faultReadings(fault store.Fault, outcome incident.Outcome, timeQuality uint8, fresh bool) []model.Reading {
	node, isLine := s.layout.faults[fault.Equipment]
	if !isLine {
		return nil
	}
	readings := []model.Reading{
		count(node, "IntIn1", faultCode(fault.Type)), measurement(node, "AnIn1", fault.CurrentA),
		validIf(outcomeCodes[outcome] != 0, count(node, "IntIn2", outcomeCodes[outcome])),
	}
	if locator, found := s.layout.lines[fault.Equipment]; found {
		readings = append(readings, measurement(locator, "FltDiskm", fault.DistanceKM),
			validIf(fault.Type != "", status(locator, "FltLoop", faultLoop(fault.Type))))
	}
	for i := range readings {
		readings[i].Fresh = fresh
		readings[i].At = timestamp(fault.Inception, timeQuality <= timeWithinMillisecond)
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
