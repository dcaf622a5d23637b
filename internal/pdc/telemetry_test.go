package pdc

import (
	"encoding/binary"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
)

func (s *site) master() *pdctest.Peer {
	master := pdctest.Dial(s, "tcp", s.Status().IEC104.Listen, 0)
	master.Send([]byte{0x68, 4, 7, 0, 0, 0})
	s.readFrom(master, 6)
	return master
}

func (s *site) readFrom(master *pdctest.Peer, size int) []byte {
	s.Helper()
	frame := make([]byte, size)
	pdctest.Must(s, master.SetReadDeadline(time.Now().Add(pdctest.Patience)))
	_, err := io.ReadFull(master, frame)
	pdctest.Must(s, err)
	master.Log = append(master.Log, pdctest.Turn{Reply: true, Data: frame})
	return frame
}

func TestIEC104SendsEachEdgeOfADigitalOnce(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.start(`inputs: [{$1, priority: 1}, {$2, priority: 2}], iec104: {$any, points: [{address: 9, signal: "pmu1:open"}]}`)
	first, second := s.device(1, pdctest.Config(7)), s.device(2, pdctest.Config(7))
	master := s.master()
	send := func(device *pdctest.Peer, slot int64, word uint16, stat c37118.Stat, clock uint8) {
		values := pdctest.Values(1000, stat)
		values.Digitals[0] = word
		body, _ := device.Config.PMUs[0].Append(nil, values)
		device.Send(pdctest.DataFrame(device.IDCode, c37118.Sample{Config: device.Config, Time: s.second + slot*20e6, Quality: clock, Body: body}))
	}
	expect := func(slot int64, state byte, timeInvalid bool) {
		t.Helper()
		frame := s.readFrom(master, 23)
		milliseconds := int64(binary.LittleEndian.Uint16(frame[16:]))
		if frame[6] != 30 || frame[15] != state || milliseconds != (s.second/1e6+slot*20)%60000 || frame[18]&0x80 != 0 != timeInvalid {
			t.Fatalf("got % x, want %02X at slot %d", frame, state, slot)
		}
	}
	pulse := []uint16{0, 0, 1, 0, 0} // of one frame, between the seconds at which floats are updated
	for slot, word := range pulse {
		send(first, int64(slot+1), word, 0, 0)
	}
	expect(1, 0, false)
	expect(3, 1, false)
	expect(4, 0, false)
	for slot, word := range pulse { // the duplicate lags, and then takes over
		send(second, int64(slot+1), word, 0, 0)
	}
	send(second, 6, 1, 0, 0)
	expect(6, 1, false)
	send(second, 7, 0, 0, 0x0F)
	expect(7, 0, true)
	pdctest.Shows(t, master.Log.Dissect(t, 2404), "M_SP_TB_1", "SPI: On", "SPI: Off", "IV: Invalid")
}

func TestPanicCostsIEC104OneUpdate(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	panics := make(chan error, 1)
	options := s.options()
	options.Panicked = func(_ string, err error) { panics <- err }
	var err error
	s.Concentrator, err = Start(s.parse(`inputs: [{$1}], iec104: {$any, points: [{address: 1, signal: f}]}`), options)
	pdctest.Must(t, err)
	defer s.Close()
	device, master := s.device(1, pdctest.Config(1)), s.master()
	s.telemetry.enqueue(func() { panic("a mistake") })
	if err := pdctest.Next(t, panics); !strings.Contains(err.Error(), "a mistake") {
		t.Error(err)
	}
	s.send(device, 0, 1000, 0)
	if frame := s.readFrom(master, 27); frame[19] != 0 {
		t.Errorf("got % x", frame)
	}
}
