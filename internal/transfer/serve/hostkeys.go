package serve

import (
	"bytes"
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/pem"
	"fmt"
	"os"

	"golang.org/x/crypto/ssh"

	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/storage/datadir"
)

// ECDSA is for clients too old for Ed25519.
var generatedKeys = []struct {
	file     string
	generate func() (crypto.PrivateKey, error)
}{
	{"ssh_ed25519", func() (crypto.PrivateKey, error) {
		_, key, err := ed25519.GenerateKey(rand.Reader)
		return key, err
	}},
	{"ssh_ecdsa", func() (crypto.PrivateKey, error) { return ecdsa.GenerateKey(elliptic.P256(), rand.Reader) }},
}

// HostKeys loads the SFTP server's key from a file or, where none is named, generates keys and keeps them.
// It leaves the public halves in the data directory, for clients to pin.
func HostKeys(dir datadir.Dir, file string) ([]ssh.Signer, error) {
	var keys []ssh.Signer
	var public []byte
	add := func(file string, text []byte, err error) error {
		if err != nil {
			return err
		}
		key, err := ssh.ParsePrivateKey(text)
		if err != nil {
			return fmt.Errorf("%s must hold a private key without a passphrase: %w", file, err)
		}
		keys = append(keys, key)
		public = append(public, ssh.MarshalAuthorizedKey(key.PublicKey())...)
		return nil
	}
	if file != "" {
		text, err := os.ReadFile(file)
		if err := add(file, text, err); err != nil {
			return nil, err
		}
	} else {
		for _, kind := range generatedKeys {
			text, err := dir.Key(kind.file, func() ([]byte, error) { return encodeKey(kind.generate()) })
			if err := add(dir.Path("keys", kind.file), text, err); err != nil {
				return nil, err
			}
		}
	}
	path := dir.Path("ssh_host_keys.pub")
	if old, _ := os.ReadFile(path); bytes.Equal(old, public) {
		return keys, nil
	}
	return keys, durable.WriteFile(path, public, 0o644)
}

func encodeKey(key crypto.PrivateKey, err error) ([]byte, error) {
	if err != nil {
		return nil, err
	}
	block, err := ssh.MarshalPrivateKey(key, "svrec")
	if err != nil {
		return nil, err
	}
	return pem.EncodeToMemory(block), nil
}
