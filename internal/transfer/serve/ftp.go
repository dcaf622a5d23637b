package serve

import (
	"bufio"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/platform/tcpserve"
)

const maxLine = 4096

// FTP starts a server of RFC 959 with TLS (RFC 4217), IPv6 (RFC 2428) and exact listings (RFC 3659).
func FTP(section *config.FTP, secure *tls.Config, backend Backend) (*Server, error) {
	return listen("ftp", section.FileServer, backend, func(ctx context.Context, s *Server, conn net.Conn, loggedIn func()) {
		f := &ftpSession{ctx: ctx, server: s, section: section, tls: secure, loggedIn: loggedIn}
		f.use(tcpserve.LimitIdle(conn, section.IdleTimeout))
		if section.ImplicitTLS {
			f.startTLS()
			f.privateData = true
		}
		f.run()
	})
}

// ftpSession is one control connection.
type ftpSession struct {
	ctx      context.Context
	server   *Server
	section  *config.FTP
	tls      *tls.Config
	loggedIn func()

	conn   net.Conn
	lines  *bufio.Reader
	secure bool
	ended  bool

	name     string
	failures int
	visit    *visit

	privateData bool
	passive     *net.TCPListener
	active      *net.TCPAddr
	restart     int64
}

func (f *ftpSession) use(conn net.Conn) {
	f.conn = conn
	f.lines = bufio.NewReaderSize(conn, maxLine)
}

// startTLS drops whatever followed the command in plain text, and forgets the name.
func (f *ftpSession) startTLS() {
	f.use(tls.Server(f.conn, f.tls))
	f.secure = true
	f.name = ""
}

func (f *ftpSession) run() {
	defer func() {
		f.forgetDataPort()
		f.conn.Close()
	}()
	for f.reply(220, "svrec"); !f.ended; {
		line, err := f.lines.ReadSlice('\n')
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
			f.end(500, "The line is too long")
		case errors.Is(err, os.ErrDeadlineExceeded):
			f.end(421, "Idle for too long")
		case err != nil:
			return
		default:
			f.obey(parseCommand(string(line)))
		}
	}
}

func parseCommand(line string) (verb, argument string) {
	verb, argument, _ = strings.Cut(strings.TrimRight(line, "\r\n"), " ")
	// Telnet's interrupt comes before ABOR.
	return strings.ToUpper(strings.TrimLeftFunc(verb, func(r rune) bool { return r > '~' })), argument
}

func (f *ftpSession) obey(verb, argument string) {
	if command, known := openCommands[verb]; known {
		command(f, argument)
		return
	}
	command, known := userCommands[verb]
	switch {
	case f.visit == nil:
		f.reply(530, "Log in first")
	case changingCommands[verb]:
		f.visit.auditChange(verb)
		f.reply(550, "The records are read-only")
	case known:
		command(f, argument)
	default:
		f.reply(502, "No such command here")
	}
}

// reply never repeats a client's text. Several lines make a multi-line reply.
func (f *ftpSession) reply(code int, lines ...string) {
	last := len(lines) - 1
	text := fmt.Sprintf("%d %s\r\n", code, lines[last])
	if last > 0 {
		text = fmt.Sprintf("%d-%s\r\n%s", code, strings.Join(lines[:last], "\r\n "), text)
	}
	if _, err := f.conn.Write([]byte(text)); err != nil {
		f.ended = true
	}
}

func (f *ftpSession) end(code int, text string) {
	f.reply(code, text)
	f.ended = true
}

func (f *ftpSession) refuse(err error) {
	switch {
	case errors.Is(err, errRevoked):
		f.end(421, err.Error())
	case errors.Is(err, os.ErrNotExist):
		f.reply(550, "No such file")
	default:
		f.server.backend.Log.Warn("reading the records", "error", err)
		f.reply(451, "The records cannot be read")
	}
}
