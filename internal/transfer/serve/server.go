// Package serve shows the stored records, read-only, over SFTP and FTP.
package serve

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/config"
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
	listener net.Listener
	stop     context.CancelFunc
	running  sync.WaitGroup

	mu    sync.Mutex
	peers map[string]int
}

// converse serves one connection. It calls loggedIn to lift the time limit on logging in, and ctx ends with the server.
type converse func(ctx context.Context, s *Server, conn net.Conn, loggedIn func())

func listen(protocol string, limits config.FileServer, backend Backend, talk converse) (*Server, error) {
	listener, err := net.Listen("tcp", limits.Listen)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	s := &Server{backend: backend, protocol: protocol, limits: limits, listener: listener, stop: stop, peers: map[string]int{}}
	s.running.Go(func() { s.accept(ctx, talk) })
	return s, nil
}

// Address is where the server listens.
func (s *Server) Address() string { return s.listener.Addr().String() }

// Close ends every connection.
func (s *Server) Close() error {
	s.stop()
	err := s.listener.Close()
	s.running.Wait()
	return err
}

func (s *Server) accept(ctx context.Context, talk converse) {
	pace := rate.NewLimiter(acceptsPerSecond, acceptsPerSecond)
	for {
		conn, err := s.listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			s.backend.Log.Debug("accepting", "error", err)
			time.Sleep(100 * time.Millisecond) // out of descriptors
			continue
		}
		peer := ipOf(conn.RemoteAddr()).String()
		if !s.enter(peer) {
			s.Stats.Refused.Add(1)
			conn.Close()
			continue
		}
		_ = pace.Wait(ctx) // once the server stops, handle closes the connection
		s.running.Go(func() {
			defer s.leave(peer)
			s.handle(ctx, conn, talk)
		})
	}
}

func (s *Server) handle(ctx context.Context, conn net.Conn, talk converse) {
	defer s.survive()
	defer closeWith(ctx, conn)()
	impatience := time.AfterFunc(loginTimeout, func() { conn.Close() })
	defer impatience.Stop()
	talk(ctx, s, conn, func() { impatience.Stop() })
}

// survive keeps a fault in serving one client from ending the recorder.
func (s *Server) survive() {
	if failure := recover(); failure != nil {
		s.backend.Log.Error("a connection failed", "panic", failure, "stack", string(debug.Stack()))
	}
}

// enter leaves half of the connections to other addresses.
func (s *Server) enter(peer string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if int(s.Stats.Connections.Load()) >= s.limits.MaxConnections || s.peers[peer] >= s.limits.MaxConnections/2 {
		return false
	}
	s.Stats.Connections.Add(1)
	s.peers[peer]++
	return true
}

func (s *Server) leave(peer string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.Stats.Connections.Add(-1)
	s.peers[peer]--
	if s.peers[peer] == 0 {
		delete(s.peers, peer)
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
