package iec104

import (
	"errors"
	"io"
	"net"
	"net/netip"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc/pdctest"
	"github.com/svrec/svrec/internal/platform/tcpserve"
)

// faultyListener's first connection panics in a read or in a write, which are on different goroutines.
type faultyListener struct {
	net.Listener
	inRead bool
	spent  bool
}

func (l *faultyListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil || l.spent {
		return conn, err
	}
	l.spent = true
	return faultyConn{conn, l.inRead}, nil
}

type faultyConn struct {
	net.Conn
	inRead bool
}

func (c faultyConn) Read(data []byte) (int, error) {
	if c.inRead {
		panic("in a read")
	}
	return c.Conn.Read(data)
}

func (faultyConn) Write([]byte) (int, error) { panic("in a write") }

func TestPanicCostsOnlyItsLink(t *testing.T) {
	for _, inRead := range []bool{true, false} {
		reasons := make(chan error, 10)
		options := testOptions()
		options.Allows = netip.Addr.IsLoopback
		options.Report = func(_ string, _ bool, reason error) {
			if reason != nil {
				reasons <- reason
			}
		}
		s := newServer(options)
		s.listen(&faultyListener{Listener: pdctest.Listen(t), inRead: inRead})
		t.Cleanup(s.Close)
		startTransfer := func() error {
			conn, err := net.Dial("tcp", s.Address())
			pdctest.Must(t, err)
			t.Cleanup(func() { conn.Close() })
			_, _ = conn.Write(unhex("680407000000"))
			_, err = io.ReadFull(tcpserve.LimitIdle(conn, time.Minute), make([]byte, 6))
			return err
		}
		if startTransfer() == nil {
			t.Fatal("the link outlived its panic")
		}
		if reason := pdctest.Next(t, reasons); !errors.As(reason, new(*tcpserve.PanicError)) {
			t.Errorf("the link ended for %v", reason)
		}
		pdctest.Must(t, startTransfer())
		if clients := s.Clients(); len(clients) != 1 {
			t.Errorf("the clients are %v", clients)
		}
	}
}
