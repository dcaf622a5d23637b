package pdc

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
	"github.com/svrec/svrec/message"
)

// site is a concentrator with two devices, which the test plays. $1 and $2 in its settings are their addresses.
type site struct {
	*testing.T
	*Concentrator
	dir    string
	ports  [2]*net.TCPListener
	second int64

	noting sync.Mutex
	noted  []Event
}

func newSite(t *testing.T) *site {
	return &site{T: t, dir: t.TempDir(), ports: [2]*net.TCPListener{pdctest.Listen(t), pdctest.Listen(t)}, second: time.Now().Unix() * 1e9}
}

func (s *site) parse(text string) *config.Config {
	s.Helper()
	text = strings.NewReplacer("$1", fmt.Sprintf("address: %q, idcode: 1, timeout: 1h", s.ports[0].Addr()),
		"$2", fmt.Sprintf("address: %q, idcode: 2, timeout: 1h", s.ports[1].Addr()), "$any", `listen: "127.0.0.1:0"`).Replace(text)
	cfg, err := config.Parse("", []byte("pdc: {idcode: 200, "+text+"}"))
	pdctest.Must(s, err)
	return cfg
}

func (s *site) options() Options {
	return Options{DataDir: s.dir, ArchiveProblem: func(message.Message) {}, Report: func(e Event) {
		s.noting.Lock()
		defer s.noting.Unlock()
		s.noted = append(s.noted, e)
	}}
}

func (s *site) start(text string) (stop func()) {
	s.Helper()
	c, err := Start(s.parse(text), s.options())
	pdctest.Must(s, err)
	s.Concentrator, stop = c, sync.OnceFunc(c.Close)
	s.Cleanup(stop)
	return stop
}

func (s *site) device(number int, config *c37118.Config) *pdctest.Peer {
	s.Helper()
	device := pdctest.Serve(s, s.ports[number-1], uint16(number), config)
	device.Config = config
	return device
}

func (s *site) send(device *pdctest.Peer, slot int64, volts float64, stat c37118.Stat) {
	device.Send(pdctest.DataFrame(device.IDCode, pdctest.Sample(device.Config, s.second+slot*20e6, volts, stat)))
}

func (s *site) receiver(output int) *pdctest.Peer {
	s.Helper()
	return pdctest.Dial(s, "tcp", s.Status().Outputs[output].Listen, 200).Subscribe()
}

func (s *site) awaitEvent(kind eventKind, subject, text string) {
	s.Helper()
	pdctest.Eventually(s, kind.name+" is reported with "+text, func() bool {
		s.noting.Lock()
		defer s.noting.Unlock()
		return slices.ContainsFunc(s.noted, func(e Event) bool {
			return e.Kind == kind.name && e.Subject == subject && strings.Contains(e.Message.String(), text)
		})
	})
}

func TestForwardsUnchangedWhileAggregatingCorrected(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.start(`inputs: [{$1, corrections: [{signal: VA, scale: 2}]}, {$2}], outputs: [{$any, forward: pmu1},
		{$any, wait: 15s, coordinates: polar}, {$any, inputs: pmu2, signals: [VA], numbers: integer, range: {volts: 32767}}, {$any, forward: pmu2}]`)
	odd := pdctest.Config(11)
	odd.TimeBase = 16777215
	first, second := s.device(1, odd), s.device(2, pdctest.Config(12))
	forwarded, joined, split := s.receiver(0), s.receiver(1), s.receiver(2)
	s.send(first, 1, 1000, 0)
	sent, _ := c37118.Parse(first.Log[len(first.Log)-1].Data)
	if got, _ := forwarded.Data(); !bytes.Equal(got.Body, sent.Body) || got.Fraction != sent.Fraction || got.IDCode != 200 || forwarded.Config.TimeBase != 16777215 {
		t.Errorf("%+v is forwarded as %+v", sent, got)
	}
	s.send(second, 1, 3000, 0)
	if frame, v := joined.Data(); frame.Fraction != 20000 || v[0].Phasors[0].X != 2000 || v[1].Phasors[0].X != 3000 || !v[1].Phasors[0].Polar {
		t.Errorf("joined: %+v", v)
	}
	if frame, v := split.Data(); len(frame.Body) != 10 || v[0].Phasors[0].X != 3000 {
		t.Errorf("split: %+v", v)
	}
	for _, r := range []*pdctest.Peer{forwarded, joined, split} {
		pdctest.Shows(t, r.Log.Dissect(t, 4712), "000.000V")
	}
}

