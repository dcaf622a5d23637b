package config

import (
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// PDCInput is a C37.118 stream, or with Equipment, the recorder's own PMU.
type PDCInput struct {
	Name     string `yaml:"name"`
	IDCode   uint16 `yaml:"idcode"`
	Priority int    `yaml:"priority"` // among inputs that bring the same PMU; 1 is best

	Address   string        `yaml:"address"`
	Protocol  string        `yaml:"protocol"`  // of the commands: tcp or udp
	Listen    string        `yaml:"listen"`    // where data comes by UDP, or where the device calls by TCP
	Interface string        `yaml:"interface"` // on which a multicast group is joined
	Allow     PDCAllow      `yaml:"allow"`
	CFG       int           `yaml:"cfg"` // the configuration frame to ask for: 2 or 3
	Timeout   time.Duration `yaml:"timeout"`

	Equipment string `yaml:"equipment"`
	Station   string `yaml:"station"`
	Rate      int    `yaml:"rate"` // 0 is the nominal frequency

	PMUs        []uint16        `yaml:"pmus"`
	Signals     Names           `yaml:"signals"`
	Corrections []PDCCorrection `yaml:"corrections"`
	Compute     []PDCCircuit    `yaml:"compute"`
}

// SetDefaults implements strictyaml's hook.
func (in *PDCInput) SetDefaults() {
	in.Protocol = "tcp"
	in.CFG = 2
	in.Timeout = 5 * time.Second
}

// Validate implements strictyaml's hook.
func (in *PDCInput) Validate(p *strictyaml.Problems) {
	checkIDCode(p, in.IDCode)
	if in.Name == "" {
		in.Name = "pmu" + strconv.Itoa(int(in.IDCode))
	}
	if in.Priority < 0 {
		p.Addf("priority", "must be 1, the best, or more")
	}
	if in.Equipment != "" {
		refuseKeys(p, "is for a stream from the network, and this input is an equipment", "address", "protocol", "listen", "interface", "allow", "cfg", "timeout")
		if p.Has("rate") {
			checkPDCRate(p, in.Rate)
		}
		return
	}
	refuseKeys(p, "is for an input with an equipment; a device states its own", "station", "rate")
	p.OneOf("protocol", &in.Protocol, "tcp", "udp")
	checkPDCAddress(p, "address", in.Address, false)
	checkPDCAddress(p, "listen", in.Listen, true)
	local, _ := netip.ParseAddrPort(in.Listen)
	multicast := local.Addr().IsMulticast()
	switch {
	case in.Address != "":
		refuseKeys(p, "is for an input with no address; this one takes data only from its address", "allow")
	case in.Listen == "":
		p.Addf("", "needs address (a device to call), listen (a device that sends or calls by itself) or equipment (our own PMU)")
	case p.Has("protocol") && in.Protocol == "tcp":
		if multicast {
			p.Addf("protocol", "a multicast group needs udp")
		}
	default:
		in.Protocol = "udp"
	}
	if !multicast {
		refuseKeys(p, "is for a multicast group in listen, such as 239.1.1.1:4713", "interface")
	}
	if in.CFG != 2 && in.CFG != 3 {
		p.Addf("cfg", "must be 2 or 3")
	}
	if in.Timeout < time.Second {
		p.Addf("timeout", "must be at least 1s")
	}
}

// PDCCorrection makes a signal scale·x + offset. A phasor's x is its magnitude, and it is turned by Degrees.
type PDCCorrection struct {
	Signal  string  `yaml:"signal"`
	Scale   float64 `yaml:"scale"`
	Offset  float64 `yaml:"offset"`
	Degrees float64 `yaml:"degrees"`
}

// SetDefaults implements strictyaml's hook.
func (c *PDCCorrection) SetDefaults() { c.Scale = 1 }

// Validate implements strictyaml's hook.
func (c *PDCCorrection) Validate(p *strictyaml.Problems) {
	if c.Signal == "" {
		p.Addf("signal", "is required")
	}
	if c.Scale == 0 {
		p.Addf("scale", "must not be 0")
	}
}

// PDCCircuit names the phasors of phases A, B and C, and what to compute from them.
type PDCCircuit struct {
	Voltage []string `yaml:"voltage"`
	Current []string `yaml:"current"`
	Values  Names    `yaml:"values"` // power, line_voltages, sequence; by default all that the phasors allow
	Prefix  string   `yaml:"prefix"`
}

// Validate implements strictyaml's hook.
func (c *PDCCircuit) Validate(p *strictyaml.Problems) {
	for key, phasors := range map[string][]string{"voltage": c.Voltage, "current": c.Current} {
		if len(phasors) != 0 && len(phasors) != 3 {
			p.Addf(key, "needs the phasors of phases A, B and C, such as [VA, VB, VC]")
		}
	}
	voltage := len(c.Voltage) > 0
	current := len(c.Current) > 0
	if !voltage && !current {
		p.Addf("", "needs voltage, current or both")
	}
	if strings.Contains(c.Prefix, ":") {
		p.Addf("prefix", "must hold no colon")
	}
	possible := map[string]bool{"sequence": true, "line_voltages": voltage, "power": voltage && current}
	for i := range c.Values {
		p.OneOf("values", &c.Values[i], "power", "line_voltages", "sequence")
		if can, known := possible[c.Values[i]]; known && !can {
			p.Addf("values", "%s cannot be computed from the phasors given", c.Values[i])
		}
	}
	if len(c.Values) > 0 {
		return
	}
	for _, value := range []string{"power", "line_voltages", "sequence"} {
		if possible[value] {
			c.Values = append(c.Values, value)
		}
	}
}
