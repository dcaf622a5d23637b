package config

import (
	"net"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// MMSDevice is an IEC 61850 server with file services.
type MMSDevice struct {
	Address  string `yaml:"address"`
	Password Secret `yaml:"password"` // of ACSE
	Path     string `yaml:"path"`     // by default the usual places are tried
}

// DecodeYAML takes a plain address as {address: ADDRESS}.
func (m *MMSDevice) DecodeYAML(v strictyaml.Value) {
	if v.IsScalar() {
		v.Decode(&m.Address)
		return
	}
	v.Decode(m)
}

// Validate is called by strictyaml.
func (m *MMSDevice) Validate(p *strictyaml.Problems) { m.Address = withPort(p, m.Address, "102") }

// withPort checks the key address, and adds the port to one that has none.
func withPort(p *strictyaml.Problems, address, usualPort string) string {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		host = strings.Trim(address, "[]")
		port = usualPort
	}
	_, notIP := netip.ParseAddr(host)
	if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 || host == "" || notIP != nil && strings.ContainsAny(host, ":/@ ") {
		p.Addf("address", "needs HOST or HOST:PORT, with no scheme, user or path") // not quoted: a URL may hold a password
	}
	return net.JoinHostPort(host, port)
}

// SvrecDevice is the API of another svrec.
type SvrecDevice struct {
	URL           string `yaml:"url"`
	User          string `yaml:"user"`
	Password      Secret `yaml:"password"`
	CAFile        string `yaml:"ca_file"`
	AllowPlain    bool   `yaml:"allow_plain"`
	WithCollected bool   `yaml:"with_collected"` // take what it has collected, too
}

// Validate is called by strictyaml.
func (s *SvrecDevice) Validate(p *strictyaml.Problems) {
	s.URL = strings.TrimSuffix(s.URL, "/")
	if problem := URLProblem(s.URL, s.AllowPlain); problem != "" {
		p.Addf("url", "%s", problem)
	}
	required(p, "user", s.User, "the name of a viewer there")
	if s.Password == (Secret{}) {
		p.Addf("password", "is missing; give {file: PATH} or {env: NAME}")
	}
}

// URLProblem says what makes a URL unfit to be called, without repeating it. Loopback needs no TLS.
func URLProblem(text string, allowPlain bool) string {
	at, err := url.Parse(text)
	switch {
	case err != nil || at.Hostname() == "" || at.User != nil || at.Scheme != "https" && at.Scheme != "http":
		return "needs a URL such as https://HOST:PORT, with no user or password"
	case at.Scheme == "http" && !allowPlain && !isLoopback(net.JoinHostPort(at.Hostname(), "80")):
		return "plain HTTP needs allow_plain: true"
	}
	return ""
}

// DeviceRatios are for records of secondary values. They take the place of the records' own.
type DeviceRatios struct {
	CT [2]float64 `yaml:"ct"` // primary and secondary amperes
	VT [2]float64 `yaml:"vt"` // primary and secondary volts
}

func (r DeviceRatios) check(p *strictyaml.Problems) {
	for key, ratio := range map[string][2]float64{"ct": r.CT, "vt": r.VT} {
		if p.Has(key) && (ratio[0] <= 0 || ratio[1] <= 0) {
			p.Addf(key, "needs [primary, secondary], both above 0")
		}
	}
}

// DeviceEquipment says which channels of a device's records belong to a piece of plant. Channels are the CFG's numbers.
type DeviceEquipment struct {
	Name         string `yaml:"name"`
	Voltage      []int  `yaml:"voltage"`
	Current      []int  `yaml:"current"` // sets of three, which are summed
	Line         *Line  `yaml:"line"`
	Limits       Limits `yaml:"limits"`
	DeviceRatios `yaml:",inline"`
}

// Validate is called by strictyaml.
func (e *DeviceEquipment) Validate(p *strictyaml.Problems) {
	required(p, "name", e.Name, "the equipment a name")
	e.check(p)
	if len(e.Voltage) != 0 && len(e.Voltage) != 3 {
		p.Addf("voltage", "needs the numbers of three channels, for phases A, B and C")
	}
	if len(e.Current)%3 != 0 {
		p.Addf("current", "needs the numbers of three channels, for phases A, B and C, or of several such sets to be summed")
	}
	channels := slices.Sorted(slices.Values(slices.Concat(e.Voltage, e.Current)))
	switch {
	case len(channels) == 0:
		p.Addf("", "needs voltage or current, as in current: [1, 2, 3]")
	case channels[0] < 1:
		p.Addf("", "channels are numbered from 1")
	case len(slices.Compact(slices.Clone(channels))) != len(channels):
		p.Addf("", "names a channel twice")
	}
	if e.Line != nil && e.Line.Parallel != "" {
		p.Addf("line.parallel", "cannot be given for a device's records")
	}
}
