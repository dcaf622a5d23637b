package config

import (
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// FilesSection holds the keys of the file servers and of delivery.
type FilesSection struct {
	SFTP *SFTP         `yaml:"sftp"`
	FTP  *FTP          `yaml:"ftp"`
	Push []Destination `yaml:"push"`
}

// FileServer holds the keys that SFTP and FTP share.
type FileServer struct {
	Listen         string        `yaml:"listen"`
	MaxConnections int           `yaml:"max_connections"`
	IdleTimeout    time.Duration `yaml:"idle_timeout"`
}

func fileServerAt(listen string) FileServer {
	return FileServer{Listen: listen, MaxConnections: 32, IdleTimeout: 5 * time.Minute}
}

func (s *FileServer) check(p *strictyaml.Problems) {
	_, port, err := net.SplitHostPort(s.Listen)
	if _, notPort := strconv.ParseUint(port, 10, 16); err != nil || notPort != nil {
		p.Addf("listen", `needs an address and a port such as "10.0.0.5:2222", not %q`, s.Listen)
	}
	if s.MaxConnections < 2 || s.MaxConnections > 256 {
		p.Addf("max_connections", "must be from 2 to 256")
	}
	within(p, "idle_timeout", s.IdleTimeout, time.Second, 24*time.Hour)
}

// SFTP is the read-only SFTP server.
type SFTP struct {
	FileServer `yaml:",inline"`
	HostKey    string `yaml:"host_key"` // a private key's file; without it, keys are generated
}

// SetDefaults is called by strictyaml.
func (s *SFTP) SetDefaults() { s.FileServer = fileServerAt("127.0.0.1:2222") }

// Validate is called by strictyaml.
func (s *SFTP) Validate(p *strictyaml.Problems) { s.check(p) }

// FTP is the read-only FTP server.
type FTP struct {
	FileServer     `yaml:",inline"`
	AllowPlain     bool       `yaml:"allow_plain"`
	ImplicitTLS    bool       `yaml:"implicit_tls"`
	PassivePorts   PortRange  `yaml:"passive_ports"`
	PassiveAddress netip.Addr `yaml:"passive_address"` // what PASV announces from behind NAT
}

// SetDefaults is called by strictyaml.
func (f *FTP) SetDefaults() { f.FileServer = fileServerAt("127.0.0.1:2121") }

// Validate is called by strictyaml.
func (f *FTP) Validate(p *strictyaml.Problems) {
	f.check(p)
	if f.PassiveAddress.IsValid() && !f.PassiveAddress.Is4() {
		p.Addf("passive_address", "must be an IPv4 address")
	}
	checkOneFTPMode(p, f.AllowPlain, f.ImplicitTLS)
}

func checkOneFTPMode(p *strictyaml.Problems, plain, implicit bool) {
	if plain && implicit {
		p.Addf("implicit_tls", "cannot go with allow_plain: such a port speaks only TLS")
	}
}

// PortRange includes both ends. Its zero value leaves the choice to the system.
type PortRange struct{ First, Last int }

// UnmarshalText takes FIRST-LAST.
func (r *PortRange) UnmarshalText(text []byte) error {
	first, last, _ := strings.Cut(strings.ReplaceAll(string(text), "–", "-"), "-")
	r.First, _ = strconv.Atoi(strings.TrimSpace(first))
	r.Last, _ = strconv.Atoi(strings.TrimSpace(last))
	if r.First < 1024 || r.Last < r.First || r.Last > 65535 {
		return fmt.Errorf("needs a range within 1024-65535, such as 50000-50099, not %.40q", text)
	}
	return nil
}
