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

// templates finds the lane of a frame from the bytes that name its publisher.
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
	mask    []byte // 0xFF where a frame must equal its lane's template
	asdus   []asduLayout
	members []int   // of the channels in use; nil for the first eight in order
	times   []int32 // of each sample within its second
}

type asduLayout struct{ counter, samples int }

// find first tries the lane that followed the last one before, since a bus mostly keeps its order.
func (t *templates) find(f *frame.Frame) *template {
	l := t.last.successor
	if l == nil || !l.fits(f) {
		l = t.lookUp(f)
		if l == nil {
			return nil
		}
		t.last.successor = l
	}
	t.last = l
	return l
}

func (l *template) fits(f *frame.Frame) bool {
	return l.open && l.port == f.Port && len(l.frame) == len(f.Data) && equalUnder(f.Data, l.frame, l.layout.mask)
}

func (t *templates) lookUp(f *frame.Frame) *template {
	if len(f.Data) >= len(t.names) {
		return nil
	}
	for _, name := range t.names[len(f.Data)] {
		hash := hashName(f, name)
		for l := t.buckets[hash&uint64(len(t.buckets)-1)]; l != nil; l = l.chain {
			if l.hash == hash && l.fits(f) {
				return l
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

// enter makes the frame that is decoded in the scratch space a lane's template.
func (t *templates) enter(l *template, s *svPublisher, f *frame.Frame, link *frame.Link, message *sv.Message) bool {
	if l.publisher != nil && len(l.frame) == len(f.Data) && equalUnder(f.Data, l.frame, l.layout.mask) && len(l.layout.times) == int(s.track.Rate) {
		return true
	}
	t.leave(l)
	if len(f.Data) > longestTemplate {
		return false
	}
	l.layout = t.layoutOf(s, f, link, message)
	if l.layout == nil {
		return false
	}
	id := message.ASDUs[0].SVID
	name := span{link.Start, cap(f.Data) - cap(id) + len(id)}
	for len(t.names) <= len(f.Data) {
		t.names = append(t.names, nil)
	}
	if names := &t.names[len(f.Data)]; !slices.Contains(*names, name) {
		if len(*names) == maxNamesPerSize {
			return false
		}
		*names = append(*names, name)
	}
	if t.entered*2 >= len(t.buckets) {
		t.grow()
	}
	l.hash = hashName(f, name)
	l.port = f.Port
	l.frame = append(l.frame[:0], f.Data...)
	if !t.link(l) {
		return false
	}
	l.publisher = s
	t.entered++
	if !s.listed {
		s.listed = true
		t.publishers = append(t.publishers, s)
	}
	return true
}

func (t *templates) link(l *template) bool {
	bucket := &t.buckets[l.hash&uint64(len(t.buckets)-1)]
	length := 0
	for other := *bucket; other != nil; other = other.chain {
		length++
	}
	if length >= longestChain && l.publisher == nil {
		return false
	}
	l.chain = *bucket
	*bucket = l
	return true
}

func (t *templates) grow() {
	old := t.buckets
	t.buckets = make([]*template, max(64, 4*len(old)))
	for _, l := range old {
		for l != nil {
			next := l.chain
			t.link(l)
			l = next
		}
	}
}

func (t *templates) leave(l *template) {
	if l.publisher == nil {
		return
	}
	at := &t.buckets[l.hash&uint64(len(t.buckets)-1)]
	for *at != l {
		at = &(*at).chain
	}
	*at = l.chain
	t.entered--
	l.publisher = nil
	l.chain = nil
	l.successor = nil
}

func (t *templates) remove(s *svPublisher) {
	if !s.listed {
		return
	}
	s.closeTemplates()
	for _, leg := range s.paths {
		t.leave(&leg.template)
	}
	s.listed = false
	t.publishers = slices.DeleteFunc(t.publishers, func(other *svPublisher) bool { return other == s })
}

// layoutOf returns nil for a frame that no template can describe.
func (t *templates) layoutOf(s *svPublisher, f *frame.Frame, link *frame.Link, message *sv.Message) *frameLayout {
	members := s.subscriptions[0].members
	key := t.key[:0]
	for range f.Data {
		key = append(key, 0xFF)
	}
	if link.SequenceAt != 0 {
		clear(key[link.SequenceAt:][:2])
	}
	if link.Protocol == frame.PRP {
		clear(key[link.End+6 : len(f.Data)]) // a check sequence that the capture kept
	}
	for _, asdu := range message.ASDUs {
		if asdu.At.SmpCntSize != 2 {
			return nil
		}
		payload := key[link.Start:]
		clear(payload[asdu.At.SmpCnt:][:2])
		if asdu.At.RefrTm != 0 {
			clear(payload[asdu.At.RefrTm:][:8])
		}
		for channel := range asdu.Channels() {
			clear(payload[asdu.At.Samples+channel*sv.ChannelSize:][:4])
		}
		key = binary.BigEndian.AppendUint32(key, uint32(link.Start+asdu.At.SmpCnt)<<16|uint32(link.Start+asdu.At.Samples))
	}
	key = binary.BigEndian.AppendUint32(key, uint32(s.track.Rate))
	for _, member := range members {
		key = binary.BigEndian.AppendUint16(key, uint16(member))
	}
	t.key = binary.BigEndian.AppendUint32(key, uint32(len(f.Data))<<16|uint32(len(members)))
	if known := t.layouts[string(t.key)]; known != nil || len(t.layouts) >= maxLayouts {
		return known
	}
	made := &frameLayout{mask: slices.Clone(t.key[:len(f.Data)]), times: t.timesOf(s.track.Rate)}
	if !slices.Equal(members, []int{0, 1, 2, 3, 4, 5, 6, 7}) {
		made.members = members
	}
	for _, asdu := range message.ASDUs {
		made.asdus = append(made.asdus, asduLayout{link.Start + asdu.At.SmpCnt, link.Start + asdu.At.Samples})
	}
	t.layouts[string(t.key)] = made
	return made
}

func (t *templates) timesOf(rate timeline.Rate) []int32 {
	if t.times[rate] == nil {
		for n := range int64(rate) {
			t.times[rate] = append(t.times[rate], int32(rate.Time(n)))
		}
	}
	return t.times[rate]
}

func (t *templates) flush() {
	for _, s := range t.publishers {
		s.flush()
	}
}

func (t *templates) arm() {
	for _, s := range t.publishers {
		s.arm()
	}
}

func (t *templates) closeAll() {
	for _, s := range t.publishers {
		s.closeTemplates()
	}
}
