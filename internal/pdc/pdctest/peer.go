package pdctest

import (
	"errors"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
)

// Peer is either end of a C37.118 connection, worked step by step from a test.
type Peer struct {
	net.Conn
	IDCode uint16
	Config *c37118.Config // the last that came
	Log    Dialogue

	t        testing.TB
	splitter c37118.Splitter
	configs  c37118.ConfigReader
}

// Dial connects a receiver to an output.
func Dial(t testing.TB, network, address string, idCode uint16) *Peer {
	t.Helper()
	conn, err := net.Dial(network, address)
	Must(t, err)
	return NewPeer(t, conn, idCode)
}

// Listen opens a device's port on loopback.
func Listen(t testing.TB) *net.TCPListener {
	t.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	Must(t, err)
	t.Cleanup(func() { listener.Close() })
	return listener
}

// Accept takes a call as a device.
func Accept(t testing.TB, listener *net.TCPListener, idCode uint16) *Peer {
	t.Helper()
	Must(t, listener.SetDeadline(time.Now().Add(Patience)))
	conn, err := listener.Accept()
	Must(t, err)
	return NewPeer(t, conn, idCode)
}

// Serve takes a call, gives the configuration, and returns once it is asked for data.
func Serve(t testing.TB, listener *net.TCPListener, idCode uint16, config *c37118.Config) *Peer {
	t.Helper()
	p := Accept(t, listener, idCode)
	p.Await(c37118.SendConfig2)
	p.Send(ConfigFrames(t, idCode, c37118.Config2, config))
	p.Await(c37118.Start)
	return p
}

// NewPeer takes over a connection.
func NewPeer(t testing.TB, conn net.Conn, idCode uint16) *Peer {
	t.Cleanup(func() { conn.Close() })
	return &Peer{Conn: conn, IDCode: idCode, t: t, splitter: c37118.Splitter{IDCode: idCode}}
}

// Send writes bytes.
func (p *Peer) Send(data []byte) {
	p.t.Helper()
	_, err := p.Write(data)
	Must(p.t, err)
	p.Log = append(p.Log, Turn{Data: data})
}

// Command sends commands.
func (p *Peer) Command(codes ...uint16) {
	p.t.Helper()
	for _, code := range codes {
		p.Send(c37118.NewCommand(p.IDCode, code, time.Now()).Append(nil))
	}
}

// Frame returns the next frame, and takes note if it is a configuration.
func (p *Peer) Frame() c37118.Frame {
	p.t.Helper()
	frame, err := p.splitter.Next()
	for errors.Is(err, c37118.ErrIncomplete) {
		Must(p.t, p.SetReadDeadline(time.Now().Add(Patience)))
		buffer := make([]byte, 1<<16)
		n, readErr := p.Read(buffer)
		Must(p.t, readErr)
		p.Log = append(p.Log, Turn{Reply: true, Data: slices.Clone(buffer[:n])})
		p.splitter.Feed(buffer[:n])
		frame, err = p.splitter.Next()
	}
	Must(p.t, err)
	if frame.Kind == c37118.Config2 || frame.Kind == c37118.Config3 {
		config, err := p.configs.Read(frame)
		Must(p.t, err)
		if config != nil {
			p.Config = config
		}
	}
	frame.Body = slices.Clone(frame.Body)
	return frame
}

// Await skips commands until the given one.
func (p *Peer) Await(code uint16) {
	p.t.Helper()
	for {
		if got, _ := p.Frame().Code(); got == code {
			return
		}
	}
}

// Subscribe asks for CFG-2 and for data. The header's answer shows that the output has taken both commands.
func (p *Peer) Subscribe() *Peer {
	p.t.Helper()
	p.Command(c37118.SendConfig2, c37118.Start, c37118.SendHeader)
	for kind := c37118.Data; kind != c37118.Header; {
		kind = p.Frame().Kind
	}
	return p
}

// Data returns the next data frame with its values.
func (p *Peer) Data() (c37118.Frame, []c37118.Values) {
	p.t.Helper()
	for {
		if frame := p.Frame(); frame.Kind == c37118.Data {
			if len(frame.Body) != p.Config.Size() {
				p.t.Fatalf("a frame has %d bytes, and its configuration describes %d", len(frame.Body), p.Config.Size())
			}
			return frame, Decode(p.Config, frame.Body)
		}
	}
}
