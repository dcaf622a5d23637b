package iec104

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/message"
)

// maxQueued bounds the ASDUs that wait for a client's acknowledgements: some 160,000 values.
const maxQueued = 10_000

// link is one connection, with the standard's sequence numbers, windows and timers.
type link struct {
	server  *Server
	conn    net.Conn
	wake    chan struct{}
	started atomic.Bool

	mu       sync.Mutex
	queue    [][]byte
	overflow bool

	// These belong to run.
	sent, received int         // V(S) and V(R)
	unconfirmed    []time.Time // when each of our frames that awaits acknowledgement was sent
	owed           int         // the client's frames that we have not acknowledged
	owedSince      time.Time
	heard          time.Time
	tested         time.Time // zero unless a test frame awaits its answer
	nextCycle      time.Time
	stopping       bool
	out            []byte
}

func (l *link) offer(asdus [][]byte) {
	if len(asdus) == 0 || !l.started.Load() {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.queue) < maxQueued {
		l.queue = append(l.queue, asdus...)
	} else {
		l.overflow = true
	}
	select {
	case l.wake <- struct{}{}:
	default:
	}
}

// run serves the connection, and returns why it ended, or nil if either side simply closed it.
func (l *link) run(ctx context.Context) error {
	defer l.server.forget(l)
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	context.AfterFunc(ctx, func() { l.conn.Close() })
	frames := make(chan apdu)
	go func() {
		cancel(tcpserve.Guard(func() error { return l.read(ctx, frames) }))
	}()

	l.heard = time.Now()
	timer := time.NewTimer(l.server.options.T3)
	defer timer.Stop()
	for ctx.Err() == nil {
		var err error
		select {
		case frame := <-frames:
			err = l.receive(frame, time.Now())
		case <-l.wake:
		case <-timer.C:
		case <-ctx.Done():
		}
		if err == nil {
			err = l.advance(time.Now())
		}
		if err != nil {
			cancel(err)
		}
		timer.Reset(time.Until(l.deadline()))
	}
	if err := context.Cause(ctx); !errors.Is(err, io.EOF) && !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

func (l *link) read(ctx context.Context, frames chan<- apdu) error {
	reader := bufio.NewReader(l.conn)
	for {
		frame, err := readAPDU(reader)
		if err != nil {
			return err
		}
		select {
		case frames <- frame:
		case <-ctx.Done():
			return nil
		}
	}
}

func (l *link) receive(frame apdu, now time.Time) error {
	l.heard = now
	if frame.numbered() {
		return l.receiveNumbered(frame, now)
	}
	switch frame.control[0] {
	case supervisory:
		return l.confirm(frame.received())
	case startAct:
		l.stopping = false
		l.nextCycle = now.Add(l.server.options.Cycle)
		l.started.Store(true)
		l.unnumbered(startCon)
	case stopAct:
		l.stopping = true
		l.started.Store(false)
	case testAct:
		l.unnumbered(testCon)
	case testCon:
		l.tested = time.Time{}
	default:
		return message.New("iec104_bad_control_field", fmt.Sprintf("% x", frame.control)).Err()
	}
	return nil
}

func (l *link) receiveNumbered(frame apdu, now time.Time) error {
	if !l.started.Load() {
		return message.New("iec104_before_startdt").Err()
	}
	if frame.sent() != l.received {
		return message.New("iec104_wrong_number", frame.sent(), l.received).Err()
	}
	l.received = (l.received + 1) % modulus
	l.owed++
	if l.owed == 1 {
		l.owedSince = now
	}
	l.offer(l.server.answer(frame.asdu))
	return l.confirm(frame.received())
}

// confirm takes the client's acknowledgement of our frames before number next.
func (l *link) confirm(next int) error {
	left := (l.sent - next + modulus) % modulus
	if left > len(l.unconfirmed) {
		return message.New("iec104_wrong_acknowledgement", next, l.sent).Err()
	}
	l.unconfirmed = l.unconfirmed[len(l.unconfirmed)-left:]
	return nil
}

// advance does whatever is due.
func (l *link) advance(now time.Time) error {
	o := &l.server.options
	due := func(since time.Time, span time.Duration) bool { return now.Sub(since) >= span }
	switch {
	case len(l.unconfirmed) > 0 && due(l.unconfirmed[0], o.T1):
		return message.New("iec104_no_acknowledgement", o.T1).Err()
	case !l.tested.IsZero() && due(l.tested, o.T1):
		return message.New("iec104_no_test_answer", o.T1).Err()
	case l.tested.IsZero() && due(l.heard, o.T3):
		l.tested = now
		l.unnumbered(testAct)
	}
	if l.started.Load() && due(l.nextCycle, 0) {
		l.nextCycle = l.nextCycle.Add((now.Sub(l.nextCycle)/o.Cycle + 1) * o.Cycle)
		cyclic := l.server.objects(func(p Point, v Value) bool { return p.Cyclic && !v.Single })
		l.offer(pack(cyclic, o.CyclicTime, causeCyclic, 0, o.CommonAddress))
	}
	if err := l.fillWindow(now); err != nil {
		return err
	}
	if l.owed > 0 && (l.owed >= o.W || l.stopping || due(l.owedSince, o.T2)) {
		l.out = appendAPDU(l.out, supervisory, l.received, nil)
		l.owed = 0
	}
	if l.stopping && len(l.unconfirmed) == 0 {
		l.stopping = false
		l.unnumbered(stopCon)
	}
	return l.flush(now)
}

func (l *link) fillWindow(now time.Time) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.overflow {
		return message.New("iec104_client_slow").Err()
	}
	if !l.started.Load() {
		l.queue = nil
	}
	for len(l.queue) > 0 && len(l.unconfirmed) < l.server.options.K {
		l.out = appendAPDU(l.out, uint16(l.sent<<1), l.received, l.queue[0])
		l.queue = l.queue[1:]
		l.unconfirmed = append(l.unconfirmed, now)
		l.sent = (l.sent + 1) % modulus
		l.owed = 0
	}
	return nil
}

func (l *link) unnumbered(function uint16) { l.out = appendAPDU(l.out, function, 0, nil) }

func (l *link) flush(now time.Time) error {
	if len(l.out) == 0 {
		return nil
	}
	if err := l.conn.SetWriteDeadline(now.Add(l.server.options.T1)); err != nil {
		return err
	}
	_, err := l.conn.Write(l.out)
	l.out = l.out[:0]
	return err
}

// deadline returns when advance next has something to do by itself.
func (l *link) deadline() time.Time {
	o := &l.server.options
	next := l.heard.Add(o.T3)
	if !l.tested.IsZero() {
		next = l.tested.Add(o.T1)
	}
	sooner := func(t time.Time) {
		if t.Before(next) {
			next = t
		}
	}
	if len(l.unconfirmed) > 0 {
		sooner(l.unconfirmed[0].Add(o.T1))
	}
	if l.owed > 0 {
		sooner(l.owedSince.Add(o.T2))
	}
	if l.started.Load() {
		sooner(l.nextCycle)
	}
	return next
}