func TestReconfigureKeepsWhatItDoesNotTouch(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.start(`inputs: [{$1}], outputs: [{$any, wait: 15s}]`)
	first := s.device(1, pdctest.Config(1))
	r := s.receiver(0)
	s.send(first, 0, 1, 0)
	r.Data()
	pdctest.Must(t, s.Reconfigure(s.parse(`inputs: [{$1}, {$2}], outputs: [{$any, wait: 14s}], archive: {min_free: 0}`)))
	second := s.device(2, pdctest.Config(2))
	s.send(first, 1, 2, 0)
	s.send(second, 1, 3, 0)
	if _, v := r.Data(); len(v) != 2 || v[0].Phasors[0].X != 2 || v[1].Phasors[0].X != 3 || r.Config.PMUs[0].ChangeCount != 1 {
		t.Errorf("%+v", v)
	}
	pdctest.Eventually(t, "both frames are archived", func() bool { return s.Status().Archive.Rows == 2 })
	pdctest.Must(t, s.Reconfigure(s.parse(`inputs: [{$2}], outputs: [{$any, wait: 14s}]`)))
	first.Await(c37118.Stop)
	s.send(second, 2, 4, 0)
	if _, v := r.Data(); len(v) != 1 || v[0].Phasors[0].X != 4 || s.Status().Outputs[0].Frames != 3 {
		t.Errorf("%+v", v)
	}
}

func TestDeviceThatIsDownAtTheStartKeepsItsPlace(t *testing.T) {
	t.Parallel()
	const settings = `inputs: [{$1}, {$2}], outputs: [{$any, wait: 20ms}]`
	s := newSite(t)
	stop := s.start(settings)
	s.device(1, pdctest.Config(1))
	s.device(2, pdctest.Config(2))
	stop()
	s.ports[0].Close()
	s.start(settings)
	second := s.device(2, pdctest.Config(2))
	r := s.receiver(0)
	s.send(second, 0, 5, 0)
	if _, v := r.Data(); len(v) != 2 || v[0].Stat != c37118.Absent || !math.IsNaN(v[0].Phasors[0].X) || v[1].Phasors[0].X != 5 {
		t.Errorf("%+v", v)
	}
	s.awaitEvent(inputFailed, "pmu1", "connection refused")
}

func TestSupervision(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.start(`inputs: [{$1, corrections: [{signal: VX}]}], outputs: [{name: up, $any, pmus: [1, 9]}], archive: {min_free: 0}`)
	device := s.device(1, pdctest.Config(1))
	s.send(device, 0, 1000, 0)
	s.send(device, 4, 1000, c37118.Unsynchronised)
	s.send(device, 2, 1000, c37118.DeviceError)
	s.send(device, 5, 1000, 0)
	s.awaitEvent(misconfigured, "pmu1", `correction of "VX"`)
	s.awaitEvent(misconfigured, "up", "no input has PMU 9")
	s.awaitEvent(inputGap, "pmu1", "3 frames")
	s.awaitEvent(syncLost, "pmu1", "PMU 1")
	s.awaitEvent(dataBad, "pmu1", "STAT 4000")
	s.awaitEvent(dataGood, "pmu1", "")
	s.awaitEvent(outputLate, "up", "pmu1")

	slot := int64(5)
	pdctest.Eventually(t, "live values are shown", func() bool {
		slot++
		s.send(device, slot, 1000, 0)
		live, _ := s.Live("pmu1")
		b := live.PMUs[0].Phasors[1]
		return live.Time != nil && b.Tag == "pmu1/1:VB" && math.Abs(*b.Magnitude-1000) < 0.01 && math.Abs(*b.Angle+120) < 0.01
	})
	if history, _ := s.InputHistory("pmu1"); !slices.ContainsFunc(history.Delay, func(ms *float64) bool { return ms != nil }) {
		t.Errorf("no delay is measured: %+v", history)
	}
	device.Close()
	s.awaitEvent(inputFailed, "pmu1", "")
	if live, _ := s.Live("pmu1"); live.Time != nil || live.PMUs[0].Phasors[0].Magnitude != nil {
		t.Errorf("a failed input shows %+v", live)
	}
	pdctest.Must(t, testutil.CollectAndCompare(s.Collector(), strings.NewReader(`
# HELP svrec_pdc_input_lost_frames_total Frames missing between timestamps.
# TYPE svrec_pdc_input_lost_frames_total counter
svrec_pdc_input_lost_frames_total{input="pmu1"} 3
`), "svrec_pdc_input_lost_frames_total"))
	if problems, err := testutil.CollectAndLint(s.Collector()); len(problems) > 0 || err != nil {
		t.Error(problems, err)
	}
}

