package iec104

import (
	"bytes"
	"context"
	"encoding/hex"
	"io"
	"net"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/svrec/svrec/internal/pdc/pdctest"
)

var noon = time.Date(2026, 3, 15, 12, 34, 56, 780e6, time.UTC)

func testOptions() Options {
	return Options{
		CommonAddress: 7, K: 3, W: 2, T1: 15 * time.Second, T2: 10 * time.Second, T3: 20 * time.Second, Cycle: time.Hour, CyclicTime: true,
		Points: []Point{{Address: 1001, Deadband: 0.5}, {Address: 70000, Cyclic: true}},
	}
}

// master is a controlling station on a pipe, under synctest's clock, so that timers are exact and take no time.
type master struct {
	*testing.T
	server *Server
	conn   net.Conn
	frames chan []byte
	ended  chan error
	log    pdctest.Dialogue
}

func withMaster(t *testing.T, o Options, script func(*master)) (log pdctest.Dialogue) {
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		m := &master{T: t, server: newServer(o), conn: near, frames: make(chan []byte, 1<<16), ended: make(chan error, 1)}
		l := m.server.newLink(far)
		go func() { m.ended <- l.run(t.Context()) }()
		go func() {
			for frame, err := readAPDU(near); err == nil; frame, err = readAPDU(near) {
				m.frames <- append(append([]byte{startByte, byte(4 + len(frame.asdu))}, frame.control[:]...), frame.asdu...)
			}
		}()
		script(m)
		log = m.log
	})
	return log
}

func unhex(text string) []byte {
	data, _ := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	return data
}

func (m *master) send(text string) {
	_, _ = m.conn.Write(unhex(text))
	m.log = append(m.log, pdctest.Turn{Data: unhex(text)})
}

// expect requires exactly these frames by now, each by its first bytes.
func (m *master) expect(starts ...string) {
	m.Helper()
	synctest.Wait()
	if len(m.frames) != len(starts) {
		m.Fatalf("%d frames came, want %q", len(m.frames), starts)
	}
	for _, start := range starts {
		frame := <-m.frames
		if m.log = append(m.log, pdctest.Turn{Reply: true, Data: frame}); !bytes.HasPrefix(frame, unhex(start)) {
			m.Fatalf("got % x, want %s", frame, start)
		}
	}
}

func (m *master) expectEnd(cause string) {
	m.Helper()
	synctest.Wait()
	if len(m.ended) == 0 {
		m.Fatalf("the link is still open, want %q", cause)
	}
	if err := <-m.ended; err == nil || !strings.Contains(err.Error(), cause) {
		m.Fatalf("the link ended with %v, want %q", err, cause)
	}
}

func (m *master) start() {
	m.Helper()
	m.send("68 04 07 00 00 00")
	m.expect("68 04 0b 00 00 00")
}

func (m *master) update(first float32, quality Quality) {
	m.server.Set(Change{Value: Value{Value: first, Quality: quality, Time: noon}}, Change{Point: 1, Value: Value{Value: 50.25, Time: noon}})
}

func TestTsharkReadsAWholeSession(t *testing.T) {
	o := testOptions()
	o.K, o.Cycle = 12, 5*time.Second
	log := withMaster(t, o, func(m *master) {
		m.update(127000, 0)
		m.expect()
		m.start()
		m.send("68 0e 00 00 00 00 64 01 06 00 ff ff 00 00 00 14")
		m.expect("68 0e 00 00 02 00 64 01 07 00 07 00", "68 1a 02 00 02 00 0d 02 14 00 07 00 e9 03 00", "68 0e 04 00 02 00 64 01 0a")
		m.update(127000.25, 0)
		m.expect()
		m.update(127001, 0)
		m.expect("68 19 06 00 02 00 24 01 03 00 07 00 e9 03 00")
		m.update(127001, Invalid|NotTopical)
		m.expect("68 19 08 00 02 00 24 01 03")
		time.Sleep(o.Cycle)
		m.expect("68 19 0a 00 02 00 24 01 01 00 07 00 70 11 01")
		m.send("68 0d 02 00 0c 00 66 01 05 00 07 00 70 11 01")
		m.expect("68 19 0c 00 04 00 24 01 05")
		m.send("68 04 43 00 00 00")
		m.expect("68 04 83")
		m.send("68 04 13 00 00 00")
		m.expect() // the last value is not yet acknowledged
		m.send("68 04 01 00 0e 00")
		m.expect("68 04 23")
		m.update(1, 0)
		m.expect()
	})
	pdctest.Shows(t, log.Dissect(t, 2404), "STARTDT con", "STOPDT con", "TESTFR con", "M_ME_NC_1 Inrogen", "C_IC_NA_1 ActTerm", "M_ME_TF_1 Spont",
		"M_ME_TF_1 Per/Cyc", "IOA: 70000", "Value: 127001", "Value: 50.25", "QDS: 0xc0", "Mar 15, 2026 12:34:56.780", "DOW: 7")
}

