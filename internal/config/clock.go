package config

import (
	"cmp"
	"net"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// ClockSection holds the keys of the host clock and of kept frames.
type ClockSection struct {
	Clock    Clock     `yaml:"clock"`
	Evidence *Evidence `yaml:"evidence"` // nil keeps no frames
}

// The sources of the host clock's state.
const (
	ClockKernel = "kernel"
	ClockPTP4L  = "ptp4l"
	ClockChrony = "chrony"
	ClockSNTP   = "sntp"
	ClockNone   = "none"
)

// UsualPTP4LSocket is where ptp4l listens unless told otherwise.
const UsualPTP4LSocket = "/var/run/ptp4l"

// Clock says whom to ask how good the host's clock is.
type Clock struct {
	Source   string        `yaml:"source"`
	Address  string        `yaml:"address"` // ptp4l's socket, or HOST:PORT
	Domain   uint8         `yaml:"domain"`  // ptp4l's domainNumber
	Interval time.Duration `yaml:"interval"`
}

// SetDefaults is called by strictyaml.
func (c *Clock) SetDefaults() {
	c.Source = ClockKernel
	c.Interval = time.Second
}

// Validate fills in the defaults that depend on the source.
func (c *Clock) Validate(p *strictyaml.Problems) {
	p.OneOf("source", &c.Source, ClockKernel, ClockPTP4L, ClockChrony, ClockSNTP, ClockNone)
	shortest := 100 * time.Millisecond
	switch c.Source {
	case ClockPTP4L:
		c.Address = cmp.Or(c.Address, UsualPTP4LSocket)
	case ClockChrony:
		c.Address = clockServer(p, cmp.Or(c.Address, "127.0.0.1"), "323")
	case ClockSNTP:
		c.Address = clockServer(p, c.Address, "123")
		shortest = time.Second
		if !p.Has("interval") {
			c.Interval = 16 * time.Second
		}
	case ClockKernel, ClockNone:
		if p.Has("address") {
			p.Addf("address", "has no use with the source %s; set source to ptp4l, chrony or sntp", c.Source)
		}
	}
	if p.Has("domain") && c.Source != ClockPTP4L {
		p.Addf("domain", "applies only to the source ptp4l; grandmasters in the traffic are followed in every domain")
	}
	if c.Interval < shortest || c.Interval > 10*time.Minute {
		p.Addf("interval", "must be from %v to 10m, not %v", shortest, c.Interval)
	}
}

// clockServer gives an address its port, where it has none.
func clockServer(p *strictyaml.Problems, address, usualPort string) string {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		host = strings.Trim(address, "[]")
		port = usualPort
	}
	if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 || host == "" || strings.ContainsAny(host, "/ ") {
		p.Addf("address", "needs the server as HOST or HOST:PORT, not %q", address)
	}
	return net.JoinHostPort(host, port)
}

// What frames are kept for.
const (
	EvidenceOnFailure = "failure"
	EvidenceOnRecord  = "record"
)

// Evidence says which raw frames to keep, and where.
type Evidence struct {
	On      Names           `yaml:"on"`
	Dir     string          `yaml:"dir"`
	Pre     time.Duration   `yaml:"pre"`
	Post    time.Duration   `yaml:"post"`
	Buffer  strictyaml.Size `yaml:"buffer"`   // in memory
	MaxSize strictyaml.Size `yaml:"max_size"` // of the folder
}

// SetDefaults is called by strictyaml.
func (e *Evidence) SetDefaults() {
	*e = Evidence{On: Names{EvidenceOnFailure, EvidenceOnRecord}, Pre: 2 * time.Second, Post: time.Second, Buffer: 64 << 20, MaxSize: 1e9}
}

// Validate is called by strictyaml.
func (e *Evidence) Validate(p *strictyaml.Problems) {
	if len(e.On) == 0 {
		p.Addf("on", "needs failure, record or both; to keep no frames, remove the evidence section")
	}
	for i := range e.On {
		p.OneOf("on["+strconv.Itoa(i)+"]", &e.On[i], EvidenceOnFailure, EvidenceOnRecord)
	}
	for key, span := range map[string]time.Duration{"pre": e.Pre, "post": e.Post} {
		if span < 0 || span > time.Minute {
			p.Addf(key, "must be from 0 to 60s, not %v", span)
		}
	}
	if e.Buffer < 1<<20 || e.Buffer > 16<<30 {
		p.Addf("buffer", "must be from 1MiB to 16GiB, not %v", e.Buffer)
	}
	if e.MaxSize < 1e6 {
		p.Addf("max_size", "must be at least 1MB, not %v", e.MaxSize)
	}
}

// Keeps reports whether frames are kept for EvidenceOnFailure or EvidenceOnRecord.
func (e *Evidence) Keeps(occasion string) bool { return slices.Contains(e.On, occasion) }

func (c *Config) checkClock(p *strictyaml.Problems) {
	if c.Clock.Source == ClockPTP4L {
		c.Clock.Address = c.Path(c.Clock.Address)
	}
	if e := c.Evidence; e != nil {
		e.Dir = cmp.Or(c.Path(e.Dir), filepath.Join(c.DataDir, "evidence"))
		if filepath.Clean(e.Dir) == filepath.Join(c.DataDir, "records") {
			p.Addf("evidence.dir", "must not be the folder of the records")
		}
	}
}
