// Package output serves one C37.118 stream to its receivers, over TCP or UDP.
package output

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/message"
)

const (
	maxReceivers = 64
	maxDamage    = 100       // false starts from one receiver
	sendBuffer   = 256 << 10 // a larger one would hide a stalled receiver for minutes
)

// Options describe the stream and who gets it.
type Options struct {
	Listen string // takes commands, over TCP unless UDP is set
	UDP    bool
	SendTo []string // get the stream by UDP unasked
	Allows func(netip.Addr) bool
	IDCode uint16
	// Version is that of the frames, where a sample has none of its own.
	Version  uint8
	Header   string
	Encoding c37118.Encoding
	// Forwards, if set, tells whether the stream is a device's own. Its scales may then be beyond what CFG-2 can state.
	Forwards func() bool
	// Config returns what the stream holds now, or nil if that is not yet known.
	Config func() *c37118.Config
	// Patience is how long a receiver may take no bytes before it is dropped.
	Patience time.Duration
	Report   func(Event)
}

// Event is a change among the receivers.
type Event struct {
	Kind     EventKind
	Receiver string
	Err      error
}

// EventKind is what happened to a receiver.
type EventKind int

// The kinds of Event.
const (
	Connected EventKind = iota
	Left
	Dropped
	Refused // the receiver, or one of its requests
)

// Output is a running server.
type Output struct {
	options Options
	tcp     *tcpserve.Server
	socket  *net.UDPConn
	running sync.WaitGroup

	mu        sync.Mutex
	receivers []*receiver
	closed    bool
}

// Start opens the output's sockets.
func Start(options Options) (*Output, error) {
	o := &Output{options: options}
	if err := o.open(); err != nil {
		o.Close()
		return nil, err
	}
	return o, nil
}

func (o *Output) open() error {
	switch {
	case o.options.Listen == "":
	case o.options.UDP:
		conn, err := net.ListenPacket("udp", o.options.Listen)
		if err != nil {
			return err
		}
		o.socket = conn.(*net.UDPConn)
		o.running.Go(o.readDatagrams)
	default:
		listener, err := net.Listen("tcp", o.options.Listen)
		if err != nil {
			return err
		}
		o.tcp = tcpserve.Serve(listener, tcpserve.Options{Allow: o.allow, Refused: o.reportRefusal, Failed: o.reportRefusal}, o.serveTCP)
	}
	for _, target := range o.options.SendTo {
		address, err := net.ResolveUDPAddr("udp", target)
		if err != nil {
			return err
		}
		conn, err := net.ListenUDP("udp", nil)
		if err != nil {
			return err
		}
		r := o.newReceiver(target, datagrams(conn, address), func() { conn.Close() })
		r.unasked = true
		r.streaming.Store(true)
		o.admit(r)
	}
	return nil
}

func datagrams(conn *net.UDPConn, to *net.UDPAddr) func([]byte) error {
	return func(frame []byte) error {
		_, err := conn.WriteToUDP(frame, to)
		return err
	}
}

// Address returns where commands are taken, or "".
func (o *Output) Address() string {
	switch {
	case o.tcp != nil:
		return o.tcp.Address()
	case o.socket != nil:
		return o.socket.LocalAddr().String()
	}
	return ""
}

// Send queues a data frame for every receiver that has asked for data. It never waits.
func (o *Output) Send(sample c37118.Sample) {
	o.mu.Lock()
	defer o.mu.Unlock()
	var frame []byte
	for _, r := range o.receivers {
		if !r.streaming.Load() {
			continue
		}
		if frame == nil {
			frame = o.encode(sample)
		}
		r.enqueue(item{frame: frame, config: sample.Config})
	}
}

func (o *Output) encode(sample c37118.Sample) []byte {
	frame := c37118.Frame{Version: sample.Version, IDCode: o.options.IDCode, Quality: sample.Quality, Body: sample.Body}
	if frame.Version == 0 {
		frame.Version = o.options.Version
		if frame.Version == c37118.Version2005 {
			frame.Body = withStat(frame.Body, sample.Config, 0, c37118.Since2011)
		}
	}
	return frame.At(sample.Time, sample.Config.TimeBase).Append(make([]byte, 0, len(frame.Body)+c37118.Overhead))
}

// withStat returns a copy of a body with bits changed in every STAT.
func withStat(body []byte, config *c37118.Config, set, unset c37118.Stat) []byte {
	body = slices.Clone(body)
	block := body
	for i := range config.PMUs {
		if stat := c37118.StatOf(block); stat != c37118.Undefined {
			(stat&^unset | set).Put(block)
		}
		block = block[config.PMUs[i].Size():]
	}
	return body
}

// Receiver is the state of one receiver.
type Receiver struct {
	Address   string    `json:"address"`
	Since     time.Time `json:"since"`
	Streaming bool      `json:"streaming"`
	Frames    uint64    `json:"frames"`
}

