package config

import (
	"fmt"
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
	Version  int      `yaml:"version"` // 2005 or 2011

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

// IEC104 is the IEC 60870-5-104 server.
type IEC104 struct {
	Listen        string        `yaml:"listen"`
	Allow         PDCAllow      `yaml:"allow"`
	CommonAddress uint16        `yaml:"common_address"`
	K             int           `yaml:"k"`
	W             int           `yaml:"w"`
	T1            time.Duration `yaml:"t1"`
	T2            time.Duration `yaml:"t2"`
	T3            time.Duration `yaml:"t3"`
	Cycle         time.Duration `yaml:"cycle"`
	CyclicTime    bool          `yaml:"cyclic_time"`
	Inputs        Names         `yaml:"inputs"`
	Rate          int           `yaml:"rate"`
	Wait          time.Duration `yaml:"wait"`
	Points        []IEC104Point `yaml:"points"`
}

// IEC104Point serves one signal at an information object address.
type IEC104Point struct {
	Address  int     `yaml:"address"`
	Signal   string  `yaml:"signal"`
	Scale    float64 `yaml:"scale"`
	Deadband float64 `yaml:"deadband"`
	Cyclic   bool    `yaml:"cyclic"`
}

// SetDefaults implements strictyaml's hook.
func (s *IEC104) SetDefaults() {
	*s = IEC104{
		CommonAddress: 1, K: 12, W: 8, T1: 15 * time.Second, T2: 10 * time.Second, T3: 20 * time.Second,
		Cycle: time.Second, CyclicTime: true, Rate: 1, Wait: 100 * time.Millisecond,
	}
}

// Validate implements strictyaml's hook.
func (s *IEC104) Validate(p *strictyaml.Problems) {
	if s.Listen == "" {
		p.Addf("listen", "is required; the customary port is 2404")
	}
	checkPDCAddress(p, "listen", s.Listen, true)
	checkPDCRate(p, s.Rate)
	checkPDCWait(p, s.Wait)
	if s.CommonAddress == 0 || s.CommonAddress == 0xFFFF {
		p.Addf("common_address", "must be from 1 to 65534")
	}
	if s.W < 1 || s.W > s.K || s.K > 32767 {
		p.Addf("w", "needs 1 ≤ w ≤ k ≤ 32767, and has w = %d, k = %d", s.W, s.K)
	}
	if s.T2 <= 0 || s.T2 >= s.T1 {
		p.Addf("t2", "must be above 0 and below t1, and has t2 = %v, t1 = %v", s.T2, s.T1)
	}
	if s.T3 < time.Second {
		p.Addf("t3", "must be at least 1s")
	}
	if s.Cycle < 20*time.Millisecond {
		p.Addf("cycle", "must be at least 20ms")
	}
	if len(s.Points) == 0 || len(s.Points) > maxPDCPoints {
		p.Addf("points", "needs from 1 to %d points, such as {address: 1, signal: \"pmu1:VA.Am\"}", maxPDCPoints)
	}
	used := map[int]bool{}
	for i, point := range s.Points {
		if used[point.Address] {
			p.Addf(fmt.Sprintf("points[%d].address", i), "%d belongs to an earlier point", point.Address)
		}
		used[point.Address] = true
	}
}

// SetDefaults implements strictyaml's hook.
func (o *IEC104Point) SetDefaults() { o.Scale = 1 }

// Validate implements strictyaml's hook.
func (o *IEC104Point) Validate(p *strictyaml.Problems) {
	if o.Address < 1 || o.Address >= 1<<24 {
		p.Addf("address", "must be from 1 to 16777215")
	}
	if o.Signal == "" {
		p.Addf("signal", "is required")
	}
	if o.Scale == 0 {
		p.Addf("scale", "must not be 0")
	}
	if o.Deadband < 0 {
		p.Addf("deadband", "must not be negative")
	}
}
