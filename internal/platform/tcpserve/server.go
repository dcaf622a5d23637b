// Package tcpserve is the accept loop of every TCP server in svrec. It applies an allow list and limits, outlasts
// a failed accept, and keeps a panic within the connection that caused it.
package tcpserve

import (
	"context"
	"net"
	"sync"

	"golang.org/x/time/rate"
)

// Handler serves one connection, on a goroutine of its own. The connection is closed when the handler returns,
// and when ctx ends, which it does with the server. Any other goroutine that it starts must use Guard.
type Handler func(ctx context.Context, conn net.Conn) error

// Server is a listener with its connections.
type Server struct {
	gate    *gate
	stop    context.CancelFunc
	running sync.WaitGroup
}

// Serve serves on listener, which it owns, until Close.
func Serve(listener net.Listener, options Options, handler Handler) *Server {
	ctx, stop := context.WithCancel(context.Background())
	s := &Server{gate: newGate(listener, options), stop: stop}
	s.running.Go(func() { s.accept(ctx, handler) })
	return s
}

// Address is where the server listens.
func (s *Server) Address() string { return s.gate.Addr().String() }

// Close ends every connection, and waits for the handlers.
func (s *Server) Close() error {
	s.stop()
	err := s.gate.Close()
	s.running.Wait()
	return err
}

func (s *Server) accept(ctx context.Context, handler Handler) {
	pace := rate.NewLimiter(rate.Inf, 0)
	if perSecond := s.gate.options.PerSecond; perSecond > 0 {
		pace = rate.NewLimiter(rate.Limit(perSecond), perSecond)
	}
	for {
		conn, release, err := s.gate.next()
		if err != nil {
			return
		}
		_ = pace.Wait(ctx) // it fails only as the server stops, and then handle closes the connection
		s.running.Go(func() {
			defer conn.Close()
			defer release() // before the client sees the end, so that it can call again at once
			s.handle(ctx, conn, handler)
		})
	}
}

func (s *Server) handle(ctx context.Context, conn net.Conn, handler Handler) {
	forget := context.AfterFunc(ctx, func() { conn.Close() })
	defer forget()
	err := Guard(func() error { return handler(ctx, conn) })
	if err != nil {
		s.gate.options.Failed(conn.RemoteAddr().String(), err)
	}
}
