package config

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/internal/wire/textenc"
)

// ServiceSection holds the keys of storage and HTTP.
type ServiceSection struct {
	Storage Storage `yaml:"storage"`
	HTTP    *HTTP   `yaml:"http"`
	TLS     TLS     `yaml:"tls"`
}

// Storage limits the room that records take.
type Storage struct {
	MaxSize strictyaml.Size  `yaml:"max_size"` // 0 leaves only the floor
	MinFree *strictyaml.Size `yaml:"min_free"` // by default 5 % of the disk, and at most 1GB
	// MaxCollected is a quota apart for the records of other devices. With 0 they count towards MaxSize.
	MaxCollected strictyaml.Size `yaml:"max_collected"`
}

// HTTP configures the web server.
type HTTP struct {
	Listen      string        `yaml:"listen"`
	TLS         *bool         `yaml:"tls"`    // by default on, except on loopback
	Digest      bool          `yaml:"digest"` // offer Digest login to the concentrator's archive
	SessionIdle time.Duration `yaml:"session_idle"`
}

// SetDefaults implements the hook of strictyaml.
func (h *HTTP) SetDefaults() {
	*h = HTTP{Listen: "127.0.0.1:8618", Digest: true, SessionIdle: 30 * time.Minute}
}

// Validate implements the hook of strictyaml.
func (h *HTTP) Validate(p *strictyaml.Problems) {
	_, port, err := net.SplitHostPort(h.Listen)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	switch {
	case err != nil:
		p.Addf("listen", "needs an address and a port, such as 127.0.0.1:8618, not %q", h.Listen)
	case !h.Secure() && !isLoopback(h.Listen):
		p.Addf("tls", "plain HTTP is allowed only on loopback; remove this key, or listen on 127.0.0.1")
	}
	if h.SessionIdle < time.Minute {
		p.Addf("session_idle", "must be at least 1m")
	}
}

// Secure tells whether the server speaks TLS.
func (h *HTTP) Secure() bool {
	if h.TLS != nil {
		return *h.TLS
	}
	return !isLoopback(h.Listen)
}

func isLoopback(address string) bool {
	host, _, _ := net.SplitHostPort(address)
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}

// TLS names the PEM files of the servers' certificate. Without them, one is generated.
type TLS struct {
	Certificate string `yaml:"certificate"`
	Key         string `yaml:"key"`
}

// Validate implements the hook of strictyaml.
func (t *TLS) Validate(p *strictyaml.Problems) {
	if (t.Certificate == "") != (t.Key == "") {
		p.Addf("", "needs both certificate and key, or neither")
	}
}

// Secret says where a password or a key is kept, so that the configuration never holds one.
type Secret struct {
	File string `yaml:"file"`
	Env  string `yaml:"env"`
}

// DecodeYAML refuses a secret written in place, without repeating it.
func (s *Secret) DecodeYAML(v strictyaml.Value) {
	if !v.IsScalar() && !v.IsList() {
		v.Decode(s)
		if (s.File == "") != (s.Env == "") {
			return
		}
	}
	v.Errorf("a secret is not written here; write either {file: PATH} or {env: NAME}")
}

// ReadSecret fetches a secret. A file's final line break is not part of it. An absent key gives "".
func (c *Config) ReadSecret(s Secret) (string, error) {
	switch {
	case s.File != "":
		text, err := os.ReadFile(c.Path(s.File))
		return strings.TrimRight(textenc.Decode(text), "\r\n"), err
	case s.Env != "" && os.Getenv(s.Env) == "":
		return "", fmt.Errorf("the environment variable %s is not set", s.Env)
	}
	return os.Getenv(s.Env), nil
}