func TestRepeatedEventsAreThinnedOutAndCounted(t *testing.T) {
	var got []Event
	e := startEvents(func(event Event) { got = append(got, event) }, func(err error) { t.Error(err) })
	for range 100 {
		e.add(inputRefused, "a", message.Text("damage"))
	}
	e.recent[eventKey{inputRefused.name, "a"}].since = time.Time{}
	e.add(inputRefused, "a", message.Text("damage"))
	if e.close(); len(got) != eventBurst+1 || got[eventBurst].Suppressed != 100-eventBurst {
		t.Errorf("%+v", got)
	}
}

func TestIEC104ServesSignalsWithTheirQuality(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.start(`inputs: [{$1}], iec104: {$any, rate: 50, wait: 20ms, points: [{address: 5, signal: "pmu1:VA.Am", scale: 0.001}, {address: 6, signal: VX}]}`)
	device, master := s.device(1, pdctest.Config(1)), pdctest.Dial(t, "tcp", s.Status().IEC104.Listen, 0)
	read := func(size int) []byte {
		frame := make([]byte, size)
		pdctest.Must(t, master.SetReadDeadline(time.Now().Add(pdctest.Patience)))
		_, err := io.ReadFull(master, frame)
		pdctest.Must(t, err)
		return frame
	}
	expect := func(kilovolts float32, quality byte) {
		t.Helper()
		if frame := read(27); frame[12] != 5 || math.Float32frombits(binary.LittleEndian.Uint32(frame[15:])) != kilovolts || frame[19] != quality {
			t.Fatalf("got % x, want %v with quality %02X", frame, kilovolts, quality)
		}
	}
	master.Send([]byte{0x68, 4, 7, 0, 0, 0})
	read(6)
	s.send(device, 0, 127000, 0)
	s.send(device, 1, 126000, c37118.DeviceError)
	expect(127, 0)
	expect(126, 0x80)
	s.awaitEvent(misconfigured, "iec104", "VX")
	s.telemetry.tick(time.Now().Add(time.Minute)) // the input has fallen silent
	if frame := read(42); frame[19] != 0xC0 {
		t.Errorf("stale values are sent as % x", frame)
	}
}

func TestNothingLeaksEvenAfterAFailedStart(t *testing.T) {
	count := func() [2]int {
		descriptors, _ := os.ReadDir("/proc/self/fd")
		return [2]int{runtime.NumGoroutine(), len(descriptors)}
	}
	s := newSite(t)
	before := count()
	const settings = `inputs: [{$1}, {idcode: 3, $any}], archive: {min_free: 0}, iec104: {$any, points: [{address: 1, signal: f}]},
		outputs: [{$any}, {$any, protocol: udp}`
	stop := s.start(settings + "]")
	device := s.device(1, pdctest.Config(1))
	r := s.receiver(0)
	stop()
	device.Close()
	r.Close()
	taken := s.ports[1].Addr().String()
	if _, err := Start(s.parse(settings+`, {name: busy, listen: "`+taken+`"}]`), s.options()); err == nil || !strings.Contains(err.Error(), "output busy: listen tcp "+taken) {
		t.Errorf("got %v", err)
	}
	pdctest.Eventually(t, "goroutines and descriptors are given back", func() bool { now := count(); return now[0] <= before[0] && now[1] <= before[1] })
}
