package typetest

import (
	"context"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/platform/tcpserve"
)

// multiplier is the stream multiplier of В.3.9. One port serves all its streams; a command's IDCODE picks one.
type multiplier struct {
	server  *tcpserve.Server
	streams []emulated
	started atomic.Int64 // streams that have been asked for data
}

type emulated struct {
	config *c37118.Config
	delay  time.Duration
	conn   atomic.Pointer[net.Conn]
}

// span is when the first and the last frame of one instant were sent.
type span struct{ first, last time.Time }

func startMultiplier(count int, format c37118.Format, delay func(id int) time.Duration) (*multiplier, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	m := &multiplier{streams: make([]emulated, count)}
	for i := range m.streams {
		m.streams[i].config = streamConfig(uint16(i+1), format)
		if delay != nil {
			m.streams[i].delay = delay(i + 1)
		}
	}
	m.server = tcpserve.Serve(listener, tcpserve.Options{}, func(_ context.Context, conn net.Conn) error {
		m.serve(conn)
		return nil
	})
	return m, nil
}

func (m *multiplier) close() { m.server.Close() }

func (m *multiplier) ready() bool { return m.started.Load() == int64(len(m.streams)) }

func (m *multiplier) serve(conn net.Conn) {
	command := make([]byte, c37118.Overhead+2)
	for {
		if _, err := io.ReadFull(conn, command); err != nil {
			return
		}
		frame, err := c37118.Parse(command)
		if err != nil || frame.IDCode == 0 || int(frame.IDCode) > len(m.streams) {
			return
		}
		s := &m.streams[frame.IDCode-1]
		switch code, _ := frame.Code(); code {
		case c37118.SendConfig2:
			frame.Kind = c37118.Config2
			frames, _ := s.config.Frames(frame) // one PMU fits
			if _, err := conn.Write(frames[0].Append(nil)); err != nil {
				return
			}
		case c37118.Start:
			previous := s.conn.Swap(&conn)
			if previous == nil {
				m.started.Add(1)
			}
		}
	}
}

// send plays count instants in real time, and returns when they were sent, by the streams' delays.
func (m *multiplier) send(ctx context.Context, first int64, count int) map[time.Duration][]span {
	groups := map[time.Duration][]*emulated{}
	sent := map[time.Duration][]span{}
	for i := range m.streams {
		s := &m.streams[i]
		groups[s.delay] = append(groups[s.delay], s)
	}
	var sending sync.WaitGroup
	for delay, streams := range groups {
		spans := make([]span, count)
		sent[delay] = spans
		sending.Go(func() { play(ctx, streams, first, spans) })
	}
	sending.Wait()
	return sent
}

func play(ctx context.Context, streams []*emulated, first int64, spans []span) {
	frames := make([][]byte, len(streams))
	var values c37118.Values
	var body []byte
	for n := 0; n < len(spans) && ctx.Err() == nil; n++ {
		instant := rate.Instant(first + int64(n))
		for i, s := range streams {
			pmu := &s.config.PMUs[0]
			m := measure(pmu.ID, first+int64(n))
			body = m.appendBlock(body[:0], pmu, &values)
			frame := c37118.Frame{Version: c37118.Version2011, IDCode: pmu.ID, Quality: m.quality, Body: body}
			frames[i] = frame.At(instant, s.config.TimeBase).Append(frames[i][:0])
		}
		time.Sleep(time.Until(time.Unix(0, instant).Add(streams[0].delay)))
		spans[n].first = time.Now()
		for i, s := range streams {
			spans[n].last = time.Now()
			_, _ = (*s.conn.Load()).Write(frames[i]) // a failure shows as loss
		}
	}
}
