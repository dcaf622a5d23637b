package auth

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"time"

	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/storage/datadir"
)

// Certificate loads the servers' certificate from PEM files or, where none are named, generates one and keeps it.
func Certificate(dir datadir.Dir, certificateFile, keyFile string) (*tls.Certificate, error) {
	if certificateFile != "" {
		certificate, err := tls.LoadX509KeyPair(certificateFile, keyFile)
		if err != nil {
			return nil, fmt.Errorf("tls: %s and %s: %w", certificateFile, keyFile, err)
		}
		return &certificate, nil
	}
	both, err := dir.Key("tls.pem", selfSigned)
	if err != nil {
		return nil, fmt.Errorf("generating a certificate: %w", err)
	}
	certificate, err := tls.X509KeyPair(both, both)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; delete it to get a new certificate", dir.Path("keys", "tls.pem"), err)
	}
	// Clients need a copy without the key.
	public := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate.Certificate[0]})
	if old, _ := os.ReadFile(dir.Path("certificate.pem")); string(old) != string(public) {
		err = durable.WriteFile(dir.Path("certificate.pem"), public, 0o644)
	}
	return &certificate, err
}

func selfSigned() ([]byte, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: "svrec"},
		// A server's clock may be anything at its first start, and nobody is there to renew (RFC 5280, 4.1.2.5).
		NotBefore:             time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC),
		NotAfter:              time.Date(9999, 12, 31, 23, 59, 59, 0, time.UTC),
		KeyUsage:              x509.KeyUsageDigitalSignature,
		ExtKeyUsage:           []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
		BasicConstraintsValid: true,
		DNSNames:              []string{"localhost"},
	}
	if host, err := os.Hostname(); err == nil && isASCII(host) {
		template.DNSNames = append(template.DNSNames, host)
	}
	addresses, _ := net.InterfaceAddrs() // without them the names still serve
	for _, address := range addresses {
		if network, ok := address.(*net.IPNet); ok {
			template.IPAddresses = append(template.IPAddresses, network.IP)
		}
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return nil, err
	}
	private, err := x509.MarshalPKCS8PrivateKey(key)
	return append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})...), err
}

func isASCII(text string) bool { return len([]rune(text)) == len(text) }
