package pdc

import (
	"bytes"
	"fmt"
	"math"
	"net"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
)

// freePort returns a loopback address that nothing has at present.
func freePort(t *testing.T) string {
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	pdctest.Must(t, err)
	defer conn.Close()
	return conn.LocalAddr().String()
}

func TestIntegerAnalogsKeepTheirScaleBetweenTwoConcentrators(t *testing.T) {
	t.Parallel()
	for _, link := range []string{"version: 2011", "version: 2005", "unasked"} {
		t.Run(link, func(t *testing.T) {
			t.Parallel()
			station, centre := newSite(t), newSite(t)
			const integers = `inputs: [{$1}], outputs: [{numbers: integer, range: {analog: 3e8}, %s}]`
			const floats = `inputs: [{idcode: 200, timeout: 1h, %s}], outputs: [{$any, numbers: float}, {$any, forward: pmu200}]`
			if link == "unasked" {
				address := freePort(t)
				centre.start(fmt.Sprintf(floats, "listen: '"+address+"'"))
				station.start(fmt.Sprintf(integers, "send_to: '"+address+"'"))
			} else {
				station.start(fmt.Sprintf(integers, "$any, "+link))
				centre.start(fmt.Sprintf(floats, "address: '"+station.Status().Outputs[0].Listen+"'"))
			}
			device := station.device(1, pdctest.Config(1))
			slot := int64(0)
			send := func() {
				values := pdctest.Values(1000, 0)
				values.Analogs[0] = 150e6
				body, _ := device.Config.PMUs[0].Append(nil, values)
				device.Send(pdctest.DataFrame(1, c37118.Sample{Config: device.Config, Time: station.second + slot*20e6, Body: body}))
				slot++
			}
			pdctest.Eventually(t, "the centre receives", func() bool { send(); return centre.Status().Inputs[0].Frames > 0 })
			for output := range 2 {
				r := centre.receiver(output)
				send()
				if _, v := r.Data(); math.Abs(v[0].Analogs[0]-150e6) > 3e8/32767 || v[0].Stat != 0 {
					t.Errorf("output %d: 150 MW arrives as %v with STAT %04X", output, v[0].Analogs[0], v[0].Stat)
				}
			}
		})
	}
}

func TestAnotherMakersFactorIsReportedAndNotApplied(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.start(`inputs: [{$1}], outputs: [{$any, numbers: float}]`)
	config := pdctest.Config(1)
	config.PMUs[0].Format &^= c37118.FloatAnalogs
	config.PMUs[0].Analogs[0].Factor = 100000
	first := pdctest.Accept(t, s.ports[0], 1)
	first.Await(c37118.SendConfig2)
	first.Send(pdctest.ConfigFrames(t, 1, c37118.Config2, config))
	first.Await(c37118.SendConfig3)
	first.Close() // as pypmu does at that request
	device := s.device(1, config)
	r := s.receiver(0)
	s.send(device, 0, 1234, 0)
	if _, v := r.Data(); v[0].Analogs[0] != 1234 {
		t.Errorf("the analog is %v", v[0].Analogs[0])
	}
	s.awaitEvent(misconfigured, "pmu1", "ANUNIT")
}

func TestForwardKeepsTheScalesOfConfig3(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.start(`inputs: [{$1, cfg: 3}], outputs: [{$any, forward: pmu1}]`)
	device := pdctest.Accept(t, s.ports[0], 1)
	device.Config = pdctest.Config(1)
	pmu := &device.Config.PMUs[0]
	pmu.Format = c37118.Polar
	pmu.Phasors[0].Scale = 200 // beyond PHUNIT
	pmu.Analogs[0].Scale = 100
	device.Await(c37118.SendConfig3)
	device.Send(pdctest.ConfigFrames(t, 1, c37118.Config3, device.Config))
	plain, modern := s.receiver(0), s.receiver(0)
	modern.Command(c37118.SendConfig3)
	modern.Frame()
	sample := pdctest.Sample(device.Config, s.second, 400e3, 0)
	device.Send(pdctest.DataFrame(1, sample))
	if _, v := plain.Data(); v[0].Phasors[0].X != 400e3 || v[0].Analogs[0] != 400e3 {
		t.Errorf("by CFG-2: %+v", v)
	}
	if frame, v := modern.Data(); v[0].Phasors[0].X != 400e3 || !bytes.Equal(frame.Body, sample.Body) {
		t.Errorf("by CFG-3: %+v", v)
	}
	pdctest.Shows(t, plain.Log.Dissect(t, 4712), "400000.000V")
}

func TestRussianNames(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	const settings = `inputs: [{$1, cfg: 3, compute: [{voltage: [VA, VB, VC], prefix: "Западная "}]}],
		outputs: [{name: cut, $any}, {name: whole, $any, encoding: windows-1251}]`
	advice := strings.Join(s.parse(settings).Advice(), "\n")
	if !strings.Contains(advice, "output cut: the names Западная Uab, Западная Ubc") || strings.Contains(advice, "output whole") {
		t.Errorf("check says: %s", advice)
	}
	s.start(settings)
	config := pdctest.Config(1, 2)
	config.PMUs[0].Name = "ВЛ Западная первая"
	config.PMUs[1].Name = "ВЛ Западная вторая"
	device := pdctest.Accept(t, s.ports[0], 1)
	device.Await(c37118.SendConfig3)
	device.Send(pdctest.ConfigFrames(t, 1, c37118.Config3, config))
	r := s.receiver(1)
	if got := r.Config.PMUs[1].Name; got != "\xc2\xcb \xc7\xe0\xef\xe0\xe4\xed\xe0\xff \xe2\xf2\xee\xf0" {
		t.Errorf("the name is %q", got)
	}
	r.Log.Dissect(t, 4712)
	s.awaitEvent(misconfigured, "cut", "ВЛ Западная первая, ВЛ Западная вторая")
}
