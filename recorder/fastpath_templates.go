package recorder

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/sv"
)

const (
	// Frames beyond these limits take the plain path.
	longestTemplate = 2048
	maxLayouts      = 1024
	maxNamesPerSize = 4
	longestChain    = 16
)

// templates finds the template of a frame from the bytes that name its publisher.
type templates struct {
	names      [][]span // by frame size: where such frames name their publisher
	buckets    []*template
	entered    int
	last       *template // of the last frame, and never nil
	publishers []*svPublisher
	layouts    map[string]*frameLayout
	times      map[timeline.Rate][]int32
	key        []byte
	disabled   bool // for tests, which hold the two paths equal
}

func newTemplates() templates {
	return templates{last: &template{}, layouts: map[string]*frameLayout{}, times: map[timeline.Rate][]int32{}}
}

// span is a frame's bytes from its APPID to the end of its svID.
type span struct{ from, to int }

// frameLayout is the layout that the frames of like publishers share.
type frameLayout struct {
	mask    []byte // 0xFF where a frame must equal its template
	asdus   []asduLayout
	members []int   // of the channels in use; nil for the first eight in order
	times   []int32 // of each sample within its second
}

type asduLayout struct{ counter, samples int }

// find first tries the template that followed the last one before, since a bus mostly keeps its order.
func (ts *templates) find(f *frame.Frame) *template {
	t := ts.last.successor
	if t == nil || !t.fits(f) {
		t = ts.lookUp(f)
		if t == nil {
			return nil
		}
		ts.last.successor = t
	}
	ts.last = t
	return t
}

func (t *template) fits(f *frame.Frame) bool {
	return t.open && t.port == f.Port && t.outgoing == f.Outgoing && len(t.frame) == len(f.Data) && equalUnder(f.Data, t.frame, t.layout.mask)
}

func (ts *templates) lookUp(f *frame.Frame) *template {
	if len(f.Data) >= len(ts.names) {
		return nil
	}
	for _, name := range ts.names[len(f.Data)] {
		hash := hashName(f, name)
		for t := ts.buckets[hash&uint64(len(ts.buckets)-1)]; t != nil; t = t.chain {
			if t.hash == hash && t.fits(f) {
				return t
			}
		}
	}
	return nil
}

func hashName(f *frame.Frame, name span) uint64 {
	const odd = 0x9E3779B97F4A7C15
	data := f.Data[:name.to]
	hash := (binary.LittleEndian.Uint64(data[4:]) + uint64(f.Port)) * odd
	for at := name.from; at < name.to-8; at += 8 {
		hash = (hash ^ binary.LittleEndian.Uint64(data[at:])) * odd
	}
	high, low := bits.Mul64(hash^binary.LittleEndian.Uint64(data[name.to-8:]), odd)
	return high ^ low
}

// enter makes the frame that is decoded in the present message a template.
func (ts *templates) enter(t *template, s *svPublisher, f *frame.Frame, link *frame.Link, decoded *sv.Message) bool {
	if t.publisher != nil && len(t.frame) == len(f.Data) && equalUnder(f.Data, t.frame, t.layout.mask) && len(t.layout.times) == int(s.track.Rate) {
		return true
	}
	ts.leave(t)
	if len(f.Data) > longestTemplate {
		return false
	}
	t.layout = ts.layoutOf(s, f, link, decoded)
	if t.layout == nil {
		return false
	}
	id := decoded.ASDUs[0].SVID
	name := span{link.Start, cap(f.Data) - cap(id) + len(id)}
	for len(ts.names) <= len(f.Data) {
		ts.names = append(ts.names, nil)
	}
	if names := &ts.names[len(f.Data)]; !slices.Contains(*names, name) {
		if len(*names) == maxNamesPerSize {
			return false
		}
		*names = append(*names, name)
	}
	if ts.entered*2 >= len(ts.buckets) {
		ts.grow()
	}
	t.hash = hashName(f, name)
	t.port = f.Port
	t.outgoing = f.Outgoing
	t.frame = append(t.frame[:0], f.Data...)
	linked := ts.link(t)
	if !linked {
		return false
	}
	t.publisher = s
	ts.entered++
	if !s.listed {
		s.listed = true
		ts.publishers = append(ts.publishers, s)
	}
	return true
}

