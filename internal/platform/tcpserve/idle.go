package tcpserve

import (
	"net"
	"time"
)

// LimitIdle makes reads and writes fail once neither has begun for that long, however long a slow transfer may take.
func LimitIdle(conn net.Conn, limit time.Duration) net.Conn { return &idleConn{conn, limit} }

type idleConn struct {
	net.Conn
	limit time.Duration
}

// A deadline cannot be set on a closed connection, and then the read or write says so.
func (c *idleConn) renew() { _ = c.SetDeadline(time.Now().Add(c.limit)) }

func (c *idleConn) Read(data []byte) (int, error) {
	c.renew()
	return c.Conn.Read(data)
}

func (c *idleConn) Write(data []byte) (int, error) {
	c.renew()
	return c.Conn.Write(data)
}

// LimitWrites gives each write that long, so that a slow download lasts and a stuck one ends.
func LimitWrites(conn net.Conn, limit time.Duration) net.Conn { return &writeLimitedConn{conn, limit} }

type writeLimitedConn struct {
	net.Conn
	limit time.Duration
}

func (c *writeLimitedConn) Write(data []byte) (int, error) {
	if err := c.SetWriteDeadline(time.Now().Add(c.limit)); err != nil {
		return 0, err
	}
	return c.Conn.Write(data)
}
