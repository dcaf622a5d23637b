package recorder

import (
	"cmp"
	"errors"
	"slices"
	"strconv"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder/internal/timeline"
)

const (
	// quietPathAfter is how long a path without Sampled Values may lack frames while another has them.
	// Supervision frames come every 2 s.
	quietPathAfter = 5 * timeline.Second
	maxNodes       = 1024
)

// network is the paths by which frames arrive, and the PRP and HSR nodes on them.
type network struct {
	*schedule
	events   *eventLog
	namePort func(port int) string // may be nil
	portLANs map[int]frame.LAN

	link              frame.Link // of the frame that is being taken
	malformedByReason map[string]uint64
	paths             []*path
	outgoing          []*path // of the host's own frames, which prove nothing about a network and are never judged
	nodes             []*node
	malformed         burst // of the frames that name no known publisher
	malformedReason   string
}

// path is one port, or one LAN within it.
type path struct {
	port     uint8
	lan      frame.LAN
	protocol frame.Protocol
	outgoing bool
	frames   uint64
	heard    timeline.Time
	// lost counts the samples that only other paths brought; lostWhenHeard is its value at the last frame.
	lost, lostWhenHeard uint64
	redundant           bool // another path has brought the same samples
	failed              bool
	resumed             timeline.Time // the first frame since it failed
	stray               bool          // its frames belong on the other LAN
	strays              burst
}

// streamPath is one stream's share of a path.
type streamPath struct {
	template    template
	path        *path
	received    timeline.Received
	redundant   bool
	lastArrival timeline.CaptureTime
	// apart says that its samples may be other than the preferred path's, and differedAt is when they last were.
	apart      bool
	differedAt timeline.Time
	probe      probe
}

type node struct {
	frame.Supervision
	frames map[*path]uint64
	heard  timeline.Time
}

// pathOf counts the frame whose link was last decoded.
func (n *network) pathOf(f *frame.Frame) *path {
	link := &n.link
	known := &n.paths
	if f.Outgoing {
		known = &n.outgoing
	}
	i := slices.IndexFunc(*known, func(p *path) bool { return p.port == f.Port && p.lan == link.LAN && p.protocol == link.Protocol })
	if i < 0 {
		i = len(*known)
		*known = append(*known, &path{port: f.Port, lan: link.LAN, protocol: link.Protocol, outgoing: f.Outgoing, redundant: link.Protocol != frame.Plain})
	}
	p := (*known)[i]
	p.hear(1, n.timeline.Now)
	return p
}

func (p *path) hear(frames uint64, at timeline.Time) {
	if p.failed && p.resumed == 0 {
		p.resumed = at
	}
	p.frames += frames
	p.heard = max(p.heard, at)
	p.lostWhenHeard = p.lost
}

func (s *svPublisher) pathOn(p *path) *streamPath {
	for _, l := range s.paths {
		if l.path == p {
			return l
		}
	}
	l := &streamPath{path: p}
	l.received.Resize(s.received.Span())
	s.paths = append(s.paths, l)
	return l
}

// markRedundant follows a copy. The host's own copy, as from a bridge, makes no network redundant.
func (s *svPublisher) markRedundant() {
	incoming := 0
	for _, l := range s.paths {
		if !l.path.outgoing {
			incoming++
		}
	}
	for _, l := range s.paths {
		l.redundant = true
		l.path.redundant = l.path.redundant || incoming > 1
	}
}

// settle charges the path with what it lost beyond what the whole stream did.
func (l *streamPath) settle(before timeline.Sample, lostOnAll uint64) {
	lost, _ := l.received.Settle(before)
	if l.redundant && l.path.redundant && lost > lostOnAll {
		l.path.lost += lost - lostOnAll
	}
}