// Receivers lists who is connected.
func (o *Output) Receivers() []Receiver {
	o.mu.Lock()
	defer o.mu.Unlock()
	list := make([]Receiver, len(o.receivers))
	for i, r := range o.receivers {
		list[i] = Receiver{r.address, r.since.UTC(), r.streaming.Load(), r.frames.Load()}
	}
	return list
}

// Close ends all connections.
func (o *Output) Close() {
	if o.socket != nil {
		o.socket.Close()
	}
	o.mu.Lock()
	o.closed = true
	for _, r := range o.receivers {
		r.end(nil)
	}
	o.mu.Unlock()
	if o.tcp != nil {
		o.tcp.Close()
	}
	o.running.Wait()
}

// admit starts a receiver. A full list gives up its oldest idle one, or for UDP, where nobody says goodbye, its oldest.
func (o *Output) admit(r *receiver) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.receivers) >= maxReceivers {
		i := slices.IndexFunc(o.receivers, func(r *receiver) bool { return !r.streaming.Load() })
		if i < 0 && o.options.UDP {
			i = slices.IndexFunc(o.receivers, func(r *receiver) bool { return !r.unasked })
		}
		if i >= 0 {
			o.receivers[i].end(message.New("pdc_receiver_displaced").Err())
			o.receivers = slices.Delete(o.receivers, i, i+1)
		}
	}
	if o.closed || len(o.receivers) >= maxReceivers {
		r.end(nil)
		o.report(Refused, r.address, message.New("pdc_too_many_receivers", maxReceivers).Err())
		return false
	}
	o.receivers = append(o.receivers, r)
	o.running.Go(func() { o.serve(r) })
	return true
}

func (o *Output) serve(r *receiver) {
	o.report(Connected, r.address, nil)
	r.end(tcpserve.Protect(r.run))
	o.mu.Lock()
	o.receivers = slices.DeleteFunc(o.receivers, func(other *receiver) bool { return other == r })
	o.mu.Unlock()
	if r.reason != nil {
		o.report(Dropped, r.address, r.reason)
	} else {
		o.report(Left, r.address, nil)
	}
}

func (o *Output) report(kind EventKind, receiver string, err error) {
	o.options.Report(Event{kind, receiver, err})
}

func (o *Output) reportRefusal(receiver string, reason error) { o.report(Refused, receiver, reason) }

func (o *Output) allow(client, _ netip.Addr) error {
	if !o.options.Allows(client) {
		return message.New("pdc_not_allowed").Err()
	}
	return nil
}

// serveTCP reads a receiver's commands, while another goroutine writes to it.
func (o *Output) serveTCP(_ context.Context, conn net.Conn) error {
	if tcp, ok := conn.(*net.TCPConn); ok {
		_ = tcp.SetWriteBuffer(sendBuffer) // a hint
	}
	writer := tcpserve.LimitWrites(conn, o.options.Patience)
	r := o.newReceiver(conn.RemoteAddr().String(), func(frame []byte) error {
		_, err := writer.Write(frame)
		return err
	}, func() { conn.Close() })
	admitted := o.admit(r)
	if admitted {
		r.end(tcpserve.Guard(func() error { return r.readCommands(conn) }))
	}
	return nil
}

func (o *Output) readDatagrams() {
	buffer := make([]byte, 2048)
	for {
		n, sender, err := o.socket.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			continue
		}
		err = tcpserve.Guard(func() error { return o.obeyDatagram(buffer[:n], sender) })
		if err != nil {
			o.report(Refused, sender.String(), err)
		}
	}
}

func (o *Output) obeyDatagram(data []byte, sender netip.AddrPort) error {
	if err := o.allow(sender.Addr().Unmap(), netip.Addr{}); err != nil {
		return err
	}
	for len(data) > 0 {
		frame, err := c37118.Parse(data)
		if err != nil {
			return err
		}
		data = data[len(frame.Body)+c37118.Overhead:]
		if code, ok := o.command(frame, sender.String()); ok {
			o.peer(sender).obey(code)
		}
	}
	return nil
}

// command returns the code of a frame that is a command to this stream.
func (o *Output) command(frame c37118.Frame, sender string) (uint16, bool) {
	code, err := frame.Code()
	if err == nil && frame.IDCode != o.options.IDCode {
		err = message.New("pdc_command_wrong_idcode", frame.IDCode, o.options.IDCode).Err()
	}
	if err != nil {
		o.report(Refused, sender, err)
	}
	return code, err == nil
}

func (o *Output) peer(sender netip.AddrPort) *receiver {
	address := net.UDPAddrFromAddrPort(sender)
	o.mu.Lock()
	for _, r := range o.receivers {
		if !r.unasked && r.address == address.String() {
			o.mu.Unlock()
			return r
		}
	}
	o.mu.Unlock()
	r := o.newReceiver(address.String(), datagrams(o.socket, address), func() {})
	o.admit(r)
	return r
}
