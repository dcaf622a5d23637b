// Package mms serves an IEC 61850 device over MMS (IEC 61850-8-1).
//
// The packages below it have one job each: osi carries the PDUs, pdu and data encode them, model holds the variables,
// report runs the control blocks, files names the records, device is the recorder's own model, and icd writes it in SCL.
package mms

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/svrec/svrec/internal/mms/files"
	"github.com/svrec/svrec/internal/mms/model"
	"github.com/svrec/svrec/internal/mms/report"
	"github.com/svrec/svrec/internal/platform/tcpserve"
)

const (
	associateTimeout = 10 * time.Second
	sendTimeout      = time.Minute
)

// Rights are what a user may do. Each includes those before it.
type Rights int

// The rights.
const (
	Revoked Rights = iota
	MayRead
	MayControl
)

// User is who a password belongs to.
type User struct {
	Name string
	// Rights is asked at each download and control, since an association can outlast the user.
	Rights func() Rights
}

// The kinds of Action.
const (
	ActionConnect  = "connect"
	ActionDownload = "download"
	ActionControl  = "control"
	ActionChange   = "change_file"
)

// Action is something that a client did, or was refused, for the audit trail.
type Action struct {
	Kind    string
	User    string // empty without a login or a certificate
	Address string
	Object  string
	Stored  string // for a download, the file's name in the store
	Refusal string // empty for a success
}

// Options are what a Server serves, and to whom.
type Options struct {
	Image   *model.Image
	Records files.Store
	// Trigger carries out RcdTrg, which is the only control.
	Trigger func(user, address string) error
	Audit   func(Action)
	Log     *slog.Logger
	// Crashed is told of a panic that belongs to no association. The server must then be closed and started again.
	Crashed func(error)

	// Allow lists the clients. Without it, they are those on the subnet of the address that they call.
	Allow []netip.Prefix
	// Login checks an ACSE password. Nil asks for none.
	Login func(password, address string) (User, error)
	TLS   *tls.Config // nil for plain TCP

	MaxConnections int
	MaxPDU         int
	MaxRate        int64 // bytes a second, for all downloads together
	IdleTimeout    time.Duration
}

// Stats are a server's counters.
type Stats struct {
	Connections                 atomic.Int64
	Refused, Reports, FileBytes atomic.Uint64
}

// Server is a running MMS server.
type Server struct {
	Stats Stats

	options   Options
	folder    files.Folder
	blocks    *report.Blocks
	bandwidth *rate.Limiter
	audited   *rate.Limiter // opened files and controls, each of which costs a write to the disk
	// A client that is turned away tends to call again at once, and must not fill the journal.
	refusals, warnings *rate.Limiter

	tcp       *tcpserve.Server
	receivers sync.WaitGroup // the goroutines that read for the associations
}

func newServer(o Options) *Server {
	return &Server{
		options: o, blocks: report.New(o.Image, o.Crashed),
		folder:    files.Folder{Store: o.Records, IED: o.Image.Device.IED, Domain: o.Image.Device.Domain()},
		bandwidth: rate.NewLimiter(rate.Limit(o.MaxRate), max(o.MaxPDU, int(o.MaxRate/20))),
		audited:   rate.NewLimiter(50, 500),
		refusals:  rate.NewLimiter(rate.Every(time.Minute), 20),
		warnings:  rate.NewLimiter(rate.Every(10*time.Second), 20),
	}
}

// Serve serves on listener, which it owns, until Close.
func Serve(listener net.Listener, o Options) *Server {
	s := newServer(o)
	s.tcp = tcpserve.Serve(listener, tcpserve.Options{
		Allow: s.allow, MaxConnections: o.MaxConnections, Open: &s.Stats.Connections, Refused: s.refuse, Failed: s.logFailure,
	}, s.serve)
	return s
}

// Close ends all associations and waits for them.
func (s *Server) Close() {
	s.tcp.Close()
	s.receivers.Wait()
	s.blocks.Close()
}

func (s *Server) serve(ctx context.Context, conn net.Conn) error {
	a, err := s.associate(ctx, conn)
	if err == nil {
		defer a.close()
		err = a.run(ctx)
	}
	if errors.Is(err, io.EOF) || ctx.Err() != nil {
		return nil
	}
	return err
}

func (s *Server) logFailure(client string, err error) {
	if client == "" {
		s.warn("MMS: cannot accept a connection", "error", err)
		return
	}
	s.warn("MMS: connection closed", "client", client, "error", err)
}

func (s *Server) refuse(address string, why error) {
	if errors.Is(why, tcpserve.ErrFull) {
		why = fmt.Errorf("all %d connections of mms.max_connections are in use", s.options.MaxConnections)
	}
	s.Stats.Refused.Add(1)
	withinRate := s.refusals.Allow()
	if withinRate {
		s.options.Log.Warn("MMS: client refused", "client", address, "reason", why)
		s.options.Audit(Action{Kind: ActionConnect, Address: address, Refusal: why.Error()})
	}
}

func (s *Server) warn(message string, args ...any) {
	withinRate := s.warnings.Allow()
	if withinRate {
		s.options.Log.Warn(message, args...)
	}
}
