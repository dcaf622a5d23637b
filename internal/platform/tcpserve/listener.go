package tcpserve

import (
	"errors"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"
)

// errorPause follows a failed accept. The usual cause, a lack of descriptors, would otherwise spin a processor.
const errorPause = 100 * time.Millisecond

// The reasons for which the limits refuse a client.
var (
	ErrFull        = errors.New("all connections are in use")
	ErrAddressFull = errors.New("its address has too many connections")
)

// Options say who is served. The zero value serves everybody and reports nothing.
type Options struct {
	// Allow returns why a client may not call one of this host's addresses, or nil.
	Allow          func(client, called netip.Addr) error
	MaxConnections int // 0 for no limit
	MaxPerAddress  int // 0 for no limit
	// PerSecond bounds how many connections Serve begins in a second. 0 for no limit.
	PerSecond int
	// Open, if set, is kept at the number of open connections.
	Open *atomic.Int64
	// Refused is told of a client that is turned away, with the error of Allow, ErrFull or ErrAddressFull.
	Refused func(client string, reason error)
	// Failed is told of a handler's error or panic, and, with no client, of a failed accept.
	Failed func(client string, err error)
}

// gate accepts the connections that the options admit.
type gate struct {
	net.Listener
	options Options

	mu        sync.Mutex
	total     int
	byAddress map[netip.Addr]int
}

func newGate(listener net.Listener, options Options) *gate {
	if options.Open == nil {
		options.Open = new(atomic.Int64)
	}
	if options.Refused == nil {
		options.Refused = func(string, error) {}
	}
	if options.Failed == nil {
		options.Failed = func(string, error) {}
	}
	return &gate{Listener: listener, options: options, byAddress: map[netip.Addr]int{}}
}

// next waits for an admitted connection, and fails only when the listener is closed. Calling release frees its place.
func (g *gate) next() (conn net.Conn, release func(), err error) {
	for {
		conn, err := g.Accept()
		if errors.Is(err, net.ErrClosed) {
			return nil, nil, err
		}
		if err != nil {
			g.options.Failed("", err)
			time.Sleep(errorPause)
			continue
		}
		client := addressOf(conn.RemoteAddr())
		refusal := Guard(func() error { return g.admit(client, addressOf(conn.LocalAddr())) })
		if refusal == nil {
			return conn, sync.OnceFunc(func() { g.leave(client) }), nil
		}
		g.options.Refused(conn.RemoteAddr().String(), refusal)
		conn.Close()
	}
}

func (g *gate) admit(client, called netip.Addr) error {
	if g.options.Allow != nil {
		if err := g.options.Allow(client, called); err != nil {
			return err
		}
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if limit := g.options.MaxConnections; limit > 0 && g.total >= limit {
		return ErrFull
	}
	if limit := g.options.MaxPerAddress; limit > 0 && g.byAddress[client] >= limit {
		return ErrAddressFull
	}
	g.total++
	g.byAddress[client]++
	g.options.Open.Add(1)
	return nil
}

func (g *gate) leave(client netip.Addr) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.total--
	g.byAddress[client]--
	if g.byAddress[client] == 0 {
		delete(g.byAddress, client)
	}
	g.options.Open.Add(-1)
}

// addressOf gives an IPv4 client of an IPv6 socket its IPv4 address.
func addressOf(address net.Addr) netip.Addr {
	parsed, _ := netip.ParseAddrPort(address.String())
	return parsed.Addr().Unmap()
}

// Limit applies the options to a listener whose connections another server handles, such as that of net/http.
// Each write has writeLimit, as with LimitWrites. Closing a connection frees its place.
func Limit(listener net.Listener, options Options, writeLimit time.Duration) net.Listener {
	return limitedListener{newGate(listener, options), writeLimit}
}

type limitedListener struct {
	*gate
	writeLimit time.Duration
}

func (l limitedListener) Accept() (net.Conn, error) {
	conn, release, err := l.next()
	if err != nil {
		return nil, err
	}
	return &countedConn{LimitWrites(conn, l.writeLimit), release}, nil
}

type countedConn struct {
	net.Conn
	release func()
}

func (c *countedConn) Close() error {
	c.release()
	return c.Conn.Close()
}
