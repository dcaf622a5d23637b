package tcpserve

import (
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"os"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

func listen(t *testing.T) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	return listener
}

func dial(t *testing.T, address string) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return LimitIdle(conn, time.Minute)
}

// echo returns each byte. It ends at a 'q', and panics at a '!'.
func echo(_ context.Context, conn net.Conn) error {
	for letter := make([]byte, 1); ; {
		if _, err := conn.Read(letter); err != nil || letter[0] == 'q' {
			return nil
		}
		if letter[0] == '!' {
			panic("a mistake")
		}
		_, _ = conn.Write(letter)
	}
}

func answers(conn net.Conn, letter byte) bool {
	_, _ = conn.Write([]byte{letter})
	_, err := conn.Read(make([]byte, 1))
	return err == nil
}

func TestPanicCostsOnlyItsConnection(t *testing.T) {
	failures := make(chan error, 1)
	s := Serve(listen(t), Options{MaxConnections: 2, Failed: func(_ string, err error) { failures <- err }}, echo)
	defer s.Close()
	bystander := dial(t, s.Address())
	if answers(dial(t, s.Address()), '!') {
		t.Fatal("the connection outlived its panic")
	}
	if text := (<-failures).Error(); !strings.Contains(text, "a mistake (tcpserve.echo:") {
		t.Errorf("the report is %q", text)
	}
	if !answers(bystander, 'a') || !answers(dial(t, s.Address()), 'a') {
		t.Error("another connection was lost, or the place was not freed")
	}
}

func TestLimitsRefuseUntilAPlaceIsFree(t *testing.T) {
	for want, options := range map[error]Options{ErrFull: {MaxConnections: 1}, ErrAddressFull: {MaxConnections: 9, MaxPerAddress: 1}} {
		refusals := make(chan error, 1)
		options.Open = new(atomic.Int64)
		options.Refused = func(_ string, reason error) { refusals <- reason }
		s := Serve(listen(t), options, echo)
		first := dial(t, s.Address())
		if !answers(first, 'a') || answers(dial(t, s.Address()), 'a') {
			t.Fatalf("%v: not just the first was served", want)
		}
		if got := <-refusals; !errors.Is(got, want) || options.Open.Load() != 1 {
			t.Errorf("refused for %v with %d open, want %v with 1", got, options.Open.Load(), want)
		}
		answers(first, 'q')
		last := dial(t, s.Address())
		if !answers(last, 'a') {
			t.Errorf("%v: the place was not freed", want)
		}
		s.Close()
		if answers(last, 'a') || options.Open.Load() != 0 {
			t.Errorf("%v: a connection outlived Close", want)
		}
	}
}

func TestAllowListGivesItsReason(t *testing.T) {
	refusals := make(chan error, 1)
	s := Serve(listen(t), Options{
		Allow:   func(client, called netip.Addr) error { return errors.New(client.String() + " to " + called.String()) },
		Refused: func(_ string, reason error) { refusals <- reason },
	}, echo)
	defer s.Close()
	if answers(dial(t, s.Address()), 'a') {
		t.Fatal("it was served")
	}
	if got := (<-refusals).Error(); got != "127.0.0.1 to 127.0.0.1" {
		t.Errorf("the reason is %q", got)
	}
}

type failingOnce struct {
	net.Listener
	failed bool
}

func (l *failingOnce) Accept() (net.Conn, error) {
	if l.failed {
		return l.Listener.Accept()
	}
	l.failed = true
	return nil, syscall.EMFILE
}

func TestFailedAcceptIsOutlasted(t *testing.T) {
	failures := make(chan error, 1)
	s := Serve(&failingOnce{Listener: listen(t)}, Options{Failed: func(_ string, err error) { failures <- err }}, echo)
	defer s.Close()
	if !answers(dial(t, s.Address()), 'a') {
		t.Error("it was not served")
	}
	if err := <-failures; !errors.Is(err, syscall.EMFILE) {
		t.Errorf("the report is %v", err)
	}
}

func TestLimitFreesAPlaceOnceHoweverOftenItIsClosed(t *testing.T) {
	var open atomic.Int64
	listener := Limit(listen(t), Options{Open: &open}, time.Minute)
	dial(t, listener.Addr().String())
	conn, err := listener.Accept()
	if err != nil || open.Load() != 1 {
		t.Fatalf("%v, with %d open", err, open.Load())
	}
	conn.Close()
	conn.Close()
	if open.Load() != 0 {
		t.Errorf("%d are open", open.Load())
	}
}

func TestStalledConnectionsEnd(t *testing.T) {
	near, far := net.Pipe()
	defer far.Close()
	if _, err := io.ReadAll(LimitIdle(near, time.Millisecond)); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("an idle read gives %v", err)
	}
	if _, err := LimitWrites(far, time.Millisecond).Write([]byte{1}); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("a stuck write gives %v", err)
	}
}
