package service

import (
	"net"
	"sync"
	"time"
)

const (
	maxConnections = 512
	maxPerAddress  = 128
	writeTimeout   = time.Minute // of one write, so a slow download lasts and a stuck one ends
)

// limitedListener hangs up at once on connections beyond its limits.
type limitedListener struct {
	net.Listener
	mu    sync.Mutex
	total int
	open  map[string]int
}

func limitListener(listener net.Listener) net.Listener {
	return &limitedListener{Listener: listener, open: map[string]int{}}
}

func (l *limitedListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		address, _, _ := net.SplitHostPort(conn.RemoteAddr().String())
		if l.enter(address) {
			return &limitedConn{conn, sync.OnceFunc(func() { l.leave(address) })}, nil
		}
		conn.Close()
	}
}

func (l *limitedListener) enter(address string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.total >= maxConnections || l.open[address] >= maxPerAddress {
		return false
	}
	l.total++
	l.open[address]++
	return true
}

func (l *limitedListener) leave(address string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.total--
	l.open[address]--
	if l.open[address] == 0 {
		delete(l.open, address)
	}
}

type limitedConn struct {
	net.Conn
	leave func()
}

func (c *limitedConn) Write(data []byte) (int, error) {
	if err := c.SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil {
		return 0, err
	}
	return c.Conn.Write(data)
}

func (c *limitedConn) Close() error {
	c.leave()
	return c.Conn.Close()
}
