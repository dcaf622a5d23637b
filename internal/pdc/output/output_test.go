package output

import (
	"errors"
	"io"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
)

const id = 201

func start(t *testing.T, o Options, config *c37118.Config) (*Output, chan Event) {
	problems := make(chan Event, 1000)
	o.IDCode, o.Header, o.Patience, o.Config = id, "a concentrator", time.Hour, func() *c37118.Config { return config }
	o.Report = func(e Event) {
		if e.Err != nil {
			problems <- e
		}
	}
	if o.SendTo == nil {
		o.Listen = "127.0.0.1:0"
	}
	if o.Allows == nil {
		o.Allows = netip.Addr.IsLoopback
	}
	o.Version = max(o.Version, c37118.Version2005)
	out, err := Start(o)
	pdctest.Must(t, err)
	t.Cleanup(out.Close)
	return out, problems
}

func expectProblem(t *testing.T, problems chan Event, kind EventKind, cause string) {
	t.Helper()
	if e := pdctest.Next(t, problems); e.Kind != kind || !strings.Contains(e.Err.Error(), cause) {
		t.Fatalf("got %+v, want %q", e, cause)
	}
}

func TestTsharkReadsEveryAnswer(t *testing.T) {
	config := pdctest.Config(1, 2)
	out, _ := start(t, Options{Version: c37118.Version2011}, config)
	r := pdctest.Dial(t, "tcp", out.Address(), id)
	r.Command(c37118.SendConfig1, c37118.SendConfig3)
	r.Subscribe()
	s := pdctest.Sample(config, 1700000000e9, 12000, c37118.Modified)
	s.Body = config.PMUs[1].AppendAbsent(s.Body[:len(s.Body)/2])
	out.Send(s)
	r.Data()
	pdctest.Shows(t, r.Log.Dissect(t, 4712), "Configuration Frame 1", "Configuration Frame 2", "Configuration Frame 3", "Header Frame",
		"12000.000V", "absent data tags", "Data modified by a post-processing device")
}

func TestStopAndTheEditionOf2005OverTCPAndUDP(t *testing.T) {
	for _, network := range []string{"tcp", "udp"} {
		config := pdctest.Config(1)
		out, _ := start(t, Options{UDP: network == "udp"}, config)
		r := pdctest.Dial(t, network, out.Address(), id).Subscribe()
		out.Send(pdctest.Sample(config, 1e9, 1, c37118.Unsynchronised|c37118.Modified))
		if frame, v := r.Data(); frame.Version != c37118.Version2005 || v[0].Stat != c37118.Unsynchronised {
			t.Errorf("%s: version %d, STAT %04X", network, frame.Version, v[0].Stat)
		}
		r.Command(c37118.Stop, c37118.SendHeader)
		r.Frame()
		out.Send(pdctest.Sample(config, 2e9, 2, 0))
		r.Subscribe()
		out.Send(pdctest.Sample(config, 3e9, 3, 0))
		if frame, _ := r.Data(); frame.SOC != 3 {
			t.Errorf("%s: the frame of second %d came", network, frame.SOC)
		}
	}
}

func TestNewConfigurationPrecedesItsDataAndIsFlaggedUntilAskedFor(t *testing.T) {
	out, _ := start(t, Options{}, pdctest.Config(1))
	r, changed := pdctest.Dial(t, "tcp", out.Address(), id).Subscribe(), pdctest.Config(1, 2)
	out.Send(pdctest.Sample(changed, 1e9, 1, 0))
	if _, v := r.Data(); len(v) != 2 || v[0].Stat != c37118.ConfigChange {
		t.Errorf("%+v", v)
	}
}

func TestUnaskedUDPStartsWithTheConfiguration(t *testing.T) {
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	pdctest.Must(t, errors.Join(err, conn.SetDeadline(time.Now().Add(pdctest.Patience))))
	defer conn.Close()
	out, _ := start(t, Options{SendTo: []string{conn.LocalAddr().String()}}, nil)
	out.Send(pdctest.Sample(pdctest.Config(1), 1e9, 1, 0))
	for _, kind := range []c37118.Kind{c37118.Config2, c37118.Data} {
		buffer := make([]byte, 2000)
		n, _, err := conn.ReadFrom(buffer)
		if frame, notFrame := c37118.Parse(buffer[:n]); err != nil || notFrame != nil || frame.Kind != kind {
			t.Fatalf("want kind %d, got %+v, %v", kind, frame, errors.Join(err, notFrame))
		}
	}
}

func TestSlowReceiverIsDroppedAndDelaysNobody(t *testing.T) {
	config := pdctest.Config()
	config.PMUs = slices.Repeat(pdctest.Config(1).PMUs, 20)
	out, problems := start(t, Options{}, config)
	pdctest.Dial(t, "tcp", out.Address(), id).Subscribe()
	quick, s := pdctest.Dial(t, "tcp", out.Address(), id).Subscribe(), pdctest.Sample(config, 0, 1, 0)
	for second := uint32(0); len(problems) == 0; second += 50 {
		for n := range uint32(50) {
			s.Time = int64(second+n) * 1e9
			out.Send(s)
		}
		for n := range uint32(50) {
			if got := quick.Frame().SOC; got != second+n {
				t.Fatalf("the quick receiver got frame %d for %d", got, second+n)
			}
		}
		quick.Log = nil
	}
	expectProblem(t, problems, Dropped, "does not keep up")
	if list := out.Receivers(); len(list) != 1 || list[0].Address != quick.LocalAddr().String() {
		t.Errorf("%+v", list)
	}
}

func TestRefusals(t *testing.T) {
	for _, network := range []string{"tcp", "udp"} {
		out, problems := start(t, Options{UDP: network == "udp", Allows: netip.Addr.IsMulticast}, pdctest.Config(1))
		r := pdctest.Dial(t, network, out.Address(), id)
		_, _ = r.Write(c37118.NewCommand(id, c37118.Start, time.Now()).Append(nil))
		if expectProblem(t, problems, Refused, "allow list"); len(out.Receivers()) > 0 {
			t.Errorf("%s: it was let in", network)
		}
	}
	out, problems := start(t, Options{}, pdctest.Config(1))
	r := pdctest.Dial(t, "tcp", out.Address(), 7)
	r.Command(c37118.Start)
	expectProblem(t, problems, Refused, "for IDCODE 7, and this stream has 201")
	r.Send([]byte(strings.Repeat("\xaa\xff", 2*maxDamage)))
	expectProblem(t, problems, Dropped, "does not speak")

	for range maxReceivers {
		pdctest.Dial(t, "tcp", out.Address(), id).Subscribe()
	}
	_, _ = io.ReadAll(pdctest.Dial(t, "tcp", out.Address(), id))
	expectProblem(t, problems, Refused, "at most 64 receivers")
}