func (n *network) takeSupervision(payload []byte, p *path) error {
	var supervision frame.Supervision
	if err := supervision.Decode(payload); err != nil || p.outgoing {
		return err
	}
	i := slices.IndexFunc(n.nodes, func(known *node) bool { return known.Node == supervision.Node })
	if i < 0 && len(n.nodes) == maxNodes {
		return nil
	}
	if i < 0 {
		i = len(n.nodes)
		n.nodes = append(n.nodes, &node{frames: map[*path]uint64{}})
	}
	n.nodes[i].Supervision = supervision
	n.nodes[i].heard = n.timeline.At(n.now)
	n.nodes[i].frames[p]++
	p.heard = max(p.heard, n.nodes[i].heard)
	return nil
}

func (n *network) portName(port uint8) string {
	if n.namePort != nil {
		return n.namePort(int(port))
	}
	return "port " + strconv.Itoa(int(port))
}

// pathName adds the LAN where one port rightly carries both.
func (n *network) pathName(p *path) string {
	for _, other := range n.paths {
		if other.port == p.port && other.lan != p.lan && other.lan != 0 && p.lan != 0 && !other.stray && !p.stray {
			return n.portName(p.port) + " " + p.lan.String()
		}
	}
	return n.portName(p.port)
}

func (n *network) review() {
	n.findStrays()
	latest := timeline.Time(0)
	for _, p := range n.paths {
		latest = max(latest, p.heard)
	}
	for _, p := range n.paths {
		silence := latest - p.heard
		failed := p.redundant && !p.stray && (silence > quietPathAfter || silence > n.maxDelay && p.lost > p.lostWhenHeard)
		if failed && !p.failed {
			n.events.report(p.heard, Event{Kind: PathFailed, Path: n.pathName(p), Message: message.New("path_silent")})
		} else if !failed && p.failed {
			n.events.report(cmp.Or(p.resumed, p.heard), Event{Kind: PathRestored, Path: n.pathName(p)})
		}
		p.failed = failed
		p.resumed = 0
	}
	count, at := n.malformed.takeDue(n.processedUntil, n.closing())
	if count > 0 {
		n.events.report(at, Event{Kind: FrameMalformed, Reason: n.malformedReason, Message: message.New("frames_of_nobody_malformed", count)})
	}
	if len(n.nodes) == maxNodes {
		n.nodes = slices.DeleteFunc(n.nodes, func(known *node) bool { return n.processedUntil-known.heard > forgetAfter })
	}
}

// findStrays looks for PRP frames on the wrong LAN. A port's own LAN is configured, or that of most of its frames.
// One port alone may be a merged capture, and so carry both.
func (n *network) findStrays() {
	var own [256]*path
	ports := 0
	onLAN := map[frame.LAN]*path{}
	for _, p := range n.paths {
		if p.protocol == frame.PRP && own[p.port] == nil {
			ports++
		}
		if p.protocol == frame.PRP && (own[p.port] == nil || p.frames > own[p.port].frames) {
			own[p.port] = p
		}
	}
	for _, p := range n.paths {
		if p.protocol != frame.PRP {
			continue
		}
		configured := n.portLANs[int(p.port)]
		p.stray = p.lan != cmp.Or(configured, own[p.port].lan) && (ports > 1 || configured != 0)
		if !p.stray && ports == 2 && configured == 0 && onLAN[p.lan] != nil {
			p.stray = true // both ports are on one LAN
		} else if !p.stray {
			onLAN[p.lan] = p
		}
		if p.stray {
			reported := p.strays.total > 0
			p.strays.add(p.frames-p.strays.total, p.heard)
			count, at := p.strays.takeDue(n.processedUntil, !reported)
			if count > 0 {
				n.events.report(at, Event{Kind: WrongLAN, Path: n.portName(p.port), Message: message.New("frames_on_wrong_lan", count, p.lan)})
			}
		}
	}
}

func (n *network) countMalformed(err error) (reason string) {
	if err == nil {
		return ""
	}
	reason = reasonOf(err)
	n.malformedByReason[reason]++
	return reason
}

func reasonOf(err error) string {
	malformed, _ := errors.AsType[frame.Malformed](err)
	return string(malformed)
}

// noteMalformed counts a malformed frame that names no known publisher.
func (n *network) noteMalformed(err error) {
	n.malformedReason = n.countMalformed(err)
	n.malformed.add(1, n.timeline.Now)
}
