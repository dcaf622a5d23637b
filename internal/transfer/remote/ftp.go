package remote

import (
	"crypto/tls"
	"errors"
	"io"
	"io/fs"
	"net"
	"net/textproto"
	"strings"

	"github.com/jlaffaye/ftp"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/message"
)

type ftpDirectory struct{ conn *ftp.ServerConn }

func dialFTP(l link, cfg *config.Config, target *config.FTPTarget, habits *ftpHabits) (Conn, error) {
	password, err := readSecret(cfg, "password", target.Password)
	if err != nil {
		return nil, err
	}
	dialer := &ftpDialer{link: l, implicit: target.ImplicitTLS}
	options := []ftp.DialOption{ftp.DialWithDialFunc(dialer.dial)}
	if !target.AllowPlain {
		dialer.tls, err = trusting(cfg.Path(target.CAFile))
		if err != nil {
			return nil, err
		}
		// Servers ask that a data connection resume the control connection's session.
		dialer.tls.ServerName, _, _ = net.SplitHostPort(target.Address)
		dialer.tls.ClientSessionCache = tls.NewLRUClientSessionCache(1)
		secure := ftp.DialWithExplicitTLS
		if target.ImplicitTLS {
			secure = ftp.DialWithTLS
		}
		options = append(options, secure(dialer.tls))
	}
	conn, err := ftp.Dial(target.Address, options...)
	if refused(err) && !target.AllowPlain {
		return nil, message.New("push_needs_allow_plain", message.FromError(err)).Wrap(err)
	}
	if err != nil {
		return nil, err
	}
	d := ftpDirectory{conn}
	err = conn.Login(target.User, password)
	if err == nil {
		err = d.enter(target.Path)
	}
	if err != nil {
		d.Close()
		return nil, err
	}
	if habits.unfinished == nil {
		habits.unfinished = map[store.File]bool{}
	}
	return &ftpConn{renaming: renaming{d}, server: d, ftpHabits: habits}, nil
}

// refused tells a reply that the server will repeat.
func refused(err error) bool {
	reply, ok := errors.AsType[*textproto.Error](err)
	return ok && reply.Code >= 500
}

func (d ftpDirectory) enter(path string) error {
	if path == "" || d.conn.ChangeDir(path) == nil {
		return nil
	}
	for step := range strings.SplitAfterSeq(path, "/") {
		if step == "" || d.conn.ChangeDir(step) == nil {
			continue
		}
		if err := errors.Join(d.conn.MakeDir(strings.TrimSuffix(step, "/")), d.conn.ChangeDir(step)); err != nil {
			return message.New("push_making_folder", path, message.FromError(err)).Wrap(err)
		}
	}
	return nil
}

func (d ftpDirectory) size(name string) (int64, error) {
	size, err := d.conn.FileSize(name)
	if refused(err) {
		return 0, fs.ErrNotExist
	}
	return size, err
}

func (d ftpDirectory) open(name string) (io.ReadCloser, error) { return d.conn.Retr(name) }

func (d ftpDirectory) write(name string, content io.Reader) error {
	_ = d.remove(name) // some servers never overwrite
	watched := &watchedReader{Reader: content}
	err := d.conn.Stor(name, watched)
	if refused(err) && !watched.touched {
		return forbidden{err}
	}
	return err
}

func (d ftpDirectory) rename(from, to string) error {
	err := d.conn.Rename(from, to)
	reply, replied := errors.AsType[*textproto.Error](err)
	switch {
	case refused(err):
		return forbidden{err}
	case !replied || reply.Code != ftp.StatusFileActionIgnored && reply.Code != ftp.StatusActionAborted:
		return err
	case saysForbidden.MatchString(reply.Msg):
		return forbidden{err}
	}
	return putOff{err}
}

func (d ftpDirectory) remove(name string) error { return d.conn.Delete(name) }

func (d ftpDirectory) Close() error { return d.conn.Quit() }

// ftpDialer makes the control connection, and then the data connections. The library sends those to the server's
// own address, whatever PASV names.
type ftpDialer struct {
	link
	tls        *tls.Config
	implicit   bool
	hasControl bool
}

func (d *ftpDialer) dial(_, address string) (net.Conn, error) {
	conn, err := d.link.dial(address)
	forData := d.hasControl
	d.hasControl = true
	switch {
	case err != nil:
		return nil, err
	case d.tls != nil && forData:
		return drainedConn{tls.Client(conn, d.tls), conn.tcp}, nil
	case d.implicit:
		return tls.Client(conn, d.tls), nil
	}
	return conn, nil
}

// drainedConn reads the server's session tickets before it closes. Left unread, they would make the kernel reset the
// connection, and drop the end of an upload.
type drainedConn struct {
	*tls.Conn
	tcp *net.TCPConn
}

func (c drainedConn) Close() error {
	if c.CloseWrite() == nil && c.tcp.CloseWrite() == nil {
		_, _ = io.CopyN(io.Discard, c.Conn, 64<<10)
	}
	c.Conn.Close()
	return nil // the reply on the control connection tells how the transfer went
}
