package device

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/model"
	"github.com/svrec/svrec/recorder"
)

// Ordinals of ClockSourceKind and ClockSyncKind.
const (
	sourceUnknown data.Int = 1
	sourceSNTP    data.Int = 2
	sourcePTP     data.Int = 3

	syncInternal data.Int = 0
	syncLocal    data.Int = 1
	syncGlobal   data.Int = 2
)

// COMTRADE's tmq_code.
const (
	timeLocked = 0
	timeFailed = 15
)

// SetSource shows a source's failure, return or switchover. Snapshots would come late, and miss a short one.
func (s *State) SetSource(e recorder.Event) {
	node, known := s.layout.sources[e.Source]
	if !known {
		return
	}
	reading := flag(node, "Alm1", e.Kind == recorder.SourceFailed)
	if e.Kind == recorder.Switchover {
		reading = flag(node, "Ind1", e.To == "backup")
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.announced[reading.Object] = time.Now()
	s.Image.Update(s.now(), reading)
}

// SetBus shows the state of the subscriptions, the sources and the clock.
// The snapshot may be as old as taken, so what SetSource has shown since then stays.
func (s *State) SetBus(bus recorder.Snapshot, taken time.Time) {
	readings := clockReadings(bus.Clock)
	sources := map[string]recorder.SourceState{}
	for _, source := range bus.Sources {
		if node, known := s.layout.sources[source.Name]; known {
			sources[source.Name] = source
			readings = append(readings, flag(node, "Alm1", source.Failed), flag(node, "Ind1", source.InUse == "backup"))
		}
	}
	for _, node := range s.layout.streams {
		readings = append(readings, node.readings(sources[node.source], bus.Streams)...)
	}
	for _, node := range s.layout.goose {
		readings = append(readings, node.readings(bus.Goose)...)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clockLocked = bus.Clock.HostLocked
	s.Image.Update(s.now(), slices.DeleteFunc(readings, func(r model.Reading) bool { return s.announced[r.Object].After(taken) })...)
}

// SetPaths shows which capture interfaces have no link, or carry a redundant path that has fallen silent.
// One that links does not name is not being captured from, and nothing is known of it.
func (s *State) SetPaths(links map[string]bool, paths []recorder.PathState) {
	var readings []model.Reading
	for name, node := range s.layout.ports {
		linked, known := links[name]
		silent := slices.ContainsFunc(paths, func(p recorder.PathState) bool {
			return !p.Up && (p.Name == name || p.Name == name+" "+p.LAN)
		})
		readings = append(readings, validIf(known, flag(node, "Alm1", known && (!linked || silent))))
	}
	s.update(readings...)
}

// subscription is what LSVS and LGOS have in common.
type subscription struct {
	recorder.Sender
	seen, present, mismatched bool
}

func (s subscription) readings(node string, want config.Address) []model.Reading {
	expected := validIf(false, count(node, "ConfRevNum", 0))
	if want.ConfRev != nil {
		expected = count(node, "ConfRevNum", int64(*want.ConfRev))
		s.mismatched = s.mismatched || s.seen && s.ConfRev != *want.ConfRev
	}
	return []model.Reading{
		flag(node, "St", s.present && !s.mismatched), flag(node, "NdsCom", s.mismatched), flag(node, "SimSt", s.present && s.Simulated),
		expected, validIf(s.seen, count(node, "RxConfRevNum", int64(s.ConfRev))),
	}
}

func mismatched(problems []recorder.Kind) bool {
	return slices.Contains(problems, recorder.ConfRevMismatch) || slices.Contains(problems, recorder.DataSetMismatch)
}

func (n streamNode) readings(source recorder.SourceState, streams []recorder.StreamState) []model.Reading {
	svID := source.Primary.SVID
	if n.backup && source.Backup != nil {
		svID = source.Backup.SVID
	}
	var found subscription
	for _, stream := range streams {
		if stream.SVID == svID && picks(n.address, stream.Sender) && (!found.seen || stream.Expected && stream.Present) {
			found = subscription{stream.Sender, stream.Frames > 0, stream.Expected && stream.Present, mismatched(stream.Problems)}
		}
	}
	return found.readings(n.node, n.address)
}

func (n gooseNode) readings(publishers []recorder.GooseState) []model.Reading {
	var found subscription
	var stNum uint32
	for _, p := range publishers {
		if cmp.Or(n.gocb, p.GoCB) == p.GoCB && picks(n.address, p.Sender) && (!found.seen || p.Expected && p.Present) {
			found = subscription{p.Sender, p.Frames > 0, p.Expected && p.Present, p.NdsCom || mismatched(p.Problems)}
			stNum = p.StNum
		}
	}
	return append(found.readings(n.node, n.address), validIf(found.seen, count(n.node, "LastStNum", int64(stNum))))
}

func clockReadings(c recorder.ClockState) []model.Reading {
	hasGrandmaster := c.Grandmaster != "" && !c.Silent
	source := c.HostSource
	kind := sourceUnknown
	switch {
	case hasGrandmaster:
		source = c.Grandmaster
		kind = sourcePTP
	case c.HostLocked && slices.Contains([]string{"ptp", "ptp4l"}, c.HostSource):
		kind = sourcePTP
	case c.HostLocked && slices.Contains([]string{"ntp", "chrony"}, c.HostSource):
		kind = sourceSNTP
	}
	sync := syncLocal
	switch c.TimeQuality {
	case timeLocked:
		sync = syncGlobal
	case timeFailed:
		sync = syncInternal
	}
	return []model.Reading{
		count("LTMS1", "TmAcc", accuracyBits(c)), status("LTMS1", "TmSrc", model.Text(source)), status("LTMS1", "TmSrcTyp", kind),
		status("LTMS1", "TmSyn", sync), flag("LTMS1", "TmChSt1", hasGrandmaster || c.HostLocked),
	}
}

// accuracyBits is the number of significant bits in the fraction of a second.
func accuracyBits(c recorder.ClockState) int64 {
	const fractionBits = 24
	bound := c.Accuracy
	if c.TimeQuality != timeLocked {
		bound = math.Pow10(int(c.TimeQuality) - 10)
	}
	if bound == 0 || c.TimeQuality == timeFailed {
		return data.AccuracyUnspecified
	}
	return int64(min(max(-math.Log2(bound), 0), fractionBits))
}
