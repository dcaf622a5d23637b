package align

import (
	"encoding/binary"
	"hash/crc32"
	"maps"
	"math/bits"
	"slices"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/ptp"
	"github.com/svrec/svrec/sv"
)

const (
	// maxSightings bounds the memory. Beyond it every port keeps the same half of what it had.
	maxSightings = 200_000
	maxRepeats   = 8 // sightings of one frame on one port
	maxSpans     = 1 << 14
	maxPhases    = 1024
	// longestPause is more than the interval of the slowest stream's frames.
	longestPause = int64(3 * time.Millisecond)
	// gooseBonus keeps 64 times the share of GOOSE, which is scarce and tells much.
	gooseBonus = 6
	// rareBelow is how many times less often than its commonest values a stream must send some, for them to be rare.
	rareBelow = 4
)

// sighting is one arrival of a frame.
type sighting struct {
	at       int64
	numbered bool // by PRP or HSR
	sequence uint16
	stretch  uint16 // of its port
}

// content is a frame whatever its tags, with its arrivals on one port.
type content struct {
	stream, values uint32 // hashes; the values are without the counter
	rank           int
	seen           []sighting
	overflowed     bool
	// rare says that its values are not those of a steady wave, which a test set repeats exactly.
	rare bool
}

type span struct{ from, to int64 }

// port is what the first pass keeps of one capture or interface.
type port struct {
	contents map[uint64]*content
	streams  map[uint32]int // how often each sent its commonest values
	spans    []span         // in which frames kept coming
	lan      frame.LAN
	phases   []int64 // arrivals of the samples numbered 0, from the nearest whole second
	clock    ptp.Clock
	// ptpError is the port's clock minus the grandmaster's, where hasPTP.
	ptpError int64
	hasPTP   bool
	// stretches has the number of the first frame of each run without a leap in time.
	stretches      []int64
	frames, latest int64
}

// survey keeps a share of the frames, chosen by their values so that every port keeps the same ones.
type survey struct {
	ports     []*port
	leastRank int
	sightings int
	link      frame.Link
	message   sv.Message
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func (s *survey) take(f *frame.Frame) {
	for len(s.ports) <= int(f.Port) {
		s.ports = append(s.ports, &port{contents: map[uint64]*content{}, streams: map[uint32]int{}})
	}
	p := s.ports[f.Port]
	p.notice(f.Time)
	payload, err := s.link.Decode(f.Data)
	if err != nil {
		return
	}
	switch s.link.EtherType {
	case frame.TypeSV:
		s.takeSamples(p, payload, f.Time)
	case frame.TypeGOOSE:
		p.cover(f.Time)
		s.keep(p, payload, f.Time, 0, crc32.Checksum(unpadded(payload), castagnoli), gooseBonus)
	case frame.TypePTP:
		_ = p.clock.Observe(payload, f.Time) // the recorder counts what is malformed
		if ahead, known := p.clock.CaptureError(); known {
			p.ptpError = int64(ahead)
			p.hasPTP = true
		}
	}
}

func (s *survey) takeSamples(p *port, payload []byte, at int64) {
	if s.message.Decode(payload) != nil || len(s.message.ASDUs) == 0 {
		return
	}
	p.cover(at)
	for i := range s.message.ASDUs {
		if asdu := &s.message.ASDUs[i]; asdu.SmpCnt == 0 && asdu.SmpSynch != 0 && len(p.phases) < maxPhases {
			p.phases = append(p.phases, withinSecond(at))
		}
	}
	first := &s.message.ASDUs[0]
	stream := crc32.Update(uint32(s.message.APPID), castagnoli, first.SVID)
	s.keep(p, payload, at, stream, crc32.Update(stream, castagnoli, first.Samples), 0)
}

// unpadded cuts an SV or GOOSE payload to the length that it states.
func unpadded(payload []byte) []byte {
	const headerSize = 8
	if len(payload) < headerSize {
		return payload
	}
	return payload[:min(len(payload), max(headerSize, int(binary.BigEndian.Uint16(payload[2:]))))]
}

func (s *survey) keep(p *port, payload []byte, at int64, stream, values uint32, bonus int) {
	const scramble = 0x9E3779B1
	rank := bits.LeadingZeros32(values*scramble) + bonus
	if rank < s.leastRank {
		return
	}
	if s.link.Protocol == frame.PRP {
		p.lan = s.link.LAN
	}
	key := uint64(values)<<32 | uint64(crc32.ChecksumIEEE(unpadded(payload)))
	c := p.contents[key]
	if c == nil {
		c = &content{stream: stream, values: values, rank: rank}
		p.contents[key] = c
	}
	switch last := len(c.seen) - 1; {
	case last >= 0 && abs(at-c.seen[last].at) < tolerance: // another copy of the same sending
		return
	case len(c.seen) == maxRepeats:
		c.overflowed = true
		return
	}
	c.seen = append(c.seen, sighting{at, s.link.Protocol != frame.Plain, s.link.Sequence, uint16(len(p.stretches) - 1)})
	s.sightings++
	for s.sightings > maxSightings {
		s.halve()
	}
}

func (s *survey) halve() {
	s.leastRank++
	s.sightings = 0
	for _, p := range s.ports {
		maps.DeleteFunc(p.contents, func(_ uint64, c *content) bool { return c.rank < s.leastRank })
		for _, c := range p.contents {
			s.sightings += len(c.seen)
		}
	}
}

func (p *port) cover(at int64) {
	last := len(p.spans) - 1
	if last < 0 || abs(at-p.spans[last].to) > longestPause && len(p.spans) < maxSpans {
		p.spans = append(p.spans, span{at, at})
		return
	}
	p.spans[last].to = max(p.spans[last].to, at)
}

// conclude finds the rare frames, and puts the spans in order.
func (p *port) conclude() {
	counts := map[uint32]int{}
	for _, c := range p.contents {
		counts[c.values] += len(c.seen)
		p.streams[c.stream] = max(p.streams[c.stream], counts[c.values])
	}
	for _, c := range p.contents {
		c.rare = counts[c.values] == 1 || counts[c.values]*rareBelow <= p.streams[c.stream]
	}
	slices.SortFunc(p.spans, func(a, b span) int { return sign(a.from - b.from) })
	for i := 1; i < len(p.spans); i++ {
		p.spans[i].to = max(p.spans[i].to, p.spans[i-1].to)
	}
}

func (p *port) whole() span { return span{p.spans[0].from, p.spans[len(p.spans)-1].to} }

func (p *port) covers(at int64) bool {
	i, _ := slices.BinarySearchFunc(p.spans, at, func(s span, at int64) int { return sign(s.to - at) })
	return i < len(p.spans) && p.spans[i].from <= at
}

// withinSecond is the distance from the nearest whole second.
func withinSecond(t int64) int64 { return t - int64(time.Duration(t).Round(time.Second)) }

func abs(n int64) int64 { return max(n, -n) }

func sign(n int64) int { return int(min(max(n, -1), 1)) }
