package publisher

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/internal/mms/device"
	"github.com/svrec/svrec/internal/mms/mmstest"
	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/wire/pcap"
)

// publish runs a script on a simulated clock and returns the frames sent, port by port.
func publish(t *testing.T, configuration string, prp bool, script func(*device.State)) []frame.Frame {
	cfg := mmstest.Config(t, configuration)
	sent := make([][]frame.Frame, len(cfg.GooseOut.Interfaces))
	synctest.Test(t, func(*testing.T) {
		state := device.New(cfg, 0)
		state.SetHealth(device.OK)
		ports := make([]Port, len(cfg.GooseOut.Interfaces))
		for i := range ports {
			ports[i] = Port{Address: frame.MAC{2, 0, 0, 0, 0, byte(i + 1)}, Send: func(b []byte) error {
				sent[i] = append(sent[i], frame.Frame{Time: time.Now().UnixNano(), Data: b})
				return nil
			}}
		}
		p := Start(state.Image, ports, prp, func(err error) { t.Error(err) })
		script(state)
		synctest.Wait()
		p.Close()
	})
	return slices.Concat(sent...)
}

func decode(t *testing.T, b []byte) (m goose.Message) {
	var link frame.Link
	payload, err := link.Decode(b)
	if err = errors.Join(err, m.Decode(payload)); err != nil {
		t.Fatal(err)
	}
	return m
}

func TestRetransmission(t *testing.T) {
	sent := publish(t, mmstest.Station, false, func(s *device.State) {
		time.Sleep(3100 * time.Millisecond)
		s.SetMemory(50) // not in the data set
		s.SetRecording(true)
		time.Sleep(10 * time.Millisecond)
	})
	var got []string
	for _, f := range sent {
		m := decode(t, f.Data)
		started, _ := m.Data.At(2).Bool()
		got = append(got, fmt.Sprint((f.Time-sent[0].Time)/1e6, m.StNum, m.SqNum, started))
	}
	want := []string{
		"0 1 0 false", "4 1 1 false", "8 1 2 false", "16 1 3 false", "32 1 4 false", "64 1 5 false", "128 1 6 false", "256 1 7 false",
		"512 1 8 false", "1024 1 9 false", "2024 1 10 false", "3024 1 11 false", "3100 2 0 true", "3104 2 1 true", "3108 2 2 true",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if last := decode(t, sent[len(sent)-1].Data); (last.T.UnixNano()-sent[12].Time)/1000 != 0 {
		t.Errorf("t is %d, and the change was at %d", last.T.UnixNano(), sent[12].Time)
	}
	if next(math.MaxUint32) != 1 {
		t.Error("a counter must roll over to 1")
	}
}

func TestAShortPulseIsSent(t *testing.T) {
	sent := publish(t, mmstest.Station, false, func(s *device.State) {
		s.SetRecording(true)
		s.SetRecording(false)
	})
	if started, _ := decode(t, sent[1].Data).Data.At(2).Bool(); len(sent) != 3 || !started {
		t.Errorf("%d messages", len(sent))
	}
}

func TestAStalledPortHoldsNobodyAndIsReported(t *testing.T) {
	cfg := mmstest.Config(t, mmstest.Station)
	synctest.Test(t, func(t *testing.T) {
		state, down := device.New(cfg, 0), errors.New("down")
		var changes []error
		var last []byte
		var lastOnOther atomic.Pointer[[]byte]
		start := time.Now()
		p := Start(state.Image, []Port{{OnChange: func(err error) { changes = append(changes, err) }, Send: func(b []byte) error {
			if time.Since(start) < 2*time.Second {
				time.Sleep(time.Second)
				return down
			}
			last = b
			return nil
		}}, {Send: func(b []byte) error {
			lastOnOther.Store(&b)
			return nil
		}}}, false, func(err error) { t.Error(err) })
		for i := range 10 * maxWaiting {
			state.SetRecording(i%2 == 1)
		}
		synctest.Wait()
		if started, _ := decode(t, *lastOnOther.Load()).Data.At(2).Bool(); !started {
			t.Error("the other port is behind")
		}
		waited := time.Since(start)
		time.Sleep(3 * time.Second)
		p.Close()
		if started, _ := decode(t, last).Data.At(2).Bool(); waited != 0 || !started || len(changes) != 2 || changes[0] == nil || changes[1] != nil {
			t.Errorf("waited %v, RcdStr %v, changes %v", waited, started, changes)
		}
	})
}

func TestTheLargestDataSetFitsAFrame(t *testing.T) {
	text := "ied_name: ABCDEFGHIJKLMNOPQRST\ngoose_out: {interfaces: [a, b], prp: true, max_time: 1m}\nsources:\n"
	for i := range 75 {
		text += fmt.Sprintf("  - {name: s%d, primary: {svid: MU%[1]d}}\n", i)
	}
	const longestFrame, countersGrowth = 1518, 8
	if size := len(publish(t, text, true, func(*device.State) {})[0].Data); size+countersGrowth > longestFrame {
		t.Errorf("%d bytes", size)
	}
}

func TestTsharkDecodesThePublisher(t *testing.T) {
	var capture bytes.Buffer
	w := pcap.NewWriter(&capture)
	for _, f := range publish(t, "goose_out: {interfaces: [a, b], prp: true, vlan: 5, confrev: 9}", true, func(s *device.State) { s.SetHealth(device.Warning) }) {
		_ = w.Write(f)
	}
	_ = w.Flush()
	path := filepath.Join(t.TempDir(), "goose.pcap")
	testkit.Must(t, os.WriteFile(path, capture.Bytes(), 0o600))
	args := []string{"-r", path, "--enable-protocol", "prp", "-T", "fields", "-E", "separator=/s"}
	for field := range strings.FieldsSeq(`eth.src vlan.id vlan.priority goose.appid goose.gocbRef goose.timeAllowedtoLive goose.datSet goose.stNum
		goose.confRev goose.numDatSetEntries goose.boolean prp.trailer.prp_sequence_nr prp.trailer.prp_lan _ws.expert`) {
		args = append(args, "-e", field)
	}
	output := testkit.Tshark(t, args...)
	const common = "02:00:00:00:00:01 5 4 0x3fff SVRECLD0/LLN0$GO$gcbSignals 3000 SVRECLD0/LLN0$Signals "
	want := common + "1 9 6 0,0,0 0 10 \n" + common + "2 9 6 1,0,0 1 10 \n" + common + "1 9 6 0,0,0 0 11 \n" + common + "2 9 6 1,0,0 1 11 \n"
	if got := strings.NewReplacer("True", "1", "False", "0").Replace(output); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestPanicOfAPortIsReported(t *testing.T) {
	crashes := make(chan error)
	port := Port{Send: func([]byte) error { panic("a mistake") }}
	p := Start(device.New(mmstest.Config(t, mmstest.Station), 0).Image, []Port{port}, false, func(err error) { crashes <- err })
	defer p.Close()
	if err := <-crashes; !errors.As(err, new(*tcpserve.PanicError)) {
		t.Error(err)
	}
}
