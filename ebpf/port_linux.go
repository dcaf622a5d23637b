package ebpf

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/platform/rawsock"
)

// stampToRing is allowed between a frame's timestamp and its showing in the ring.
const stampToRing = int64(2 * time.Millisecond)

// port is one interface.
type port struct {
	socket      *rawsock.Socket
	number      uint8
	options     Options
	notify      func(string)
	ring        ring
	filter      *filter // nil for a classic one
	clock       cardClock
	putCardBack func() error // nil unless the card was asked to stamp all frames
	stats       Stats
	joined      int // the interface whose multicast is open
	failure     string
	watched     time.Time
	flowing     bool // frames have come within the present round of watching

	frames   []frame.Frame // of the block that is held
	pending  []frame.Frame // those not yet handed on
	complete int64         // no frame before this is still to come from the ring
}

func openPort(name string, number uint8, options Options, notify func(string)) (*port, error) {
	socket, err := rawsock.Open(name)
	if err != nil {
		return nil, err
	}
	p := &port{socket: socket, number: number, options: options, notify: notify, complete: time.Now().UnixNano()}
	p.stats = Stats{Interface: name, Up: true}
	// The socket receives nothing until the ring and the filter are in place.
	for _, step := range []func() error{p.openRing, p.openFilter, func() error { return p.join(socket.Bound()) }} {
		if err := step(); err != nil {
			p.close()
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	p.watch()
	return p, nil
}

func (p *port) notice(format string, args ...any) {
	p.notify(p.socket.Name + ": " + fmt.Sprintf(format, args...))
}

func (p *port) openRing() error { return p.ring.open(p.socket.FD, p.options.RingSize) }

func (p *port) openFilter() (err error) {
	p.filter, err = newFilter(p.socket.FD, p.socket.Loopback)
	if err == nil {
		p.stats.Filter = "ebpf"
		return nil
	}
	if errors.Is(err, os.ErrPermission) {
		err = errors.New("eBPF needs the capability CAP_BPF, and before Linux 5.11 a memory lock limit of some MiB")
	}
	p.notice("using a classic filter, which cannot thin unsubscribed streams: %v", err)
	p.stats.Filter = "classic"
	return attachClassic(p.socket.FD, p.socket.Loopback)
}

// standardGroups are PTP's two addresses, and the usual one of PRP and HSR supervision.
var standardGroups = []frame.MAC{{0x01, 0x1B, 0x19, 0, 0, 0}, {0x01, 0x80, 0xC2, 0, 0, 0x0E}, {0x01, 0x15, 0x4E, 0, 0x01, 0}}

// memberships lists the single groups last, since the capture can do without them.
func (o Options) memberships() []unix.PacketMreq {
	all := []unix.PacketMreq{{Type: unix.PACKET_MR_ALLMULTI}}
	if !o.MulticastOnly {
		all = append(all, unix.PacketMreq{Type: unix.PACKET_MR_PROMISC})
	}
	for _, group := range slices.Concat(standardGroups, o.Groups) {
		request := unix.PacketMreq{Type: unix.PACKET_MR_MULTICAST, Alen: uint16(len(group))}
		copy(request.Address[:], group[:])
		if isMulticast := group[0]&1 != 0; isMulticast && !slices.Contains(all, request) {
			all = append(all, request)
		}
	}
	return all
}

// join starts receiving from an interface. The kernel undoes the memberships when the socket closes.
func (p *port) join(index int) error {
	for _, request := range p.options.memberships() {
		// An interface that was renamed still holds the old membership.
		request.Ifindex = int32(p.joined)
		_ = unix.SetsockoptPacketMreq(p.socket.FD, unix.SOL_PACKET, unix.PACKET_DROP_MEMBERSHIP, &request)
		request.Ifindex = int32(index)
		err := unix.SetsockoptPacketMreq(p.socket.FD, unix.SOL_PACKET, unix.PACKET_ADD_MEMBERSHIP, &request)
		if err != nil && request.Type == unix.PACKET_MR_MULTICAST {
			p.notice("cannot join %v or the groups after it, which matters only where all-multicast is denied: %v", frame.MAC(request.Address[:]), err)
			break
		}
		if err != nil {
			return fmt.Errorf("opening multicast reception: %w", err)
		}
	}
	p.joined = index
	p.useSoftwareStamps()
	if !p.options.SoftwareTimestamps {
		if err := p.useCardStamps(index); err != nil {
			p.notice("using software timestamps, not the card's: %v", err)
			p.useSoftwareStamps()
		}
	}
	if err := p.socket.Bind(index, unix.ETH_P_ALL); err != nil {
		return fmt.Errorf("binding the socket: %w", err)
	}
	return nil
}

func (p *port) needsWatching(now time.Time) bool {
	return !p.flowing || !p.stats.Up || p.clock.device != nil || now.Sub(p.watched) >= watchFlowingEvery
}

// watch follows the link, and moves to a new interface of the same name.
func (p *port) watch() {
	link, err := p.socket.Look()
	up := link.Running
	disabled := err == nil && !link.Enabled
	if err == nil && link.Index != p.socket.Bound() {
		if err := p.join(link.Index); err == nil {
			p.failure = ""
			p.notice("the interface was created anew")
		} else {
			up = false
			if err.Error() != p.failure {
				p.failure = err.Error()
				p.notice("%v", err)
			}
		}
	}
	switch {
	case up == p.stats.Up && disabled == p.stats.Disabled:
	case up:
		p.notice("the link is up")
	case err != nil:
		p.notice("the interface is gone")
	case disabled:
		p.notice("the interface is administratively down")
	default:
		p.notice("the link is down")
	}
	p.stats.Up = up
	p.stats.Disabled = disabled
	if p.clock.device != nil && p.clock.discredited() {
		p.notice("using software timestamps from now on: the card's are implausible")
		p.useSoftwareStamps()
	}
	p.stats.Timestamps = "software"
	p.clock.measure()
	if p.clock.inUse && p.clock.device != nil {
		p.stats.Timestamps = "hardware"
	}
	p.count()
}

// count folds in the kernel's counters, which are 32 bits wide and reset when read.
func (p *port) count() {
	if counts, err := unix.GetsockoptTpacketStatsV3(p.socket.FD, unix.SOL_PACKET, unix.PACKET_STATISTICS); err == nil {
		p.stats.Frames += uint64(counts.Packets - counts.Drops)
		p.stats.Dropped += uint64(counts.Drops)
	}
}

// refill takes the next block once the last is handed on. The time now must have been read before the call.
func (p *port) refill(now int64) {
	for len(p.pending) == 0 {
		p.ring.release()
		ready, filling := p.ring.peek()
		if !ready {
			if !filling {
				p.complete = now - stampToRing
			}
			return
		}
		p.frames = p.ring.take(p.frames[:0], p.number, &p.clock)
		p.pending = p.frames
		if len(p.frames) > 0 {
			p.flowing = true
			p.complete = p.frames[len(p.frames)-1].Time
		}
	}
}

// earliestNextFrame is the earliest time that the port's next frame can have.
func (p *port) earliestNextFrame() int64 {
	if len(p.pending) > 0 {
		return p.pending[0].Time
	}
	return p.complete
}

func (p *port) subscribe(streams []Stream) error {
	if p.filter == nil {
		return nil
	}
	if err := p.filter.attach(streams); err != nil {
		// The last subscription may leave out a stream that is wanted now, so fall back on passing everything.
		return errors.Join(fmt.Errorf("%s: cannot thin unsubscribed streams: %w", p.socket.Name, err), p.filter.attach(nil))
	}
	return nil
}

func (p *port) close() error {
	p.useSoftwareStamps()
	return errors.Join(p.ring.close(), p.socket.Close(), p.filter.close())
}
