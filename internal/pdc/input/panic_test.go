package input

import (
	"net/netip"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
)

// faultyHandler panics at the sample of slot 1.
type faultyHandler struct{ log }

func (h faultyHandler) Sample(s c37118.Sample) {
	if s.Config.Rate.Index(s.Time) == 1 {
		panic("a mistake")
	}
	h.log.Sample(s)
}

func startFaulty(t *testing.T, o Options) (*Input, log) {
	o.IDCode = id
	o.Timeout = time.Hour
	calls := make(log, 1000)
	in := Start(o, faultyHandler{calls})
	t.Cleanup(in.Close)
	return in, calls
}

func TestPanicCostsOnlyItsConnection(t *testing.T) {
	t.Parallel()
	port := pdctest.Listen(t)
	config := pdctest.Config(61)
	_, calls := startFaulty(t, Options{Address: port.Addr().String()})
	pdctest.Serve(t, port, id, config).Send(frame(config, 1, 0))
	calls.expect(t, "config of 1", "failed: internal error: a mistake")
	pdctest.Serve(t, port, id, config).Send(frame(config, 2, 0))
	calls.expect(t, "slot 2")
}

func TestPanicCostsOnlyItsDatagram(t *testing.T) {
	t.Parallel()
	config := pdctest.Config(61)
	in, calls := startFaulty(t, Options{UDP: true, Listen: "127.0.0.1:0", Allows: netip.Addr.IsLoopback})
	pdctest.Eventually(t, "the session", func() bool { return in.current.Load() != nil })
	device := socket(t, "127.0.0.1")
	sendTo(t, device, in, pdctest.ConfigFrames(t, id, c37118.Config2, config))
	sendTo(t, device, in, frame(config, 1, 0))
	sendTo(t, device, in, frame(config, 2, 0))
	calls.expect(t, "config of 1", "refused: internal error: a mistake", "slot 2")
}
