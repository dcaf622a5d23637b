// Package input receives one C37.118 stream over TCP or UDP. It reconnects and follows a changed configuration.
package input

import (
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/message"
)

const (
	tickEvery  = 250 * time.Millisecond
	firstPause = 100 * time.Millisecond
	lastPause  = time.Second
)

// Options say where the stream comes from.
type Options struct {
	// Address takes the commands, over TCP unless UDP is set. Without it the device sends unasked.
	Address string
	UDP     bool
	// Listen is the local UDP address for data, unicast or multicast. With TCP commands it takes the data only.
	Listen string
	// Called makes Listen a TCP address, to which the device connects.
	Called    bool
	Interface string // on which a multicast group is joined; empty follows the routes
	// Unavailable, if set, is told why Listen cannot be had, and is called with nil once it can.
	Unavailable func(error)
	Allows      func(netip.Addr) bool // senders that may send unasked
	IDCode      uint16
	Config3     bool
	Timeout     time.Duration // without data, before the link is taken for lost
}

// Handler takes what arrives. Its methods must not wait. All but Refused are called one at a time.
type Handler interface {
	// Configured precedes the samples of each new configuration.
	Configured(*c37118.Config)
	Sample(c37118.Sample)
	Header(text string)
	// OffGrid tells that timestamps have begun to miss the reporting instants of the configuration.
	OffGrid()
	// Failed tells why the device is not reached, or no longer.
	Failed(error)
	// Refused tells why bytes were thrown away.
	Refused(error)
}

// Input is a running receiver.
type Input struct {
	options Options
	handler Handler
	local
	config *c37118.Config
	coarse *c37118.Config // the CFG-2 of the same stream, where config is a CFG-3 that tells more
	// spareConfig3 is set after a session that ended with CFG-3 unanswered: some devices hang up at the request.
	spareConfig3 bool
	current      atomic.Pointer[session]
	stop         context.CancelFunc
	running      sync.WaitGroup
}

// Start begins to receive. A local address that cannot be had is tried again, like a device that does not answer.
func Start(o Options, handler Handler) *Input {
	in := &Input{options: o, handler: handler}
	_ = in.openLocal() // so that the port is open on return; run reports a failure
	var ctx context.Context
	ctx, in.stop = context.WithCancel(context.Background())
	in.running.Go(func() { in.run(ctx) })
	return in
}

// Close tells the device to stop and ends the input. The handler is not called afterwards.
func (in *Input) Close() {
	in.stop()
	in.running.Wait()
}

func (in *Input) run(ctx context.Context) {
	defer in.closeLocal()
	for pause := firstPause; ; pause = min(2*pause, lastPause) {
		began := time.Now()
		err := tcpserve.Guard(func() error { return in.connect(ctx) })
		if ctx.Err() != nil {
			return
		}
		in.handler.Failed(err)
		if time.Since(began) > in.options.Timeout {
			pause = firstPause
		}
		if in.options.Address != "" || in.unavailable {
			select {
			case <-ctx.Done():
			case <-time.After(pause):
			}
		}
	}
}

// connect runs one session until it fails.
func (in *Input) connect(ctx context.Context) error {
	if err := in.openLocal(); err != nil {
		return err
	}
	if in.multicast {
		defer in.closeLocal() // the membership is lost with its interface, so each attempt joins anew
	}
	if in.options.Called {
		return in.takeCall(ctx)
	}
	if in.options.Address == "" {
		return in.await(ctx, in.begin(nil, in.options.Allows))
	}
	network := "tcp"
	if in.options.UDP {
		network = "udp" // only finds the address: the device may answer from another port, so commands go by our socket
	}
	conn, err := (&net.Dialer{Timeout: in.options.Timeout}).DialContext(ctx, network, in.options.Address)
	if err != nil {
		return err
	}
	defer conn.Close()
	device, err := netip.ParseAddrPort(conn.RemoteAddr().String())
	if err != nil {
		return err
	}
	isDevice := func(sender netip.Addr) bool { return sender == device.Addr() }
	if in.options.UDP {
		socket := in.socket
		return in.await(ctx, in.begin(func(frame []byte) { _, _ = socket.WriteToUDPAddrPort(frame, device) }, isDevice))
	}
	// A failed write shows as a failed read, or as silence.
	return in.readStream(ctx, conn, in.begin(func(frame []byte) { _, _ = conn.Write(frame) }, isDevice))
}

// await runs a session whose frames all come by UDP.
func (in *Input) await(ctx context.Context, s *session) error {
	defer s.end()
	ticker := time.NewTicker(tickEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case now := <-ticker.C:
			if err := s.tick(now); err != nil {
				return err
			}
		}
	}
}

// readStream uses the read deadline as its tick, so that a frame costs no timer and no second goroutine.
func (in *Input) readStream(ctx context.Context, conn net.Conn, s *session) error {
	defer s.end()
	splitter := c37118.Splitter{IDCode: in.options.IDCode}
	buffer := make([]byte, 8<<10)
	for ctx.Err() == nil {
		now := time.Now()
		err := errors.Join(conn.SetReadDeadline(now.Add(tickEvery)), conn.SetWriteDeadline(now.Add(in.options.Timeout)))
		for err == nil {
			var n int
			n, err = conn.Read(buffer)
			if n > 0 {
				splitter.Feed(buffer[:n])
				err = s.receive(&splitter, time.Now())
			}
		}
		if errors.Is(err, io.EOF) {
			return message.New("pdc_device_closed").Err()
		}
		if !errors.Is(err, os.ErrDeadlineExceeded) {
			return err
		}
		if err := s.tick(time.Now()); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (in *Input) readDatagrams(socket *net.UDPConn) {
	splitter := c37118.Splitter{IDCode: in.options.IDCode}
	buffer := make([]byte, 1<<16)
	for {
		n, sender, err := socket.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		s := in.current.Load()
		if err != nil || s == nil {
			continue
		}
		err = tcpserve.Guard(func() error {
			if address := sender.Addr().Unmap(); !s.accepts(address) {
				s.refuse(message.New("pdc_foreign_datagram", address).Err())
				return nil
			}
			splitter.Feed(buffer[:n])
			return s.receive(&splitter, time.Now())
		})
		if errors.As(err, new(*tcpserve.PanicError)) {
			s.refuse(err)
		}
		if err != nil {
			splitter = c37118.Splitter{IDCode: in.options.IDCode} // there is no connection to end
		}
	}
}
