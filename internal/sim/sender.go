package sim

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"

	"github.com/svrec/svrec/frame"
)

// sender is the port of one publisher, where its frames are lost, held up or broken.
type sender struct {
	run     *Run
	link    frame.Link
	appid   uint16
	node    *node
	stateAt func(t int64) *sendState
	random  *rand.Rand
	toLose  int
	latest  int64 // arrival
}

func (r *Run) newSender(name string, a address, etherType uint16) *sender {
	s := &sender{run: r, appid: uint16(*a.APPID), node: r.nodeAt(*a.Src), random: r.spec.random(name)}
	s.link = frame.Link{Dst: frame.MAC(*a.Dst), Src: frame.MAC(*a.Src), EtherType: etherType}
	if a.VLAN != nil {
		s.link.Tagged = true
		s.link.VLAN = *a.VLAN
		s.link.Priority = uint8(a.Priority)
	}
	if a.OuterVLAN != nil {
		s.link.OuterVLAN = *a.OuterVLAN
	}
	s.node.senders = append(s.node.senders, s)
	return s
}

// key gives each named part its own randomness, so that adding a part changes no other.
func (s *spec) key(name string) uint64 {
	hash := fnv.New64a()
	fmt.Fprint(hash, s.Seed, name)
	return hash.Sum64()
}

func (s *spec) random(name string) *rand.Rand { return rand.New(rand.NewPCG(s.Seed, s.key(name))) }

func (c chance) hits(random *rand.Rand) bool { return c > 0 && random.Float64() < float64(c) }

// drops tells whether the next frame never leaves.
func (s *sender) drops(state *sendState) bool {
	if s.toLose > 0 {
		s.toLose--
		return true
	}
	return state.Paused || state.Loss.hits(s.random)
}

// send may damage the payload in place. Delay and jitter keep the frames' order, as a queue does.
func (s *sender) send(t int64, state *sendState, payload []byte) {
	t += int64(state.Delay)
	if state.Jitter > 0 {
		t += s.random.Int64N(int64(state.Jitter))
	}
	t = max(t, s.latest, s.run.window<<windowBits)
	s.latest = t
	if state.Reorder.hits(s.random) {
		t += int64(state.ReorderBy)
	}
	if state.Broken.hits(s.random) {
		payload = s.damage(state.Damage, payload)
	}
	item := queued{time: t, node: s.node, skips: state.skips()}
	s.run.post(item, &s.link, payload)
	if state.Duplicate.hits(s.random) {
		const wireTime = 10_000
		item.time += wireTime
		s.run.post(item, &s.link, payload)
	}
}

var damages = []string{"truncated", "length", "tag", "garbage"}

// damage leaves the headers whole, and with them the Simulate bit.
func (s *sender) damage(kind string, data []byte) []byte {
	const apdu = 8
	if kind == "any" {
		kind = damages[s.random.IntN(len(damages))]
	}
	switch body := data[apdu:]; kind {
	case "truncated":
		return data[:apdu+len(body)/2]
	case "length":
		copy(body[1:], []byte{0x82, 0x7F, 0xFF})
	case "tag":
		body[0] = 0x6F
	default:
		for i := range body[1:] {
			body[1+i] = byte(s.random.Uint32())
		}
	}
	return data
}
