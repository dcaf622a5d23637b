package service

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// issue writes both.pem beside the configuration, and returns a pool that trusts it.
func (r *rig) issue(life time.Duration) *x509.CertPool {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	noError(r.t, err)
	template := &x509.Certificate{DNSNames: []string{"localhost"}, NotAfter: time.Now().Add(life)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	noError(r.t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	noError(r.t, err)
	text := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	noError(r.t, os.WriteFile(filepath.Join(filepath.Dir(r.file), "both.pem"), text, 0o600))
	return poolOf(text)
}

func poolOf(text []byte) *x509.CertPool {
	pool := x509.NewCertPool()
	pool.AppendCertsFromPEM(text)
	return pool
}

func (r *rig) handshake(trusted *x509.CertPool) {
	r.t.Helper()
	conn, err := tls.Dial("tcp", r.address(), &tls.Config{RootCAs: trusted, ServerName: "localhost"})
	noError(r.t, err)
	conn.Close()
}

func TestCertificateIsKeptConfiguredAndRenewed(t *testing.T) {
	t.Parallel()
	const secure = "data_dir: data\nhttp: {listen: '127.0.0.1:0', tls: true}\n"
	r := newRig(t, secure)
	generated, err := os.ReadFile(r.Dir.Path("certificate.pem"))
	noError(t, err)
	r.restart()
	r.handshake(poolOf(generated))

	expiring := r.issue(time.Hour)
	noError(t, r.reload(secure+"tls: {certificate: both.pem, key: both.pem}"))
	r.handshake(expiring)
	r.awaitAlarms("certificate")

	renewed := r.issue(2 * expiryWarning)
	noError(t, r.Reload())
	r.handshake(renewed)
	r.awaitAlarms("")
}
