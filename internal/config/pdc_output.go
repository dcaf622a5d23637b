package config

import (
	"net/netip"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// PDCOutput is a C37.118 stream that the concentrator sends.
type PDCOutput struct {
	Name     string   `yaml:"name"`
	IDCode   uint16   `yaml:"idcode"`
	Listen   string   `yaml:"listen"`
	Protocol string   `yaml:"protocol"` // tcp or udp
	SendTo   Names    `yaml:"send_to"`  // get the stream by UDP unasked
	Allow    PDCAllow `yaml:"allow"`
	Version  int      `yaml:"version"`  // 2005 or 2011
	Encoding string   `yaml:"encoding"` // of the names in CFG-2: utf-8 or windows-1251

	// Forward names the input to pass on unchanged. Without it the output aggregates, by the keys below.
	Forward string `yaml:"forward"`

	Inputs      Names         `yaml:"inputs"`
	PMUs        []uint16      `yaml:"pmus"`
	Signals     Names         `yaml:"signals"`
	Rate        int           `yaml:"rate"`
	Wait        time.Duration `yaml:"wait"`
	Coordinates string        `yaml:"coordinates"` // polar or rectangular; empty keeps each PMU's own
	Numbers     string        `yaml:"numbers"`     // float or integer; likewise
	Range       PDCRange      `yaml:"range"`
}

// PDCRange holds the largest values that an integer made from a float must hold.
type PDCRange struct {
	Volts   float64 `yaml:"volts"`
	Amperes float64 `yaml:"amperes"`
	Analog  float64 `yaml:"analog"`
}

// SetDefaults implements strictyaml's hook.
func (o *PDCOutput) SetDefaults() {
	o.Protocol = "tcp"
	o.Version = 2011
	o.Encoding = "utf-8"
	o.Rate = 50
	o.Wait = 100 * time.Millisecond
	o.Range = PDCRange{Volts: 600e3, Amperes: 30e3, Analog: 32767}
}

// Validate implements strictyaml's hook.
func (o *PDCOutput) Validate(p *strictyaml.Problems) {
	if p.Has("idcode") {
		checkIDCode(p, o.IDCode)
	}
	o.checkPeers(p)
	p.OneOf("encoding", &o.Encoding, "utf-8", "windows-1251")
	if o.Version != 2005 && o.Version != 2011 {
		p.Addf("version", "must be 2005 or 2011")
	}
	if o.Forward != "" {
		refuseKeys(p, "has no meaning with forward, which passes frames on unchanged",
			"inputs", "pmus", "signals", "rate", "wait", "coordinates", "numbers", "range")
	}
	checkPDCRate(p, o.Rate)
	checkPDCWait(p, o.Wait)
	if o.Coordinates != "" {
		p.OneOf("coordinates", &o.Coordinates, "polar", "rectangular")
	}
	if o.Numbers != "" {
		p.OneOf("numbers", &o.Numbers, "float", "integer")
	}
	const largestPhasor = 5e6 // PHUNIT has 24 bits
	if r := o.Range; min(r.Volts, r.Amperes, r.Analog) < 1 || max(r.Volts, r.Amperes) > largestPhasor || r.Analog > 1e11 {
		p.Addf("range", "volts and amperes must be from 1 to 5e6, and analog from 1 to 1e11")
	}
}

func (o *PDCOutput) checkPeers(p *strictyaml.Problems) {
	p.OneOf("protocol", &o.Protocol, "tcp", "udp")
	checkPDCAddress(p, "listen", o.Listen, true)
	for _, target := range o.SendTo {
		checkPDCAddress(p, "send_to", target, false)
	}
	local, _ := netip.ParseAddrPort(o.Listen)
	switch {
	case o.Listen == "" && len(o.SendTo) == 0:
		p.Addf("", "needs listen, send_to or both")
	case o.Listen == "":
		o.Protocol = "udp"
	case o.Protocol == "udp" && len(o.Allow) == 0 && !local.Addr().IsLoopback():
		p.Addf("allow", "is required with udp, where one forged command would turn the stream on any address")
	}
}