func (ts *templates) link(t *template) bool {
	bucket := &ts.buckets[t.hash&uint64(len(ts.buckets)-1)]
	length := 0
	for other := *bucket; other != nil; other = other.chain {
		length++
	}
	if length >= longestChain && t.publisher == nil {
		return false
	}
	t.chain = *bucket
	*bucket = t
	return true
}

func (ts *templates) grow() {
	old := ts.buckets
	ts.buckets = make([]*template, max(64, 4*len(old)))
	for _, t := range old {
		for t != nil {
			next := t.chain
			ts.link(t)
			t = next
		}
	}
}

func (ts *templates) leave(t *template) {
	if t.publisher == nil {
		return
	}
	at := &ts.buckets[t.hash&uint64(len(ts.buckets)-1)]
	for *at != t {
		at = &(*at).chain
	}
	*at = t.chain
	ts.entered--
	t.publisher = nil
	t.chain = nil
	t.successor = nil
}

func (ts *templates) remove(s *svPublisher) {
	if !s.listed {
		return
	}
	s.closeTemplates()
	for _, onPath := range s.paths {
		ts.leave(&onPath.template)
	}
	s.listed = false
	ts.publishers = slices.DeleteFunc(ts.publishers, func(other *svPublisher) bool { return other == s })
}

// layoutOf returns nil for a frame that no template can describe.
func (ts *templates) layoutOf(s *svPublisher, f *frame.Frame, link *frame.Link, decoded *sv.Message) *frameLayout {
	members := s.subscriptions[0].members
	integers := s.sendsIntegers()
	key := ts.key[:0]
	for range f.Data {
		key = append(key, 0xFF)
	}
	if link.SequenceAt != 0 {
		clear(key[link.SequenceAt:][:2])
	}
	if link.Protocol == frame.PRP {
		clear(key[link.End+6 : len(f.Data)]) // a check sequence that the capture kept
	}
	for _, asdu := range decoded.ASDUs {
		if asdu.At.SmpCntSize != 2 {
			return nil
		}
		payload := key[link.Start:]
		clear(payload[asdu.At.SmpCnt:][:2])
		if asdu.At.RefrTm != 0 {
			clear(payload[asdu.At.RefrTm:][:8])
		}
		// Values that may be FLOAT32 stay under the mask, so only further zeros are copied as they are.
		for channel := 0; integers && channel < asdu.Channels(); channel++ {
			clear(payload[asdu.At.Samples+channel*sv.ChannelSize:][:4])
		}
		key = binary.BigEndian.AppendUint32(key, uint32(link.Start+asdu.At.SmpCnt)<<16|uint32(link.Start+asdu.At.Samples))
	}
	key = binary.BigEndian.AppendUint32(key, uint32(s.track.Rate))
	for _, member := range members {
		key = binary.BigEndian.AppendUint16(key, uint16(member))
	}
	ts.key = binary.BigEndian.AppendUint32(key, uint32(len(f.Data))<<16|uint32(len(members)))
	if known := ts.layouts[string(ts.key)]; known != nil || len(ts.layouts) >= maxLayouts {
		return known
	}
	made := &frameLayout{mask: slices.Clone(ts.key[:len(f.Data)]), times: ts.timesOf(s.track.Rate)}
	if !slices.Equal(members, []int{0, 1, 2, 3, 4, 5, 6, 7}) {
		made.members = members
	}
	for _, asdu := range decoded.ASDUs {
		made.asdus = append(made.asdus, asduLayout{link.Start + asdu.At.SmpCnt, link.Start + asdu.At.Samples})
	}
	ts.layouts[string(ts.key)] = made
	return made
}

func (ts *templates) timesOf(rate timeline.Rate) []int32 {
	if ts.times[rate] == nil {
		for n := range timeline.Sample(rate) {
			ts.times[rate] = append(ts.times[rate], int32(rate.Time(n)))
		}
	}
	return ts.times[rate]
}

func (ts *templates) flush() {
	for _, s := range ts.publishers {
		s.flush()
	}
}

func (ts *templates) arm() {
	for _, s := range ts.publishers {
		s.arm()
	}
}

func (ts *templates) closeAll() {
	for _, s := range ts.publishers {
		s.closeTemplates()
	}
}
