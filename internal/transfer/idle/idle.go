// Package idle ends a connection on which nothing moves, however long a slow transfer may take.
package idle

import (
	"net"
	"time"
)

// Limit makes reads and writes fail once neither has begun for that long.
func Limit(conn net.Conn, limit time.Duration) net.Conn { return &limited{conn, limit} }

type limited struct {
	net.Conn
	limit time.Duration
}

// A deadline cannot be set on a closed connection, and then the read or write says so.
func (c *limited) renew() { _ = c.SetDeadline(time.Now().Add(c.limit)) }

func (c *limited) Read(data []byte) (int, error) {
	c.renew()
	return c.Conn.Read(data)
}

func (c *limited) Write(data []byte) (int, error) {
	c.renew()
	return c.Conn.Write(data)
}