func TestWindowKAndTimerT1(t *testing.T) {
	withMaster(t, testOptions(), func(m *master) {
		m.start()
		for value := range 5 {
			m.update(float32(value), 0)
		}
		m.expect("68 28 00", "68 19 02", "68 19 04")
		time.Sleep(14 * time.Second)
		m.send("68 04 01 00 04 00")
		m.expect("68 19 06", "68 19 08")
		time.Sleep(time.Second)
		m.expectEnd("acknowledged nothing within t1")
	})
}

func TestWindowWAndTimerT2(t *testing.T) {
	o := testOptions()
	o.K = 1 // so that no reply can carry the acknowledgement
	withMaster(t, o, func(m *master) {
		m.start()
		m.update(1, 0)
		m.expect("68 28")
		m.send("68 0d 00 00 00 00 66 01 05 00 07 00 e9 03 00")
		m.expect()
		m.send("68 0d 02 00 00 00 66 01 05 00 07 00 e9 03 00")
		m.expect("68 04 01 00 04 00")
		m.send("68 0d 04 00 00 00 66 01 05 00 07 00 e9 03 00")
		time.Sleep(o.T2 - 1)
		m.expect()
		time.Sleep(time.Nanosecond)
		m.expect("68 04 01 00 06 00")
	})
}

func TestTimerT3(t *testing.T) {
	withMaster(t, testOptions(), func(m *master) {
		time.Sleep(20 * time.Second)
		m.expect("68 04 43")
		m.send("68 04 83 00 00 00")
		time.Sleep(20 * time.Second)
		m.expect("68 04 43")
		time.Sleep(15 * time.Second)
		m.expectEnd("did not answer a test frame")
	})
}

func TestSequenceNumbersWrap(t *testing.T) {
	withMaster(t, testOptions(), func(m *master) {
		m.start()
		for n := range modulus + 2 {
			m.update(float32(n), 0)
			if frame := <-m.frames; int(order.Uint16(frame[2:])>>1) != n%modulus {
				t.Fatalf("frame %d is % x", n, frame)
			}
			_, _ = m.conn.Write(appendAPDU(nil, supervisory, (n+1)%modulus, nil))
		}
	})
}

func TestCommandsThatAreRefused(t *testing.T) {
	for request, reply := range map[string]string{
		"64 01 06 00 08 00 00 00 00 14": "64 01 6e", // another station
		"2d 01 06 00 07 00 01 00 00 01": "2d 01 6c", // a switching command
		"64 01 03 00 07 00 00 00 00 14": "64 01 6d",
		"64 01 06 00 07 00 00 00 00 15": "64 01 47", // a group
		"64 01 06 00 07 00 05 00 00 14": "64 01 6f",
	} {
		withMaster(t, testOptions(), func(m *master) {
			m.start()
			m.send("68 0e 00 00 00 00" + request)
			m.expect("68 0e 00 00 02 00" + reply)
		})
	}
}

func TestBreachesEndTheLink(t *testing.T) {
	for frames, cause := range map[string]string{
		"47 45":             "does not start",
		"68 04 01 00 02 00": "acknowledged up to",
		"68 0e 00 00 00 00 64 01 06 00 07 00 00 00 00 14":                   "before STARTDT",
		"68 04 07 00 00 00 68 0e 02 00 00 00 64 01 06 00 07 00 00 00 00 14": "number 1 where 0",
	} {
		withMaster(t, testOptions(), func(m *master) {
			m.send(frames)
			m.expectEnd(cause)
		})
	}
}

func TestSlowClientIsDropped(t *testing.T) {
	withMaster(t, testOptions(), func(m *master) {
		m.start()
		for value := range maxQueued + 10 {
			m.update(float32(value), 0)
		}
		m.expectEnd("does not keep up")
	})
}

func TestAllowList(t *testing.T) {
	o, reasons := testOptions(), make(chan error, 1)
	o.Listen, o.Allows = "127.0.0.1:0", func(netip.Addr) bool { return false }
	o.Report = func(_ string, _ bool, reason error) { reasons <- reason }
	s, err := Start(o)
	pdctest.Must(t, err)
	defer s.Close()
	pdctest.Dial(t, "tcp", s.Address(), 0)
	if err := pdctest.Next(t, reasons); err == nil || !strings.Contains(err.Error(), "allow list") {
		t.Errorf("got %v", err)
	}
}

func FuzzLink(f *testing.F) {
	f.Add(unhex("68 04 07 00 00 00 68 0e 00 00 00 00 64 01 06 00 07 00 00 00 00 14 68 04 01 00 06 00 68 04 13 00 00 00"))
	f.Add(unhex("68 04 07 00 00 00 68 0d 00 00 00 00 66 01 05 00 07 00 e9 03 00 68 04 43 00 00 00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		near, far := net.Pipe()
		go func() {
			_, _ = near.Write(data)
			near.Close()
		}()
		replies := make(chan []byte)
		go func() {
			all, _ := io.ReadAll(near)
			replies <- all
		}()
		_ = newServer(testOptions()).newLink(far).run(context.Background())
		for rest := bytes.NewReader(<-replies); rest.Len() > 0; {
			if _, err := readAPDU(rest); err != nil && rest.Len() > 0 {
				t.Fatalf("our own reply: %v", err)
			}
		}
	})
}
