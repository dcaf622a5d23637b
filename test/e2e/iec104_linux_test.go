package e2e

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"net"
	"testing"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/mmstest"
	"github.com/svrec/svrec/internal/pdc/pdctest"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
)

// controlCentre is an IEC 104 client that has started the transfer and asked for a general interrogation.
type controlCentre struct {
	t        *testing.T
	conn     net.Conn
	received uint16
	log      pdctest.Dialogue
	points   map[byte][]point104 // by address: all that came, and has not been awaited yet
}

type point104 struct {
	value float64
	valid bool
	time  time.Time // zero without a tag
}

func (s substation) controlCentre() *controlCentre {
	c := &controlCentre{t: s.t, conn: s.Connect("127.0.0.1:2404"), points: map[byte][]point104{}}
	c.send(0x68, 4, 7, 0, 0, 0)
	c.read()
	c.send(0x68, 14, 0, 0, 0, 0, 100, 1, 6, 0, 1, 0, 0, 0, 0, 20)
	return c
}

func (c *controlCentre) send(frame ...byte) {
	_, err := c.conn.Write(frame)
	testkit.Must(c.t, err)
	c.log = append(c.log, pdctest.Turn{Data: frame})
}

func (c *controlCentre) read() {
	frame := make([]byte, 257)
	_, err := io.ReadFull(c.conn, frame[:2])
	testkit.Must(c.t, err)
	frame = frame[:2+int(frame[1])]
	_, err = io.ReadFull(c.conn, frame[2:])
	testkit.Must(c.t, err)
	c.log = append(c.log, pdctest.Turn{Reply: true, Data: frame})
	if frame[2]&1 != 0 {
		return
	}
	c.received += 2
	c.send(0x68, 4, 1, 0, byte(c.received), byte(c.received>>8))
	size := map[byte]int{1: 4, 30: 11, 13: 8, 36: 15}[frame[6]]
	for objects := frame[12:]; size > 0 && len(objects) > 0; objects = objects[size:] {
		c.points[objects[0]] = append(c.points[objects[0]], decodePoint104(objects[3:size]))
	}
}

func decodePoint104(b []byte) point104 {
	p := point104{value: float64(b[0] & 1), valid: b[0]&0x80 == 0}
	if len(b) == 5 || len(b) == 12 {
		p = point104{value: float64(math.Float32frombits(binary.LittleEndian.Uint32(b))), valid: b[4]&0x80 == 0}
	}
	if len(b) > 7 {
		tag := b[len(b)-7:]
		p.time = time.Date(2000+int(tag[6]), time.Month(tag[5]), int(tag[4]&31), int(tag[3]&31), int(tag[2]&63), 0,
			int(binary.LittleEndian.Uint16(tag))*1e6, time.UTC)
	}
	return p
}

func (c *controlCentre) await(address byte, wanted func(point104) bool) point104 {
	c.t.Helper()
	testkit.Must(c.t, c.conn.SetDeadline(time.Now().Add(time.Minute)))
	for {
		for len(c.points[address]) == 0 {
			c.read()
		}
		p := c.points[address][0]
		c.points[address] = c.points[address][1:]
		if wanted(p) {
			return p
		}
	}
}

func (c *controlCentre) awaitState(address byte, value float64) {
	c.t.Helper()
	c.await(address, func(p point104) bool { return p.valid && p.value == value })
}

func TestSCADAGetsTheRecordersStateAndTheLastFault(t *testing.T) {
	const alarm, recording, failed, down, faultType, current, distance, outcome = 1, 2, 3, 4, 5, 6, 7, 8
	s := newSubstation(t)
	recorder := s.startIED(fmt.Sprintf(lineRecorder, "bus", "{I1>: 1200}") + `
mms: {listen: "127.0.0.1:102"}
iec104:
  listen: "127.0.0.1:2404"
  points:
    - {address: 1, signal: alarm}
    - {address: 2, signal: recording}
    - {address: 3, signal: "line1:failed"}
    - {address: 4, signal: "bus:down"}
    - {address: 5, signal: "ВЛ Западная:type"}
    - {address: 6, signal: "ВЛ Западная:current", scale: 0.001}
    - {address: 7, signal: "ВЛ Западная:distance"}
    - {address: 8, signal: "ВЛ Западная:outcome"}
`)
	c := s.controlCentre()
	if p := c.await(distance, func(point104) bool { return true }); p.valid {
		t.Errorf("a distance of %v before any fault", p.value)
	}
	c.awaitState(failed, 1)
	c.awaitState(down, 0)
	s.simulate(faultAt42km)
	c.awaitState(failed, 0)
	c.awaitState(recording, 1)
	c.awaitState(recording, 0)
	tagged := func(p point104) bool { return p.valid && !p.time.IsZero() }
	km, kiloamperes := c.await(distance, tagged), c.await(current, tagged)
	c.awaitState(faultType, 1+2)
	const clearedByOthers = 1
	c.awaitState(outcome, clearedByOthers)
	record, err := comtrade.Load(recorder.firstFile(".cfg"), comtrade.Options{})
	testkit.Must(t, err)
	if math.Abs(km.value-42) > 2 || record.Trigger.Sub(km.time).Abs() > 30*time.Millisecond || kiloamperes.value < 1.2 || kiloamperes.value > 20 {
		t.Errorf("%+v km and %+v kA, with the trigger at %v", km, kiloamperes, record.Trigger)
	}
	m := s.associate(mmsAddress, mmstest.Options{})
	s.awaitValue(m, "FltGGIO1$ST$IntIn1$stVal", data.Int(3))
	if amperes := m.Read("FltGGIO1$MX$AnIn1$mag$f").(data.Float); math.Abs(float64(amperes)-1000*kiloamperes.value) > 0.01 {
		t.Errorf("MMS has %v A", amperes)
	}

	recorder.Stop()
	daemon.Start(t, s.Namespace, recorder.config)
	later := s.controlCentre()
	if again := later.await(distance, tagged); again != km {
		t.Errorf("%+v after a restart, and %+v before", again, km)
	}
	later.awaitState(outcome, clearedByOthers)
	testkit.Must(t, s.Command("ip", "link", "set", "bus", "down").Run())
	later.awaitState(down, 1)
	later.awaitState(alarm, 1)
	pdctest.Shows(t, c.log.Dissect(t, 2404), "M_SP_TB_1", "M_ME_TF_1", "SPI: On")
}
