package e2e

import (
	"math"
	"testing"

	"github.com/svrec/svrec/internal/pdc/pdctest"
	"github.com/svrec/svrec/internal/testkit/daemon"
	"github.com/svrec/svrec/internal/testkit/netns"
)

func TestProcessBusIsAPMU(t *testing.T) {
	t.Parallel()
	ns := netns.New(t)
	ns.Veth("units", "bus")
	daemon.Start(t, ns, writeFile(t, "svrec.yaml", `
data_dir: data
station: {frequency: 50}
capture: {interfaces: [bus], max_delay: 300ms}
sources: [{name: s, primary: {svid: MU01}, rate: 4000}]
equipment: [{name: Line West, type: line, kv: 220, voltage: s, current: s}]
pdc:
  inputs: [{name: west, equipment: Line West, idcode: 11, compute: [{voltage: [VA, VB, VC], values: sequence}]}]
  outputs: [{listen: "127.0.0.1:4713", idcode: 201, rate: 25}]`))
	conn := ns.Connect("127.0.0.1:4713")
	daemon.Simulate(t, ns, writeFile(t, "scenario.yaml", "publishers: [MU01]\nsteps: [{duration: 60s, frequency: 50.2}]"), "-i", "units", "--no-simulate-bit")

	receiver := pdctest.NewPeer(t, conn, 201).Subscribe()
	for good := 0; good < 10; {
		frame, blocks := receiver.Data()
		v := blocks[0]
		if math.IsNaN(v.Frequency) { // before the first sample, or a busy machine held the simulator up
			continue
		}
		good++
		if u1 := v.Phasors[6].X; frame.Fraction%40000 != 0 || math.Abs(v.Frequency-50.2) > 0.005 || math.Abs(u1/(220e3/math.Sqrt(3))-1) > 0.01 {
			t.Fatalf("at %d µs: %+v", frame.Fraction, v)
		}
	}
	pdctest.Shows(t, receiver.Log.Dissect(t, 4712), `Station: "west`, `Phasor #7: "U1`)
}
