package config

import (
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// maxGooseSources is how many sources' signals fit one Ethernet frame beside the longest names.
const maxGooseSources = 75

// The IED's name starts each file name, and those must stay within 64 characters.
var iedNamePattern = regexp.MustCompile(`^[A-Za-z][0-9A-Za-z_]{0,19}$`)

// MMSSection holds the keys of the MMS server and the GOOSE publisher.
type MMSSection struct {
	IEDName  string    `yaml:"ied_name"`
	MMS      *MMS      `yaml:"mms"`
	GooseOut *GooseOut `yaml:"goose_out"`
}

// SetDefaults is called by strictyaml.
func (s *MMSSection) SetDefaults() { s.IEDName = "SVREC" }

// Validate is called by strictyaml.
func (s *MMSSection) Validate(p *strictyaml.Problems) {
	switch {
	case !iedNamePattern.MatchString(s.IEDName):
		p.Addf("ied_name", "needs 1 to 20 Latin letters, digits or _, starting with a letter, not %q", s.IEDName)
	case s.IEDName == "None":
		p.Addf("ied_name", "SCL reserves the name None")
	}
}

func (c *Config) checkMMS(p *strictyaml.Problems) {
	if c.GooseOut == nil {
		return
	}
	published := 0
	for _, source := range c.Sources {
		if c.GooseOut.Publishes(source.Name) {
			published++
		}
	}
	if published > maxGooseSources {
		p.Addf("goose_out", "one GOOSE frame holds the signals of %d sources, not %d; choose them with goose_out.sources", maxGooseSources, published)
	}
	for _, name := range c.GooseOut.Sources {
		if !slices.ContainsFunc(c.Sources, func(s Source) bool { return s.Name == name }) {
			p.Addf("goose_out.sources", "there is no source %q", name)
		}
	}
}

// MMS is the IEC 61850 server.
type MMS struct {
	Listen string `yaml:"listen"`
	// Allow lists the clients. Without it, they are those on the subnet of the address that they call.
	Allow          []MMSClients    `yaml:"allow"`
	Login          bool            `yaml:"login"` // require NAME:PASSWORD of a user as the ACSE password
	TLS            bool            `yaml:"tls"`
	ClientCA       string          `yaml:"client_ca"` // require a client certificate signed by one in this PEM file
	Control        bool            `yaml:"control"`
	MaxConnections int             `yaml:"max_connections"`
	MaxPDU         int             `yaml:"max_pdu"`
	MaxRate        strictyaml.Size `yaml:"max_rate"` // a second, of all downloads together
	IdleTimeout    time.Duration   `yaml:"idle_timeout"`
	ReportBlocks   int             `yaml:"report_blocks"` // instances of each report control block
}

// SetDefaults is called by strictyaml.
func (m *MMS) SetDefaults() {
	*m = MMS{MaxConnections: 32, MaxPDU: 65000, MaxRate: 12_500_000, IdleTimeout: 15 * time.Minute, ReportBlocks: 10}
}

// Validate is called by strictyaml.
func (m *MMS) Validate(p *strictyaml.Problems) {
	host, port, err := net.SplitHostPort(m.Listen)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		p.Addf("listen", `needs an address and a port such as "10.0.0.5:102", not %q`, m.Listen)
	}
	if p.Has("allow") && len(m.Allow) == 0 {
		p.Addf("allow", "is empty; list the clients, or remove the key to admit the local subnet")
	}
	if m.ClientCA != "" && !m.TLS {
		p.Addf("client_ca", "needs tls: true")
	}
	local := host == "localhost" || net.ParseIP(host).IsLoopback()
	if m.Control && !local && len(m.Allow) == 0 && !m.Login && m.ClientCA == "" {
		p.Addf("control", "would let the whole subnet start records; add allow, login or client_ca")
	}
	requireWithin(p, "max_connections", m.MaxConnections, 1, 1000)
	requireWithin(p, "max_pdu", m.MaxPDU, 1024, 65000)
	requireWithin(p, "max_rate", m.MaxRate, 10_000, 10_000_000_000)
	requireWithin(p, "idle_timeout", m.IdleTimeout, time.Second, 24*time.Hour)
	requireWithin(p, "report_blocks", m.ReportBlocks, 1, 99)
}

