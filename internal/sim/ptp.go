package sim

import (
	"encoding/binary"
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/config/strictyaml"
)

var (
	defaultGrandmaster = identity{0x02, 0, 0, 0xFF, 0xFE, 0x07, 0, 1}
	secondGrandmaster  = identity{0x02, 0, 0, 0xFF, 0xFE, 0x07, 0, 2}
)

// ptpState is the grandmaster.
type ptpState struct {
	Paused     bool          `yaml:"paused"`
	Identity   identity      `yaml:"identity"`
	Domain     uint8         `yaml:"domain"`
	Class      uint8         `yaml:"class"`
	Accuracy   time.Duration `yaml:"accuracy"` // 0 is unknown
	Traceable  bool          `yaml:"traceable"`
	UTCOffset  int           `yaml:"utc_offset"`
	Priority   uint8         `yaml:"priority"`
	TwoStep    bool          `yaml:"two_step"`
	Profile    string        `yaml:"profile"`
	Inaccuracy time.Duration `yaml:"inaccuracy"` // in the C37.238 TLV
	ClockError time.Duration `yaml:"clock_error"`
}

func (s *ptpState) SetDefaults() {
	*s = ptpState{
		Identity: defaultGrandmaster, Class: 6, Accuracy: 100, Traceable: true, UTCOffset: 37, Priority: 128,
		TwoStep: true, Profile: "61850-9-3", Inaccuracy: 100,
	}
}

func (s *ptpState) Validate(p *strictyaml.Problems) {
	p.OneOf("profile", &s.Profile, "61850-9-3", "c37.238-2011", "c37.238-2017")
	within(p, "utc_offset", s.UTCOffset, 0, 1000)
	within(p, "accuracy", s.Accuracy, 0, time.Hour)
	within(p, "inaccuracy", s.Inaccuracy, 0, math.MaxUint32)
	withinYears(p, "clock_error", s.ClockError)
}

func (s *ptpState) decodeShort(v strictyaml.Value) string {
	s.Paused = either(v, "paused", "running")
	return "paused"
}

func (s *spec) completeSecondPTP(p *strictyaml.Problems) {
	switch {
	case s.SecondPTP == nil:
	case s.PTP == nil:
		p.Addf("second_ptp", "needs a first grandmaster; add ptp: {} to the scenario")
	case s.SecondPTP.Identity == s.PTP.Identity:
		s.SecondPTP.Identity = secondGrandmaster
	}
}

// accuracies are the bounds of clockAccuracy from code 0x20 on, in nanoseconds.
var accuracies = []time.Duration{25, 100, 250, 1e3, 2500, 1e4, 25e3, 1e5, 25e4, 1e6, 25e5, 1e7, 25e6, 1e8, 25e7, 1e9, 1e10}

func (s *ptpState) accuracyCode() byte {
	if s.Accuracy == 0 {
		return 0xFE
	}
	i, _ := slices.BinarySearch(accuracies, s.Accuracy)
	return byte(0x20 + i)
}

// Message types and header flags of IEEE 1588-2008.
const (
	ptpSync      = 0x0
	ptpPdelayReq = 0x2
	ptpFollowUp  = 0x8
	ptpAnnounce  = 0xB

	flagLeap61    = 0x0001
	flagLeap59    = 0x0002
	flagTimescale = 0x000C // TAI, with a valid UTC offset
	flagTraceable = 0x0030
	flagTwoStep   = 0x0200
)

var (
	ptpGeneral = frame.MAC{0x01, 0x1B, 0x19}
	ptpPeer    = frame.MAC{0x01, 0x80, 0xC2, 0, 0, 0x0E}
	ptpControl = map[byte]byte{ptpSync: 0, ptpFollowUp: 2, ptpPdelayReq: 5, ptpAnnounce: 5}
)

// grandmaster sends Announce, Sync and Pdelay_Req once a second.
type grandmaster struct {
	run      *Run
	states   schedule[ptpState]
	next     int64
	sequence uint16
}

func newGrandmaster(run *Run, initial *ptpState, changes func(*step) *change[ptpState]) *grandmaster {
	return &grandmaster{run: run, states: plan(*initial, editsIn(run.spec.Steps, changes)), next: run.spec.begin()}
}

func (g *grandmaster) emit(until int64) {
	const spacing = 100_000
	for ; g.next < until; g.next, g.sequence = g.next+second, g.sequence+1 {
		s := g.states.at(g.next)
		t := g.next
		if s.Paused {
			continue
		}
		g.announce(s, t)
		tai := g.run.epoch + t + spacing + int64(s.UTCOffset)*second + int64(s.ClockError)
		if s.TwoStep {
			g.send(s, t+spacing, ptpSync, flagTwoStep, ptpTimestamp(0))
			g.send(s, t+2*spacing, ptpFollowUp, 0, ptpTimestamp(tai))
		} else {
			g.send(s, t+spacing, ptpSync, 0, ptpTimestamp(tai))
		}
		g.send(s, t+3*spacing, ptpPdelayReq, 0, make([]byte, 20))
	}
}

func (g *grandmaster) announce(s *ptpState, t int64) {
	const gnss, oscillator = 0x20, 0xA0
	flags := uint16(flagTimescale)
	source := byte(oscillator)
	if s.Traceable {
		flags = flags | flagTraceable
		source = gnss
	}
	leaped := int((g.run.epoch + t - g.run.utc(t)) / second)
	if leaped == 0 {
		flags |= map[string]uint16{"insert": flagLeap61, "delete": flagLeap59}[g.run.spec.LeapSecond]
	}
	body := binary.BigEndian.AppendUint16(ptpTimestamp(0), uint16(s.UTCOffset+leaped))
	body = append(body, 0, s.Priority, s.Class, s.accuracyCode(), 0x4E, 0x5D, 128)
	body = append(append(body, s.Identity[:]...), 0, 0, source)
	if s.Profile != "61850-9-3" {
		subtype := byte(1)
		own := uint32(s.Inaccuracy)
		total := uint32(0)
		if s.Profile == "c37.238-2017" {
			subtype = 2
			total = own
			own = 0
		}
		body = append(body, 0, 3, 0, 18, 0x1C, 0x12, 0x9D, 0, 0, subtype, 0, 3)
		body = append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(body, own), total), 0, 0)
	}
	g.send(s, t, ptpAnnounce, flags, body)
}

func (g *grandmaster) send(s *ptpState, t int64, kind byte, flags uint16, body []byte) {
	const headerSize = 34
	dst := ptpGeneral
	interval := byte(0)
	if kind == ptpPdelayReq {
		dst = ptpPeer
		interval = 0x7F
	}
	message := make([]byte, headerSize, headerSize+len(body))
	message[0] = kind
	message[1] = 2
	message[4] = s.Domain
	message[29] = 1
	message[32] = ptpControl[kind]
	message[33] = interval
	binary.BigEndian.PutUint16(message[2:], uint16(headerSize+len(body)))
	binary.BigEndian.PutUint16(message[6:], flags)
	copy(message[20:], s.Identity[:])
	binary.BigEndian.PutUint16(message[30:], g.sequence)
	id := s.Identity
	link := frame.Link{Dst: dst, Src: frame.MAC{id[0] &^ 1, id[1], id[2], id[5], id[6], id[7]}, EtherType: frame.TypePTP}
	g.run.post(queued{time: t, node: g.run.nodeAt(mac(link.Src))}, &link, append(message, body...))
}

func ptpTimestamp(t int64) []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(nil, uint64(t/second))[2:], uint32(t%second))
}
