package config

import (
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// Limits on the concentrator's section.
const (
	maxPDCInputs  = 4000
	maxPDCOutputs = 64
	maxPDCPoints  = 20000
	maxPDCRate    = 240
)

// PDCSection holds the keys of the phasor concentrator.
type PDCSection struct {
	PDC *PDC `yaml:"pdc"`
}

// PDC is the phasor data concentrator.
type PDC struct {
	IDCode  uint16      `yaml:"idcode"`
	Inputs  []PDCInput  `yaml:"inputs"`
	Outputs []PDCOutput `yaml:"outputs"`
	Archive *PDCArchive `yaml:"archive"`
	IEC104  *IEC104     `yaml:"iec104"`
	Remotes []PDCRemote `yaml:"remotes"`
}

// SetDefaults implements strictyaml's hook.
func (c *PDC) SetDefaults() { c.IDCode = 1 }

// Validate checks what concerns several inputs and outputs.
func (c *PDC) Validate(p *strictyaml.Problems) {
	checkIDCode(p, c.IDCode)
	if len(c.Inputs) > maxPDCInputs || len(c.Outputs) > maxPDCOutputs {
		p.Addf("", "takes at most %d inputs and %d outputs", maxPDCInputs, maxPDCOutputs)
		return
	}
	inputs := distinctNames(p, "inputs", c.Inputs, func(in PDCInput) string { return in.Name })
	known := func(key string, names ...string) {
		for _, name := range names {
			if !inputs[name] {
				p.Addf(key, "there is no input named %q", name)
			}
		}
	}
	for i := range c.Outputs {
		out := &c.Outputs[i]
		if out.IDCode == 0 {
			out.IDCode = c.IDCode
		}
		if out.Name == "" {
			out.Name = "output" + strconv.Itoa(i+1)
		}
		known(fmt.Sprintf("outputs[%d].inputs", i), out.Inputs...)
		if out.Forward != "" {
			known(fmt.Sprintf("outputs[%d].forward", i), out.Forward)
		}
	}
	distinctNames(p, "outputs", c.Outputs, func(out PDCOutput) string { return out.Name })
	distinctNames(p, "remotes", c.Remotes, func(r PDCRemote) string { return r.Name })
	if c.IEC104 != nil {
		known("iec104.inputs", c.IEC104.Inputs...)
	}
}

func distinctNames[T any](p *strictyaml.Problems, list string, items []T, name func(T) string) map[string]bool {
	names := map[string]bool{}
	folded := map[string]bool{}
	for i, item := range items {
		if folded[strings.ToLower(name(item))] {
			p.Addf(fmt.Sprintf("%s[%d].name", list, i), "%q is the name of an earlier one", name(item))
		}
		names[name(item)] = true
		folded[strings.ToLower(name(item))] = true
	}
	return names
}

// checkPDC checks the concentrator against the other sections.
func (c *Config) checkPDC(p *strictyaml.Problems) {
	if c.PDC == nil {
		return
	}
	for i, in := range c.PDC.Inputs {
		key := fmt.Sprintf("pdc.inputs[%d].equipment", i)
		at := slices.IndexFunc(c.Equipment, func(e Equipment) bool { return e.Name == in.Equipment })
		switch {
		case in.Equipment == "":
		case at < 0:
			p.Addf(key, "there is no equipment named %q", in.Equipment)
		case c.Equipment[at].Voltage == "" && len(c.Equipment[at].Current) == 0:
			p.Addf(key, "%q has neither a voltage nor a current", in.Equipment)
		case len(c.Capture.Interfaces) == 0:
			p.Addf(key, "needs capture.interfaces, to take its samples from")
		}
	}
	// Phasors must be deleted first, or a full disk would cost fault records.
	if archive, floor := c.PDC.Archive, c.Storage.MinFree; archive != nil && floor != nil {
		if archive.MinFree == nil {
			archive.MinFree = new(2 * *floor)
		} else if *archive.MinFree < *floor {
			p.Addf("pdc.archive.min_free", "is below storage.min_free, so fault records would be removed to make room for phasors")
		}
	}
	if c.Station.Frequency == 0 {
		return
	}
	for i := range c.PDC.Outputs {
		if !p.Has(fmt.Sprintf("pdc.outputs[%d].rate", i)) {
			c.PDC.Outputs[i].Rate = c.Station.Frequency
		}
	}
}

// PDCArchive bounds the continuous archive.
type PDCArchive struct {
	Keep    time.Duration    `yaml:"keep"`
	MaxSize strictyaml.Size  `yaml:"max_size"`
	MinFree *strictyaml.Size `yaml:"min_free"` // by default twice that of storage
}

// SetDefaults implements strictyaml's hook.
func (a *PDCArchive) SetDefaults() {
	*a = PDCArchive{Keep: 180 * 24 * time.Hour, MaxSize: 500e9}
}

// Validate implements strictyaml's hook.
func (a *PDCArchive) Validate(p *strictyaml.Problems) {
	if a.Keep < time.Second {
		p.Addf("keep", "must be at least 1s")
	}
	if a.MaxSize < 1e5 {
		p.Addf("max_size", "must be at least 100kB")
	}
}

// PDCRemote is another concentrator, or a stand-alone PMU, whose archive can be fetched.
type PDCRemote struct {
	Name     string `yaml:"name"`
	URL      string `yaml:"url"`
	User     string `yaml:"user"`
	Password Secret `yaml:"password"`
	CAFile   string `yaml:"ca_file"`
}

// Validate implements strictyaml's hook.
func (r *PDCRemote) Validate(p *strictyaml.Problems) {
	if r.Name == "" {
		p.Addf("name", "is required")
	}
	switch u, err := url.Parse(r.URL); {
	case err != nil || u.Hostname() == "" || !slices.Contains([]string{"http", "https", "ftp"}, u.Scheme):
		p.Addf("url", "needs http://HOST/PATH or https://HOST/PATH for a concentrator, or ftp://HOST/FOLDER for a PMU")
	case u.User != nil:
		p.Addf("url", "must hold no login; use the keys user and password")
	}
}

// PDCAllow lists the peers that are let in. An empty list lets in all.
type PDCAllow []PDCNetwork

// Allows tells whether an address is let in.
func (a PDCAllow) Allows(address netip.Addr) bool {
	address = address.Unmap().WithZone("")
	return len(a) == 0 || slices.ContainsFunc(a, func(n PDCNetwork) bool { return netip.Prefix(n).Contains(address) })
}

// PDCNetwork is an IP address or a network.
type PDCNetwork netip.Prefix

// UnmarshalText reads 10.0.0.7 or 10.0.0.0/24.
func (n *PDCNetwork) UnmarshalText(text []byte) error {
	prefix, err := netip.ParsePrefix(string(text))
	if address, notOne := netip.ParseAddr(string(text)); notOne == nil {
		prefix, err = address.Unmap().Prefix(address.Unmap().BitLen())
	}
	if err != nil {
		return fmt.Errorf("needs an IP address or a network such as 10.0.0.0/24, not %q", text)
	}
	*n = PDCNetwork(prefix)
	return nil
}

func checkIDCode(p *strictyaml.Problems, id uint16) {
	if id == 0 || id == 0xFFFF {
		p.Addf("idcode", "needs an IDCODE from 1 to 65534")
	}
}

// checkPDCAddress requires HOST:PORT, if anything. Only a local address may lack the host, or have port 0.
func checkPDCAddress(p *strictyaml.Problems, key, address string, local bool) {
	host, port, err := net.SplitHostPort(address)
	number, notNumber := strconv.ParseUint(port, 10, 16)
	if address != "" && (err != nil || notNumber != nil || !local && (host == "" || number == 0)) {
		p.Addf(key, "needs HOST:PORT, such as 10.0.0.7:4712, not %q", address)
	}
}

func checkPDCRate(p *strictyaml.Problems, rate int) {
	if rate < 1 || rate > maxPDCRate {
		p.Addf("rate", "must be from 1 to %d frames per second", maxPDCRate)
	}
}

func checkPDCWait(p *strictyaml.Problems, wait time.Duration) {
	if wait < 20*time.Millisecond || wait > 15*time.Second {
		p.Addf("wait", "must be from 20ms to 15s")
	}
}

// refuseKeys reports the keys that are given although they have no meaning here.
func refuseKeys(p *strictyaml.Problems, why string, keys ...string) {
	for _, key := range keys {
		if p.Has(key) {
			p.Addf(key, "%s", why)
		}
	}
}
