package ebpf

import (
	"errors"
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/platform/rawsock"
)

// stampToRing is allowed between a frame's timestamp and its showing in the ring.
const stampToRing = int64(2 * time.Millisecond)

// port is one interface.
type port struct {
	socket  *rawsock.Socket
	number  uint8
	options Options
	notify  func(string)
	ring    ring
	filter  *filter // nil for a classic one
	clock   cardClock
	stats   Stats
	joined  int // the interface whose multicast is open
	failure string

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
		err = errors.New("eBPF needs the capability CAP_BPF")
	}
	p.notice("using a classic filter, which cannot thin unsubscribed streams: %v", err)
	p.stats.Filter = "classic"
	return attachClassic(p.socket.FD, p.socket.Loopback)
}

// join starts receiving from an interface. The kernel undoes the memberships when the socket closes.
func (p *port) join(index int) error {
	memberships := []uint16{unix.PACKET_MR_ALLMULTI, unix.PACKET_MR_PROMISC}
	if p.options.MulticastOnly {
		memberships = memberships[:1]
	}
	for _, kind := range memberships {
		// An interface that was renamed still holds the old membership.
		old := unix.PacketMreq{Ifindex: int32(p.joined), Type: kind}
		_ = unix.SetsockoptPacketMreq(p.socket.FD, unix.SOL_PACKET, unix.PACKET_DROP_MEMBERSHIP, &old)
		request := unix.PacketMreq{Ifindex: int32(index), Type: kind}
		if err := unix.SetsockoptPacketMreq(p.socket.FD, unix.SOL_PACKET, unix.PACKET_ADD_MEMBERSHIP, &request); err != nil {
			return fmt.Errorf("opening multicast reception: %w", err)
		}
	}
	p.joined = index
	p.clock.close()
	if !p.options.SoftwareTimestamps {
		if err := p.clock.open(p.socket); err != nil {
			p.notice("using software timestamps, though the card has its own: %v", err)
		}
	}
	if err := p.socket.Bind(index, unix.ETH_P_ALL); err != nil {
		return fmt.Errorf("binding the socket: %w", err)
	}
	return nil
}

// watch follows the link, and moves to a new interface of the same name.
func (p *port) watch() {
	index, up, err := p.socket.Look()
	if err == nil && index != p.socket.Bound() {
		if err := p.join(index); err == nil {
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
	case up == p.stats.Up:
	case up:
		p.notice("the link is up")
	case err != nil:
		p.notice("the interface is gone")
	default:
		p.notice("the link is down")
	}
	p.stats.Up = up
	p.stats.Timestamps = "software"
	p.clock.measure()
	if p.clock.inUse {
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
	p.clock.close()
	return errors.Join(p.ring.close(), p.socket.Close(), p.filter.close())
}
