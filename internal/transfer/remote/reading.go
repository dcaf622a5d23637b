package remote

import (
	"context"
	"crypto/tls"
	"io"
	"net"
	"net/http"
	"time"

	"github.com/jlaffaye/ftp"
	"github.com/pkg/sftp"

	"github.com/svrec/svrec/internal/config"
)

// Caller connects to other devices on behalf of those who put no files there.
// A connection ends with its context, or when nothing has moved for Timeout.
type Caller struct {
	Config  *config.Config
	Timeout time.Duration
}

// TCP connects to an address.
func (c Caller) TCP(ctx context.Context, address string) (net.Conn, error) {
	conn, err := link{ctx, c.Timeout}.dial(address)
	if err != nil {
		return nil, err
	}
	return conn, nil
}

// Secret reads the secret of a key anew.
func (c Caller) Secret(key string, secret config.Secret) (string, error) {
	return readSecret(c.Config, key, secret)
}

// TLS checks servers against the certificates in caFile or, without one, against the system's.
func (c Caller) TLS(caFile string) (*tls.Config, error) { return trusting(c.Config.Path(caFile)) }

// HTTP returns a client of one connection. It follows no redirect, which would take a password elsewhere.
func (c Caller) HTTP(ctx context.Context, caFile string) (*http.Client, error) {
	settings, err := c.TLS(caFile)
	if err != nil {
		return nil, err
	}
	dial := func(_ context.Context, _, address string) (net.Conn, error) { return c.TCP(ctx, address) }
	return &http.Client{
		Transport:     &http.Transport{DialContext: dial, TLSClientConfig: settings, MaxConnsPerHost: 1},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}, nil
}

// FTP logs in, and neither enters nor makes the target's folder.
func (c Caller) FTP(ctx context.Context, target config.FTPTarget) (*ftp.ServerConn, error) {
	target.Path = ""
	conn, err := dialFTP(link{ctx, c.Timeout}, c.Config, &target, &ftpHabits{})
	if err != nil {
		return nil, err
	}
	return conn.(*ftpConn).server.conn, nil
}

// SFTP logs in, and makes no folder. Closing the second result ends the connection.
func (c Caller) SFTP(ctx context.Context, target *config.SFTPTarget) (*sftp.Client, io.Closer, error) {
	conn, err := logInBySSH(link{ctx, c.Timeout}, c.Config, target)
	if err != nil {
		return nil, nil, err
	}
	client, err := sftp.NewClient(conn)
	if err != nil {
		conn.Close()
		return nil, nil, err
	}
	return client, conn, nil
}
