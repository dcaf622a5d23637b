package sim

import (
	"math/rand/v2"
	"slices"

	"github.com/svrec/svrec/frame"
)

// node is a device on the network. All its frames share one sequence of PRP or HSR numbers.
type node struct {
	address  mac
	sequence uint16
	reports  uint16 // supervision frames
	senders  []*sender
}

func (r *Run) nodeAt(address mac) *node {
	if r.nodes[address] == nil {
		r.nodes[address] = &node{address: address}
	}
	return r.nodes[address]
}

// supervisor makes a node known every two seconds, on the LANs that its publishers are using.
type supervisor struct {
	run   *Run
	nodes []*node
	next  int64
}

func (s *supervisor) emit(until int64) {
	const period = 2 * second
	for ; s.next < until; s.next += period {
		for _, n := range s.nodes {
			report := frame.Supervision{Sequence: n.reports, Type: frame.PRPDiscarding, Node: frame.MAC(n.address)}
			if s.run.spec.Network == "hsr" {
				report.Type = frame.HSRNode
			}
			n.reports++
			skips := lanMask{true, true}
			for _, member := range n.senders {
				own := member.stateAt(s.next).skips()
				skips = lanMask{skips[0] && own[0], skips[1] && own[1]}
			}
			link := frame.Link{Dst: frame.SupervisionAddress(), Src: report.Node, EtherType: frame.TypeSupervision}
			s.run.post(queued{time: s.next, node: n, skips: skips}, &link, report.Append(nil))
		}
	}
}

func newSupervisor(r *Run) *supervisor {
	s := &supervisor{run: r, next: r.spec.begin()}
	for _, n := range r.nodes {
		s.nodes = append(s.nodes, n)
	}
	slices.SortFunc(s.nodes, func(a, b *node) int { return slices.Compare(a.address[:], b.address[:]) })
	return s
}

// lanMask has a flag for LAN A and one for LAN B.
type lanMask [2]bool

func (s *sendState) skips() lanMask {
	return lanMask{s.Paused || s.LAN == "B", s.Paused || s.LAN == "A"}
}

// network takes each frame over one LAN or two.
type network struct {
	protocol frame.Protocol
	lans     []lan
	arrived  queue
	scratch  []byte
}

type lan struct {
	states schedule[lanState]
	random *rand.Rand
}

var protocols = map[string]frame.Protocol{"prp": frame.PRP, "hsr": frame.HSR}

// newNetwork returns nil for a single LAN with no impairment.
func newNetwork(s *spec) *network {
	n := &network{protocol: protocols[s.Network]}
	for _, name := range lanNames[:s.lans()] {
		edits := editsOf(s.Steps, func(st *step) ordered[change[lanState]] { return st.LANs }, name)
		n.lans = append(n.lans, lan{plan(lanState{}, edits), s.random("LAN " + name)})
	}
	if len(n.lans) == 1 && len(n.lans[0].states) == 1 {
		return nil
	}
	return n
}

// carry takes the frames sent in a window, and returns those that arrive in it.
func (n *network) carry(sent *bucket) *bucket {
	for i := range sent.items {
		item := &sent.items[i]
		data := sent.bytes(item)
		var link frame.Link
		payload, _ := link.Decode(data) // whose headers are never damaged
		// PRP gives PTP no trailer, since each LAN has its own path delay.
		if n.protocol == frame.HSR || n.protocol == frame.PRP && link.EtherType != frame.TypePTP {
			link.Protocol = n.protocol
			link.Sequence = item.node.sequence
			item.node.sequence++
		}
		for port, lan := range n.lans {
			state := lan.states.at(item.time)
			if item.skips[port] || state.Cut || state.Loss.hits(lan.random) {
				continue
			}
			link.LAN = frame.LANA
			if (port == 1) != state.Swapped {
				link.LAN = frame.LANB
			}
			n.scratch = link.Append(n.scratch[:0], payload)
			n.arrived.add(queued{time: item.time + int64(state.Delay), port: uint8(port)}, n.scratch)
		}
	}
	return n.arrived.take(sent.window)
}
