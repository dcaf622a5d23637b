package config

import (
	"net/netip"
	"slices"
	"strings"
	"testing"
)

func TestPDCDefaults(t *testing.T) {
	c, err := Parse("", []byte(`
station: {frequency: 60}
storage: {min_free: 5GB}
pdc:
  idcode: 200
  archive:
  inputs: [{listen: ":4713", idcode: 7, allow: [10.0.0.7, "10.1.0.0/16"], compute: [{voltage: [VA, VB, VC]}]}]
  outputs: [{listen: ":4712"}, {send_to: "10.0.0.1:4713", rate: 10}]`))
	if err != nil {
		t.Fatal(err)
	}
	in, out := c.PDC.Inputs[0], c.PDC.Outputs
	if in.Name != "pmu7" || in.Protocol != "udp" || !slices.Equal(in.Compute[0].Values, Names{"line_voltages", "sequence"}) ||
		out[0].IDCode != 200 || out[0].Rate != 60 || out[1].Rate != 10 || out[1].Name != "output2" || *c.PDC.Archive.MinFree != 10e9 {
		t.Errorf("%+v", c.PDC)
	}
	for address, want := range map[string]bool{"10.0.0.7": true, "::ffff:10.1.2.3": true, "10.0.0.8": false} {
		if in.Allow.Allows(netip.MustParseAddr(address)) != want {
			t.Errorf("%s: want %v", address, want)
		}
	}
}

func TestPDCProblemsNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		`inputs: [{address: "a:1"}]`:                                                          "inputs[0].idcode: needs an IDCODE",
		`inputs: [{idcode: 1}]`:                                                               "needs address",
		`inputs: [{idcode: 1, address: 10.0.0.7}]`:                                            "needs HOST:PORT",
		`inputs: [{idcode: 1, address: "a:1"}, {idcode: 1, address: "b:1"}]`:                  `"pmu1" is the name of an earlier one`,
		`inputs: [{idcode: 1, equipment: L1}]`:                                                `no equipment named "L1"`,
		`inputs: [{idcode: 1, address: "a:1", rate: 25}]`:                                     "a device states its own",
		`inputs: [{idcode: 1, address: "a:1", compute: [{voltage: [VA]}]}]`:                   "phases A, B and C",
		`inputs: [{idcode: 1, listen: ":1", compute: [{current: [a, b, c], values: power}]}]`: "power cannot be computed",
		`outputs: [{listen: ":1", wait: 10ms}]`:                                               "from 20ms to 15s",
		`outputs: [{listen: ":1", forward: x}]`:                                               `no input named "x"`,
		`outputs: [{listen: ":1", forward: x, rate: 1}]`:                                      "no meaning with forward",
		`outputs: [{listen: ":1", protocol: udp}]`:                                            "allow: is required with udp",
		`outputs: [{listen: ":1", allow: [10.0.0]}]`:                                          "needs an IP address",
		`iec104: {listen: ":1", k: 4, points: [{address: 1, signal: f}]}`:                     "w = 8, k = 4",
		`iec104: {listen: ":1", points: [{address: 1, signal: f}, {address: 1, signal: f}]}`:  "an earlier point",
		`remotes: [{name: a, url: "ftp://u:p@host/"}]`:                                        "must hold no login",
	} {
		if _, err := Parse("", []byte("pdc: {"+text+"}")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngives %v\nwant %q", text, err, want)
		}
	}
}
