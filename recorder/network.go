package recorder

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/svrec/svrec/frame"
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
	paths           []*path
	nodes           []*node
	malformed       burst // of the frames that name no known publisher
	malformedReason string
}

// path is one port, or one LAN within it.
type path struct {
	port     uint8
	lan      frame.LAN
	protocol frame.Protocol
	frames   uint64
	heard    int64
	// lost counts the samples that only other paths brought; lostWhenHeard is its value at the last frame.
	lost, lostWhenHeard uint64
	redundant           bool // another path has brought the same samples
	failed              bool
	resumed             int64 // the first frame since it failed
	stray               bool  // its frames belong on the other LAN
	strays              burst
}

// streamPath is one stream's share of a path.
type streamPath struct {
	template  template
	path      *path
	received  timeline.Received
	redundant bool
}

type node struct {
	frame.Supervision
	frames map[*path]uint64
	heard  int64
}

// pathOf counts the frame whose link is in the scratch space.
func (r *Recorder) pathOf(f *frame.Frame) *path {
	link := &r.scratch.link
	n := &r.network
	i := slices.IndexFunc(n.paths, func(p *path) bool { return p.port == f.Port && p.lan == link.LAN && p.protocol == link.Protocol })
	if i < 0 {
		i = len(n.paths)
		n.paths = append(n.paths, &path{port: f.Port, lan: link.LAN, protocol: link.Protocol, redundant: link.Protocol != frame.Plain})
	}
	n.paths[i].hear(1, r.timeline.Now)
	return n.paths[i]
}

func (p *path) hear(frames uint64, at int64) {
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

// settle charges the path with what it lost beyond what the whole stream did.
func (l *streamPath) settle(before int64, lostOnAll uint64) {
	if lost, _ := l.received.Settle(before); l.redundant && lost > lostOnAll {
		l.path.lost += lost - lostOnAll
	}
}

func (r *Recorder) takeSupervision(payload []byte, p *path) error {
	var supervision frame.Supervision
	if err := supervision.Decode(payload); err != nil {
		return err
	}
	n := &r.network
	i := slices.IndexFunc(n.nodes, func(known *node) bool { return known.Node == supervision.Node })
	if i < 0 && len(n.nodes) == maxNodes {
		return nil
	}
	if i < 0 {
		i = len(n.nodes)
		n.nodes = append(n.nodes, &node{frames: map[*path]uint64{}})
	}
	n.nodes[i].Supervision = supervision
	n.nodes[i].heard = r.timeline.At(r.now)
	n.nodes[i].frames[p]++
	p.heard = max(p.heard, n.nodes[i].heard)
	return nil
}

func (r *Recorder) portName(port uint8) string {
	if r.config.PortName != nil {
		return r.config.PortName(int(port))
	}
	return "port " + strconv.Itoa(int(port))
}

// pathName adds the LAN where one port rightly carries both.
func (r *Recorder) pathName(p *path) string {
	for _, other := range r.network.paths {
		if other.port == p.port && other.lan != p.lan && other.lan != 0 && p.lan != 0 && !other.stray && !p.stray {
			return r.portName(p.port) + " " + p.lan.String()
		}
	}
	return r.portName(p.port)
}

func (r *Recorder) reviewPaths() {
	n := &r.network
	r.findStrays()
	latest := int64(0)
	for _, p := range n.paths {
		latest = max(latest, p.heard)
	}
	for _, p := range n.paths {
		silence := latest - p.heard
		failed := p.redundant && !p.stray && (silence > quietPathAfter || silence > r.maxDelay && p.lost > p.lostWhenHeard)
		if failed && !p.failed {
			r.report(p.heard, Event{Kind: PathFailed, Path: r.pathName(p), Detail: "it is silent while another path brings frames"})
		} else if !failed && p.failed {
			r.report(cmp.Or(p.resumed, p.heard), Event{Kind: PathRestored, Path: r.pathName(p)})
		}
		p.failed = failed
		p.resumed = 0
	}
	if count, at := n.malformed.due(r.processedUntil, r.closing()); count > 0 {
		r.report(at, Event{Kind: FrameMalformed, Reason: n.malformedReason, Detail: fmt.Sprintf("%d frames of no known publisher were malformed", count)})
	}
	if len(n.nodes) == maxNodes {
		n.nodes = slices.DeleteFunc(n.nodes, func(known *node) bool { return r.processedUntil-known.heard > forgetAfter })
	}
}

// findStrays looks for PRP frames on the wrong LAN. A port's own LAN is configured, or that of most of its frames.
// One port alone may be a merged capture, and so carry both.
func (r *Recorder) findStrays() {
	var own [256]*path
	ports := 0
	onLAN := map[frame.LAN]*path{}
	for _, p := range r.network.paths {
		if p.protocol == frame.PRP && own[p.port] == nil {
			ports++
		}
		if p.protocol == frame.PRP && (own[p.port] == nil || p.frames > own[p.port].frames) {
			own[p.port] = p
		}
	}
	for _, p := range r.network.paths {
		if p.protocol != frame.PRP {
			continue
		}
		configured := r.config.PortLANs[int(p.port)]
		p.stray = p.lan != cmp.Or(configured, own[p.port].lan) && (ports > 1 || configured != 0)
		if !p.stray && ports == 2 && configured == 0 && onLAN[p.lan] != nil {
			p.stray = true // both ports are on one LAN
		} else if !p.stray {
			onLAN[p.lan] = p
		}
		if p.stray {
			told := p.strays.total > 0
			p.strays.add(p.frames-p.strays.total, p.heard)
			if count, at := p.strays.due(r.processedUntil, !told); count > 0 {
				r.report(at, Event{Kind: WrongLAN, Path: r.portName(p.port), Detail: fmt.Sprintf("%d frames of LAN %v came where they do not belong", count, p.lan)})
			}
		}
	}
}
