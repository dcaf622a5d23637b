package remote

import (
	"cmp"
	"errors"
	"io"
	"net"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/pkg/sftp"
	"golang.org/x/crypto/ssh"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/message"
)

// hostKeyKinds are asked for in turn: a server shows one key a connection, and a fingerprint does not tell its kind.
var hostKeyKinds = [][]string{
	{ssh.KeyAlgoED25519},
	{ssh.KeyAlgoECDSA256, ssh.KeyAlgoECDSA384, ssh.KeyAlgoECDSA521},
	{ssh.KeyAlgoRSASHA512, ssh.KeyAlgoRSASHA256},
}

var errNotPinned = message.New("push_host_key_differs").Err()

type sftpDirectory struct {
	client *sftp.Client
	ssh    *ssh.Client
	path   string
}

func dialSFTP(l link, cfg *config.Config, target *config.SFTPTarget) (Conn, error) {
	conn, err := logInBySSH(l, cfg, target)
	if err != nil {
		return nil, err
	}
	d := &sftpDirectory{ssh: conn, path: cmp.Or(target.Path, ".")}
	d.client, err = sftp.NewClient(d.ssh)
	if err == nil {
		err = d.client.MkdirAll(d.path)
		if err != nil {
			err = message.New("push_making_folder", d.path, message.FromError(err)).Wrap(err)
		}
	}
	if err != nil {
		d.ssh.Close()
		return nil, err
	}
	return renaming{d}, nil
}

func logInBySSH(l link, cfg *config.Config, target *config.SFTPTarget) (*ssh.Client, error) {
	var login sshLogin
	proofs, err := login.proofs(cfg, target)
	if err != nil {
		return nil, err
	}
	conn, err := dialPinned(l, target, proofs)
	if err != nil {
		return nil, login.explain(err, target.User)
	}
	return conn, nil
}

// sshLogin notes what the server let us offer. The library's own error for a refusal names no cause.
type sshLogin struct{ offeredKey, offeredPassword bool }

func (l *sshLogin) explain(err error, user string) error {
	switch {
	case errors.As(err, new(net.Error)) || errors.Is(err, io.EOF):
		return err
	case l.offeredPassword:
		return message.New("push_password_refused", user).Wrap(err)
	case l.offeredKey:
		return message.New("push_key_refused", user).Wrap(err)
	case strings.Contains(err.Error(), "unable to authenticate"):
		return message.New("push_login_kind_refused", user).Wrap(err)
	}
	return err
}

// proofs takes the password as the key's passphrase, where the key has one.
func (l *sshLogin) proofs(cfg *config.Config, target *config.SFTPTarget) (proofs []ssh.AuthMethod, err error) {
	password, err := readSecret(cfg, "password", target.Password)
	if err != nil {
		return nil, err
	}
	if target.Key != (config.Secret{}) {
		text, err := readSecret(cfg, "key", target.Key)
		if err != nil {
			return nil, err
		}
		key, err := ssh.ParsePrivateKey([]byte(text))
		if errors.As(err, new(*ssh.PassphraseMissingError)) && password != "" {
			key, err = ssh.ParsePrivateKeyWithPassphrase([]byte(text), []byte(password))
			password = ""
		}
		if err != nil {
			return nil, message.New("push_bad_private_key", message.FromError(err)).Wrap(err)
		}
		proofs = append(proofs, ssh.PublicKeysCallback(func() ([]ssh.Signer, error) {
			l.offeredKey = true
			return []ssh.Signer{key}, nil
		}))
	}
	if password == "" {
		return proofs, nil
	}
	offer := func() (string, error) {
		l.offeredPassword = true
		return password, nil
	}
	return append(proofs, ssh.PasswordCallback(offer), ssh.KeyboardInteractive(func(_, _ string, questions []string, _ []bool) ([]string, error) {
		l.offeredPassword = true
		return slices.Repeat([]string{password}, len(questions)), nil
	})), nil
}

func dialPinned(l link, target *config.SFTPTarget, proofs []ssh.AuthMethod) (*ssh.Client, error) {
	var shown []string
	var mismatch error
	settings := &ssh.ClientConfig{User: target.User, Auth: proofs, HostKeyCallback: func(_ string, _ net.Addr, key ssh.PublicKey) error {
		if fingerprint := ssh.FingerprintSHA256(key); !slices.Contains(target.HostKey, fingerprint) {
			shown = append(shown, key.Type()+" "+fingerprint)
			return errNotPinned
		}
		return nil
	}}
	for _, settings.HostKeyAlgorithms = range hostKeyKinds {
		conn, err := l.dial(target.Address)
		if err != nil {
			return nil, err
		}
		session, channels, requests, err := ssh.NewClientConn(conn, target.Address, settings)
		if err == nil {
			return ssh.NewClient(session, channels, requests), nil
		}
		conn.Close()
		mismatch = err
		if !errors.Is(err, errNotPinned) && !errors.As(err, new(*ssh.AlgorithmNegotiationError)) {
			return nil, err
		}
	}
	if len(shown) > 0 {
		return nil, message.New("push_host_keys_shown", message.FromError(errNotPinned), strings.Join(shown, ", ")).Wrap(errNotPinned)
	}
	return nil, mismatch
}

func (d *sftpDirectory) at(name string) string { return path.Join(d.path, name) }

func (d *sftpDirectory) size(name string) (int64, error) { return sizeOf(d.client.Lstat(d.at(name))) }

func (d *sftpDirectory) open(name string) (io.ReadCloser, error) { return d.client.Open(d.at(name)) }

func (d *sftpDirectory) write(name string, content io.Reader) error {
	file, err := d.client.OpenFile(d.at(name), os.O_WRONLY|os.O_CREATE|os.O_TRUNC)
	if err != nil {
		return message.New("push_creating_file", d.path, message.FromError(err)).Wrap(err)
	}
	_, err = file.ReadFromWithConcurrency(content, 16)
	if _, canSync := d.client.HasExtension("fsync@openssh.com"); err == nil && canSync {
		err = file.Sync()
	}
	return cmp.Or(err, file.Close())
}

func (d *sftpDirectory) rename(from, to string) error { return d.client.Rename(d.at(from), d.at(to)) }

func (d *sftpDirectory) remove(name string) error { return d.client.Remove(d.at(name)) }

func (d *sftpDirectory) Close() error { return d.ssh.Close() }
