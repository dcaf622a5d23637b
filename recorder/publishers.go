package recorder

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder/internal/timeline"
)

const (
	// maxUnsubscribed bounds the publishers of one kind that nothing uses. Frames of further ones are only counted.
	maxUnsubscribed = 1024
	// forgetAfter is how long an unsubscribed publisher must be silent to give up its place in a full table.
	forgetAfter = 10 * timeline.Second
)

// identity is what tells one publisher from another.
type identity struct {
	id          string // svID or gocbRef
	dst, src    frame.MAC
	appid, vlan uint16
	simulated   bool
	confRev     uint32 // the latest; a publisher stays the same when it changes
}

func identify(link *frame.Link, appid uint16, simulated bool, id []byte, confRev uint32) identity {
	return identity{strings.ToValidUTF8(string(id), "\uFFFD"), link.Dst, link.Src, appid, link.VLAN, simulated, confRev}
}

func (i *identity) sender() Sender {
	return Sender{APPID: i.appid, Dst: i.dst.String(), Src: i.src.String(), VLAN: i.vlan, ConfRev: i.confRev, Simulated: i.simulated}
}

func (i *identity) addresses() message.Message {
	return message.New("publisher_addresses", i.src, i.dst, fmt.Sprintf("0x%04X", i.appid), i.vlan)
}

// sameDevice holds for one publisher's frames seen on two VLANs.
func (i *identity) sameDevice(other *identity) bool {
	return i.id == other.id && i.src == other.src && i.dst == other.dst && i.appid == other.appid && i.simulated == other.simulated
}

// fits judges all but confRev, whose mismatch is a fault of the right publisher. A cooked capture keeps no destination.
func (m *Match) fits(i *identity) bool {
	named := m.ID != "" || m.APPID != nil || m.Src != nil || m.Dst != nil
	return (m.ID == "" || m.ID == i.id) && (m.APPID == nil || *m.APPID == i.appid) && (m.Src == nil || *m.Src == i.src) &&
		(m.Dst == nil || *m.Dst == i.dst || i.dst == frame.MAC{}) && (m.VLAN == nil || *m.VLAN == i.vlan) && (named || m.fitsRevision(i))
}

func (m *Match) fitsRevision(i *identity) bool { return m.ConfRev == nil || *m.ConfRev == i.confRev }

// weight says how well a Match that fits describes a publisher.
func (m *Match) weight(i *identity) (weight int) {
	if m.fitsRevision(i) {
		weight = 10
	}
	for _, given := range []bool{m.ID != "", m.APPID != nil, m.Dst != nil, m.Src != nil, m.VLAN != nil, m.ConfRev != nil} {
		if given {
			weight++
		}
	}
	return weight
}

// label names a publisher that has not been seen.
func (m *Match) label() string {
	switch {
	case m.ID != "":
		return m.ID
	case m.APPID != nil:
		return fmt.Sprintf("APPID 0x%04X", *m.APPID)
	case m.Dst != nil:
		return "to " + m.Dst.String()
	case m.Src != nil:
		return "from " + m.Src.String()
	case m.VLAN != nil:
		return fmt.Sprintf("VLAN %d", *m.VLAN)
	}
	return "any"
}

// table holds the publishers of one kind that were seen, and the subscribers that expect them.
type table[Seen, Subscriber any] struct {
	all      []Seen // in the order of their first frames
	byKey    map[string]Seen
	expected map[string][]expectation[Subscriber] // by ID, which may be empty
	// byVLAN is set where the configuration names a VLAN. Otherwise a copy that lost its tag is the same publisher's.
	byVLAN       bool
	unsubscribed int
	refused      burst
	key          []byte
}

type expectation[Subscriber any] struct {
	match      *Match
	subscriber Subscriber
}

func (t *table[Seen, Subscriber]) expect(match *Match, subscriber Subscriber) {
	if t.expected == nil {
		t.expected = map[string][]expectation[Subscriber]{}
	}
	t.expected[match.ID] = append(t.expected[match.ID], expectation[Subscriber]{match, subscriber})
	t.byVLAN = t.byVLAN || match.VLAN != nil
}

func (t *table[Seen, Subscriber]) subscribers(i *identity) (found []Subscriber) {
	for _, id := range slices.Compact([]string{i.id, ""}) {
		for _, s := range t.expected[id] {
			if s.match.fits(i) {
				found = append(found, s.subscriber)
			}
		}
	}
	return found
}

// find looks a frame's publisher up without allocating.
func (t *table[Seen, Subscriber]) find(link *frame.Link, appid uint16, simulated bool, id []byte) (Seen, bool) {
	variant := uint16(0)
	if t.byVLAN {
		variant = link.VLAN
	}
	if simulated {
		variant |= 1 << 15
	}
	t.key = append(append(t.key[:0], link.Dst[:]...), link.Src[:]...)
	t.key = append(binary.BigEndian.AppendUint32(t.key, uint32(appid)<<16|uint32(variant)), id...)
	seen, ok := t.byKey[string(t.key)]
	return seen, ok
}

// add enters the publisher that find last missed.
func (t *table[Seen, Subscriber]) add(seen Seen) {
	if t.byKey == nil {
		t.byKey = map[string]Seen{}
	}
	t.all = append(t.all, seen)
	t.byKey[string(t.key)] = seen
}

// keyOfLast is the key of the publisher that find last looked for.
func (t *table[Seen, Subscriber]) keyOfLast() string { return string(t.key) }

// review makes room in a full table, and reports the frames that it had no room for. It returns whom it forgot.
func (t *table[Seen, Subscriber]) review(events *eventLog, what message.Message, forgettable func(Seen) bool) (forgotten []Seen) {
	count, at := t.refused.takeDue(events.processedUntil, events.closing())
	if count > 0 {
		events.report(at, Event{Kind: LimitReached, Reason: what.String(),
			Message: message.New("publishers_too_many", count, what)})
	}
	if t.unsubscribed < maxUnsubscribed || !slices.ContainsFunc(t.all, forgettable) {
		return nil
	}
	t.all = slices.DeleteFunc(t.all, forgettable)
	t.unsubscribed -= len(t.byKey) - len(t.all)
	for key, seen := range t.byKey {
		if forgettable(seen) {
			forgotten = append(forgotten, seen)
			delete(t.byKey, key)
		}
	}
	return forgotten
}
