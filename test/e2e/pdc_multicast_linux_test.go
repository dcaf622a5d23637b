package e2e

import (
	"net"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
	"github.com/svrec/svrec/internal/testkit"
)

func TestMulticastInputWaitsForItsNetworkAndStopsNothingElse(t *testing.T) {
	t.Parallel()
	s := newSubstation(t)
	s.startIED(`
capture: {interfaces: [bus]}
http: {listen: "127.0.0.1:8618"}
pdc:
  inputs:
    - {name: routed, idcode: 1, listen: "239.1.1.1:4712"}
    - {name: named, idcode: 2, listen: "239.1.1.2:4713", interface: wams}
`, "admin")
	alarmed := func(input string) bool {
		return strings.Contains(s.get("/api/v1/status"), `"check":"pdc/input/`+input+`"`)
	}
	testkit.Eventually(t, "both alarms", func() bool { return alarmed("routed") && alarmed("named") })
	requireAll(t, s.get("/api/v1/pdc"), "give the input an interface", "cannot be joined on wams")

	s.Veth("wams", "far")
	testkit.Must(t, s.Command("ip", "address", "add", "192.0.2.1/24", "dev", "wams").Run())
	var device net.Conn
	s.Do(func() (err error) { // the source address picks the interface, and the host hears its own multicast
		device, err = net.DialUDP("udp4", &net.UDPAddr{IP: net.IPv4(192, 0, 2, 1)}, &net.UDPAddr{IP: net.IPv4(239, 1, 1, 2), Port: 4713})
		return err
	})
	defer device.Close()
	config := pdctest.Config(2)
	testkit.Eventually(t, "frames by the named interface", func() bool {
		data := pdctest.DataFrame(2, pdctest.Sample(config, config.Rate.Slot(time.Now().UnixNano()), 1000, 0))
		_, err := device.Write(append(pdctest.ConfigFrames(t, 2, c37118.Config2, config), data...))
		return err == nil && s.metric("svrec_pdc_input_frames_total") > 0 && !alarmed("named")
	})
	testkit.Must(t, s.Command("ip", "route", "add", "default", "dev", "wams").Run())
	testkit.Eventually(t, "the end of the other alarm", func() bool { return !alarmed("routed") })
}
