package output

import (
	"net/netip"
	"sync/atomic"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
)

func TestPanicCostsOnlyItsReceiver(t *testing.T) {
	for _, network := range []string{"tcp", "udp"} {
		config := pdctest.Config(1)
		var faulty atomic.Bool
		panicOnce := func() {
			if faulty.Swap(false) {
				panic("a mistake")
			}
		}
		problems := make(chan Event, 10)
		out, err := Start(Options{
			Listen: "127.0.0.1:0", UDP: network == "udp", Allows: netip.Addr.IsLoopback, IDCode: id, Version: c37118.Version2011, Patience: time.Hour,
			Config: func() *c37118.Config {
				panicOnce()
				return config
			},
			Report: func(e Event) {
				if e.Err != nil {
					panicOnce()
					problems <- e
				}
			},
		})
		pdctest.Must(t, err)
		t.Cleanup(out.Close)
		bystander := pdctest.Dial(t, network, out.Address(), id).Subscribe()

		faulty.Store(true) // in the goroutine that writes
		pdctest.Dial(t, network, out.Address(), id).Command(c37118.SendConfig2)
		expectProblem(t, problems, Dropped, "internal error: a mistake")

		faulty.Store(true) // in the goroutine that reads, as it reports a foreign IDCODE
		pdctest.Dial(t, network, out.Address(), id+1).Command(c37118.SendConfig2)
		expectProblem(t, problems, map[string]EventKind{"tcp": Dropped, "udp": Refused}[network], "internal error: a mistake")

		out.Send(pdctest.Sample(config, 3e9, 1, 0))
		if frame, _ := bystander.Data(); frame.SOC != 3 {
			t.Errorf("%s: the other receiver got the second %d", network, frame.SOC)
		}
	}
}
