package config

import (
	"encoding/base64"
	"errors"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"unicode"

	"github.com/minio/minio-go/v7/pkg/s3utils"
	"golang.org/x/crypto/ssh"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// Account is a login to a file server, and a folder there.
type Account struct {
	Address  string `yaml:"address"`
	User     string `yaml:"user"`
	Password Secret `yaml:"password"`
	Path     string `yaml:"path"`
}

// check also adds the port to an address that has none.
func (a *Account) check(p *strictyaml.Problems, usualPort string) {
	host, port, err := net.SplitHostPort(a.Address)
	if err != nil {
		host = strings.Trim(a.Address, "[]")
		port = usualPort
	}
	_, notIP := netip.ParseAddr(host)
	if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 || host == "" || notIP != nil && strings.ContainsAny(host, ":/@ ") {
		p.Addf("address", "needs HOST or HOST:PORT, with no scheme, user or path") // not quoted: a URL may hold a password
	}
	a.Address = net.JoinHostPort(host, port)
	required(p, "user", a.User, "the name to log in with")
	if strings.ContainsFunc(a.User+a.Path, unicode.IsControl) {
		p.Addf("", "user and path must not hold control characters")
	}
}

// SFTPTarget is a folder on an SSH server.
type SFTPTarget struct {
	Account `yaml:",inline"`
	Key     Secret       `yaml:"key"`
	HostKey Fingerprints `yaml:"host_key"`
}

// Validate is called by strictyaml.
func (t *SFTPTarget) Validate(p *strictyaml.Problems) {
	t.check(p, "22")
	if len(t.HostKey) == 0 {
		p.Addf("host_key", "is missing; give the fingerprint that ssh-keygen -lf /etc/ssh/ssh_host_ed25519_key.pub prints on the server")
	}
	if t.Key == (Secret{}) && t.Password == (Secret{}) {
		p.Addf("", "needs a key or a password")
	}
}

// Fingerprints pin a server's keys, each as SHA256:BASE64.
type Fingerprints []string

// DecodeYAML takes one or a list: fingerprints, public keys, or the lines of ssh-keygen -l and ssh-keyscan.
func (f *Fingerprints) DecodeYAML(v strictyaml.Value) {
	var lines Names
	v.Decode(&lines)
	for _, line := range lines {
		fingerprint, err := fingerprintIn(line)
		if err != nil {
			v.Errorf("%v", err)
		}
		*f = append(*f, fingerprint)
	}
}

func fingerprintIn(line string) (string, error) {
	if key, _, _, _, err := ssh.ParseAuthorizedKey([]byte(line)); err == nil {
		return ssh.FingerprintSHA256(key), nil
	}
	for _, word := range strings.Fields(line) {
		digits, marked := strings.CutPrefix(strings.TrimRight(word, "=."), "SHA256:")
		if sum, err := base64.RawStdEncoding.DecodeString(digits); marked && err == nil && len(sum) == 32 {
			return "SHA256:" + digits, nil
		}
	}
	return "", errors.New("needs a fingerprint such as SHA256:… (43 characters follow), or a public key such as ssh-ed25519 AAAA…")
}

// FTPTarget is a folder on an FTP server.
type FTPTarget struct {
	Account     `yaml:",inline"`
	AllowPlain  bool   `yaml:"allow_plain"` // speak without TLS
	ImplicitTLS bool   `yaml:"implicit_tls"`
	CAFile      string `yaml:"ca_file"`
}

// Validate is called by strictyaml.
func (t *FTPTarget) Validate(p *strictyaml.Problems) {
	port := "21"
	if t.ImplicitTLS {
		port = "990"
	}
	t.check(p, port)
	checkOneFTPMode(p, t.AllowPlain, t.ImplicitTLS)
	if t.AllowPlain && t.CAFile != "" {
		p.Addf("ca_file", "has no use with allow_plain, which turns TLS off")
	}
}

// S3Target is a bucket of S3-compatible storage.
type S3Target struct {
	Endpoint   string `yaml:"endpoint"`
	Region     string `yaml:"region"`
	Bucket     string `yaml:"bucket"`
	Path       string `yaml:"path"`
	AccessKey  Secret `yaml:"access_key"`
	SecretKey  Secret `yaml:"secret_key"`
	AllowPlain bool   `yaml:"allow_plain"`
	CAFile     string `yaml:"ca_file"`
}

// Validate is called by strictyaml.
func (t *S3Target) Validate(p *strictyaml.Problems) {
	t.Endpoint = strings.TrimSuffix(t.Endpoint, "/")
	switch at, err := url.Parse(t.Endpoint); {
	case err != nil || at.Hostname() == "" || t.Endpoint != "https://"+at.Host && t.Endpoint != "http://"+at.Host:
		p.Addf("endpoint", "needs https://HOST or https://HOST:PORT, with no keys, bucket or path")
	case at.Scheme == "http" && !t.AllowPlain:
		p.Addf("endpoint", "plain HTTP needs allow_plain: true")
	}
	if err := s3utils.CheckValidBucketName(t.Bucket); err != nil {
		p.Addf("bucket", "%v", err)
	}
	if t.AccessKey == (Secret{}) || t.SecretKey == (Secret{}) {
		p.Addf("", "needs access_key and secret_key, each as {file: PATH} or {env: NAME}")
	}
}
