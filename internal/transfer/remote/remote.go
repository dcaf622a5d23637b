// Package remote puts files into a folder, onto an SFTP or FTP server, or into an S3 bucket.
// A file has its final name only once it is whole, where the server allows that, and no file with other content is replaced.
package remote

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io"
	"net"
	"os"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/wire/textenc"
	"github.com/svrec/svrec/message"
)

// ErrTaken says that a file with other content has the name.
var ErrTaken = message.New("push_name_taken").Err()

// ErrPutAgain says that the server refused one way of putting a file, and that the next Put will take another.
var ErrPutAgain = errors.New("the file must be sent again")

// Conn is a connection to a destination.
type Conn interface {
	// Holds tells whether the file is already there. Its error may be ErrTaken.
	Holds(file store.File) (bool, error)
	Put(file store.File, content io.Reader) error
	Close() error
}

// Resumer is a Conn on which a break can leave the start of a file under its final name.
type Resumer interface {
	// Began tells whether what is there is the start of content, which Put will then complete.
	Began(file store.File, content io.Reader) bool
}

// Dialer makes the connections to one destination, one at a time, and keeps what they learn of its server.
type Dialer struct{ ftp ftpHabits }

// Dial connects and logs in. It reads the secrets anew each time. The end of ctx breaks the connection.
func (dialer *Dialer) Dial(ctx context.Context, cfg *config.Config, d *config.Destination) (Conn, error) {
	link := link{ctx, d.Timeout}
	switch {
	case d.SFTP != nil:
		return dialSFTP(link, cfg, d.SFTP)
	case d.FTP != nil:
		return dialFTP(link, cfg, d.FTP, &dialer.ftp)
	case d.S3 != nil:
		return dialS3(link, cfg, d.S3)
	}
	return openFolder(cfg.Path(d.Folder), cfg.DataDir)
}

// link makes TCP connections that end with ctx, or when nothing has moved for timeout.
type link struct {
	ctx     context.Context
	timeout time.Duration
}

func (l link) dial(address string) (*linkConn, error) {
	conn, err := (&net.Dialer{Timeout: l.timeout}).DialContext(l.ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	return &linkConn{tcpserve.LimitIdle(conn, l.timeout), conn.(*net.TCPConn), context.AfterFunc(l.ctx, func() { conn.Close() })}, nil
}

type linkConn struct {
	net.Conn
	tcp    *net.TCPConn
	forget func() bool
}

func (c *linkConn) Close() error {
	c.forget()
	return c.Conn.Close()
}

// trusting checks servers against the certificates in caFile or, without one, against the system's.
func trusting(caFile string) (*tls.Config, error) {
	settings := &tls.Config{MinVersion: tls.VersionTLS12}
	if caFile == "" {
		return settings, nil
	}
	text, err := os.ReadFile(caFile)
	if err != nil {
		return nil, message.New("push_ca_file", message.FromError(err)).Wrap(err)
	}
	settings.RootCAs = x509.NewCertPool()
	if !settings.RootCAs.AppendCertsFromPEM([]byte(textenc.Decode(text))) {
		return nil, message.New("push_ca_file_not_pem", caFile).Err()
	}
	return settings, nil
}

func readSecret(cfg *config.Config, key string, secret config.Secret) (string, error) {
	text, err := cfg.ReadSecret(secret)
	if err != nil {
		return "", message.New("push_about", key, message.FromError(err)).Wrap(err)
	}
	return textenc.Decode([]byte(text)), nil
}

// compare reads a file back, because a size proves nothing: the DAT files of equally long records are equally large.
func compare(want store.File, size int64, open func() (io.ReadCloser, error)) (bool, error) {
	if size != want.Size {
		return false, ErrTaken
	}
	content, err := open()
	if err != nil {
		return false, message.New("push_not_read_back", message.FromError(ErrTaken), message.FromError(err)).Wrap(ErrTaken, err)
	}
	got, err := store.Measure(want.Name, io.LimitReader(content, size+1))
	if err := errors.Join(err, content.Close()); err != nil {
		return false, err
	}
	if got != want {
		return false, ErrTaken
	}
	return true, nil
}
