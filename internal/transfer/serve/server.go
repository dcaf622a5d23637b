// Package serve shows the stored records, read-only, over SFTP and FTP.
//
// SFTP is served through a library. The FTP server is this package's own. It has only the commands that read, so no
// mistake in a setting can let a client change a record. It shares the users, the audit trail, the connection limits
// and the view of the store with SFTP, and it takes a data connection only from the client's own address.
package serve

import (
	"context"
	"io"
	"log/slog"
	"net"
	"sync/atomic"
	"time"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
)

const (
	loginTimeout  = time.Minute // a person may be typing
	maxLoginTries = 3           // on one connection

	// Handshakes cost processor time before anyone has logged in.
	acceptsPerSecond = 50
)

// Backend is what a server works on.
type Backend struct {
	Store *store.Store
	Users *auth.Users
	Audit *journal.Audit
	Log   *slog.Logger
}

// Stats count from a server's start.
type Stats struct {
	Connections atomic.Int64 // open now
	Refused     atomic.Int64
	Bytes       atomic.Int64 // of records
}

// Server is one listening port.
type Server struct {
	Stats Stats

	backend  Backend
	protocol string
	limits   config.FileServer
	tcp      *tcpserve.Server
}

// sessionFunc serves one connection. It calls loggedIn to lift the time limit on logging in, and ctx ends with the server.
type sessionFunc func(ctx context.Context, s *Server, conn net.Conn, loggedIn func())

func listen(protocol string, limits config.FileServer, backend Backend, talk sessionFunc) (*Server, error) {
	listener, err := net.Listen("tcp", limits.Listen)
	if err != nil {
		return nil, err
	}
	s := &Server{backend: backend, protocol: protocol, limits: limits}
	options := tcpserve.Options{
		MaxConnections: limits.MaxConnections,
		MaxPerAddress:  max(limits.MaxConnections/2, 1), // half are left to other addresses
		PerSecond:      acceptsPerSecond,
		Open:           &s.Stats.Connections,
		Refused:        func(string, error) { s.Stats.Refused.Add(1) },
		Failed:         s.logFailure,
	}
	s.tcp = tcpserve.Serve(listener, options, func(ctx context.Context, conn net.Conn) error {
		loginTimer := time.AfterFunc(loginTimeout, func() { conn.Close() })
		defer loginTimer.Stop()
		talk(ctx, s, conn, func() { loginTimer.Stop() })
		return nil
	})
	return s, nil
}

// Address is where the server listens.
func (s *Server) Address() string { return s.tcp.Address() }

// Close ends every connection.
func (s *Server) Close() error { return s.tcp.Close() }

func (s *Server) logFailure(client string, err error) {
	if client == "" {
		s.backend.Log.Debug("accepting", "error", err)
		return
	}
	s.backend.Log.Error("a connection failed", "client", client, "error", err)
}

// guard runs one of a connection's further goroutines, and logs a panic in it.
func (s *Server) guard(client net.Addr, work func()) {
	err := tcpserve.Guard(func() error {
		work()
		return nil
	})
	if err != nil {
		s.logFailure(client.String(), err)
	}
}

// closeWith closes c when ctx ends or when the result is called.
func closeWith(ctx context.Context, c io.Closer) (closeNow func()) {
	forget := context.AfterFunc(ctx, func() { c.Close() })
	return func() {
		forget()
		c.Close()
	}
}

func ipOf(address net.Addr) net.IP { return address.(*net.TCPAddr).IP }