func requireWithin[T ~int | ~int64 | ~uint8 | ~uint16](p *strictyaml.Problems, key string, value, low, high T) {
	if value < low || value > high {
		p.Addf(key, "must be from %v to %v, not %v", low, high, value)
	}
}

// MMSClients is an address or a subnet.
type MMSClients struct{ netip.Prefix }

// UnmarshalText reads 10.0.0.7 or 10.0.0.0/24.
func (c *MMSClients) UnmarshalText(text []byte) error {
	s := strings.TrimSpace(string(text))
	if address, err := netip.ParseAddr(s); err == nil {
		address = address.Unmap()
		c.Prefix = netip.PrefixFrom(address, address.BitLen())
		return nil
	}
	prefix, err := netip.ParsePrefix(s)
	if err != nil {
		return fmt.Errorf("needs an address such as 10.0.0.7 or a subnet such as 10.0.0.0/24, not %q", s)
	}
	c.Prefix = prefix.Masked()
	return nil
}

// GooseOut is the GOOSE publisher.
type GooseOut struct {
	Interfaces Names         `yaml:"interfaces"`
	PRP        bool          `yaml:"prp"`     // the interfaces are LAN A and LAN B
	Sources    Names         `yaml:"sources"` // nil stands for all
	Dst        MAC           `yaml:"dst"`
	APPID      APPID         `yaml:"appid"`
	VLAN       uint16        `yaml:"vlan"`
	Priority   uint8         `yaml:"priority"`
	ConfRev    uint32        `yaml:"confrev"` // 0 derives it from the data set
	MinTime    time.Duration `yaml:"min_time"`
	MaxTime    time.Duration `yaml:"max_time"`
}

// Publishes reports whether a source's signals are in the data set.
func (g *GooseOut) Publishes(source string) bool {
	return g.Sources == nil || slices.Contains(g.Sources, source)
}

// SetDefaults is called by strictyaml.
func (g *GooseOut) SetDefaults() {
	*g = GooseOut{
		Dst: MAC{0x01, 0x0c, 0xcd, 0x01, 0x01, 0xff}, APPID: 0x3fff, Priority: 4,
		MinTime: 4 * time.Millisecond, MaxTime: time.Second,
	}
}

// Validate is called by strictyaml.
func (g *GooseOut) Validate(p *strictyaml.Problems) {
	if len(g.Interfaces) == 0 {
		p.Addf("interfaces", "needs the interface to send on, such as [eth1]")
	}
	for i, name := range g.Interfaces {
		if slices.Contains(g.Interfaces[:i], name) {
			p.Addf("interfaces", "names %q twice", name)
		}
	}
	if g.PRP && len(g.Interfaces) != 2 {
		p.Addf("prp", "needs two interfaces: LAN A, then LAN B")
	}
	if g.Dst[0]&1 == 0 {
		p.Addf("dst", "needs a multicast address such as 01:0c:cd:01:00:10")
	}
	if g.APPID > 0x3fff && (g.APPID < 0x8000 || g.APPID > 0xbfff) {
		p.Addf("appid", "GOOSE takes 0x0000 to 0x3fff or 0x8000 to 0xbfff, not %#04x", uint16(g.APPID))
	}
	requireWithin(p, "vlan", g.VLAN, 0, 4094)
	requireWithin(p, "priority", g.Priority, 0, 7)
	requireWithin(p, "min_time", g.MinTime, time.Millisecond, time.Second)
	requireWithin(p, "max_time", g.MaxTime, max(g.MinTime, 100*time.Millisecond), time.Minute)
}
