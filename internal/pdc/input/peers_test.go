package input

import (
	"net"
	"net/netip"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
)

func TestCommandsAreSpacedAndStartIsRepeated(t *testing.T) {
	t.Parallel()
	port, config := pdctest.Listen(t), pdctest.Config(61)
	began := time.Now()
	_, calls := start(t, Options{Address: port.Addr().String()})
	device := pdctest.Serve(t, port, id, config)
	device.Await(c37118.SendHeader)
	if took := time.Since(began); took < 3*commandGap {
		t.Errorf("four commands came within %v", took)
	}
	device.Await(c37118.Start)
	device.Send(frame(config, 1, 0))
	calls.expect(t, "config of 1", "slot 1")
}

func TestUndefinedStatIsNoChangeOfConfiguration(t *testing.T) {
	t.Parallel()
	port, config := pdctest.Listen(t), pdctest.Config(61, 62)
	in, calls := start(t, Options{Address: port.Addr().String()})
	device := pdctest.Serve(t, port, id, config)
	device.Await(c37118.SendHeader)
	calls.expect(t, "config of 2")
	for slot, stat := range []c37118.Stat{0, c37118.Undefined, 0} {
		sample := pdctest.Sample(config, config.Rate.Instant(int64(slot)), 1000, 0)
		stat.Put(sample.Body[config.PMUs[0].Size():])
		device.Send(pdctest.DataFrame(id, sample))
		calls.expect(t, "slot")
	}
	in.Close()
	for code := uint16(0); code != c37118.Stop; {
		code, _ = device.Frame().Code()
		if code == c37118.SendConfig2 {
			t.Fatal("the data was held for a new configuration")
		}
	}
}

func TestARateThatFallsWithNoFlagIsLearned(t *testing.T) {
	t.Parallel()
	port, config := pdctest.Listen(t), pdctest.Config(61)
	_, calls := start(t, Options{Address: port.Addr().String()})
	device := pdctest.Serve(t, port, id, config)
	device.Await(c37118.SendHeader)
	calls.expect(t, "config of 1")
	slower := pdctest.Config(61)
	slower.Rate = config.Rate / 5
	for slot := range int64(maxSkips + 1) {
		device.Send(frame(slower, slot+1, 0))
		calls.expect(t, "slot")
	}
	device.Await(c37118.SendConfig2)
	device.Send(pdctest.ConfigFrames(t, id, c37118.Config2, slower))
	calls.expect(t, "config of 1")
}

func TestDeviceThatCalls(t *testing.T) {
	t.Parallel()
	config := pdctest.Config(61)
	allows := func(caller netip.Addr) bool { return caller == netip.MustParseAddr("127.0.0.1") }
	in, calls := start(t, Options{Listen: "127.0.0.1:0", Called: true, Allows: allows})
	stranger, err := (&net.Dialer{LocalAddr: &net.TCPAddr{IP: net.IPv4(127, 0, 0, 2)}}).Dial("tcp", in.server.Address())
	pdctest.Must(t, err)
	defer stranger.Close()
	calls.expect(t, "refused: a connection from 127.0.0.2")

	asked := pdctest.Dial(t, "tcp", in.server.Address(), id)
	asked.Await(c37118.SendConfig2)
	asked.Send(pdctest.ConfigFrames(t, id, c37118.Config2, config))
	asked.Await(c37118.Start)
	asked.Send(frame(config, 1, 0))
	calls.expect(t, "config of 1", "slot 1")
	asked.Close()

	unasked := pdctest.Dial(t, "tcp", in.server.Address(), id)
	unasked.Send(frame(config, 2, 0))
	unasked.Send(pdctest.ConfigFrames(t, id, c37118.Config2, config))
	calls.expect(t, "failed", "slot 2")
}
