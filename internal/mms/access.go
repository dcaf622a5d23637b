package mms

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/mms/osi"
	"github.com/svrec/svrec/internal/mms/pdu"
	"github.com/svrec/svrec/internal/mms/report"
)

func addressOf(a net.Addr) netip.Addr {
	parsed, _ := netip.ParseAddrPort(a.String()) // the zero address is in no subnet
	return parsed.Addr().Unmap().WithZone("")
}

func (s *Server) allow(client, called netip.Addr) error {
	client = client.WithZone("") // a prefix contains no address that has a zone
	if len(s.options.Allow) == 0 {
		own, err := net.InterfaceAddrs()
		if err != nil {
			return fmt.Errorf("cannot find this host's subnets, so mms.allow is needed: %w", err)
		}
		if !isNeighbour(client, called.WithZone(""), own) {
			return errors.New("not on the subnet of the address that it called, and mms.allow is not set")
		}
	} else if !slices.ContainsFunc(s.options.Allow, func(p netip.Prefix) bool { return p.Contains(client) }) {
		return errors.New("not in mms.allow")
	}
	return nil
}

// isNeighbour reports whether a client is this host, or on the subnet of the address that it called.
func isNeighbour(client, called netip.Addr, own []net.Addr) bool {
	return client.IsLoopback() || slices.ContainsFunc(own, func(a net.Addr) bool {
		subnet, err := netip.ParsePrefix(a.String())
		return err == nil && subnet.Addr() == called && subnet.Contains(client)
	})
}

// associate takes a connection through TLS, the OSI layers, the login and the MMS initiate.
func (s *Server) associate(ctx context.Context, conn net.Conn) (*association, error) {
	if err := conn.SetDeadline(time.Now().Add(associateTimeout)); err != nil {
		return nil, err
	}
	a := &association{server: s, conn: conn, address: conn.RemoteAddr().String(), user: User{Rights: func() Rights { return MayControl }}}
	var stream io.ReadWriter = conn
	if s.options.TLS != nil {
		secure := tls.Server(conn, s.options.TLS)
		if err := secure.HandshakeContext(ctx); err != nil {
			return nil, a.refused(fmt.Errorf("TLS: %w", err))
		}
		if chains := secure.ConnectionState().VerifiedChains; len(chains) > 0 {
			a.user.Name = chains[0][0].Subject.CommonName
		}
		stream = secure
	}
	request, err := osi.Listen(stream, s.options.MaxPDU)
	if err != nil {
		return nil, err
	}
	if diagnostic, err := a.login(request.Password); err != nil {
		return nil, errors.Join(a.refused(err), request.Refuse(diagnostic, nil))
	}
	agreed, err := pdu.Negotiate(request.Payload, s.options.MaxPDU)
	if err != nil {
		return nil, errors.Join(a.refused(err), request.Refuse(osi.NoReason, pdu.InitiateError()))
	}
	a.link, err = request.Accept(agreed.Response())
	if err != nil {
		return nil, err
	}
	a.maxPDU = agreed.MaxPDU
	a.reports = report.NewClient(addressOf(conn.RemoteAddr()))
	return a, conn.SetDeadline(time.Time{})
}

func (a *association) login(password string) (_ osi.Diagnostic, err error) {
	switch login := a.server.options.Login; {
	case login == nil:
	case password == "":
		return osi.AuthenticationRequired, errors.New("gave no password")
	default:
		a.user, err = login(password, a.address)
	}
	return osi.AuthenticationFailed, err
}

// refused records a refusal and returns the error of an orderly end.
func (a *association) refused(why error) error {
	if !errors.Is(why, io.EOF) {
		a.server.refuse(a.address, why)
	}
	return io.EOF
}

func (a *association) audit(action Action) {
	if action.Refusal != "" && action.Kind != ActionControl {
		withinRate := a.server.refusals.Allow()
		if !withinRate {
			return
		}
	}
	action.User = a.user.Name
	action.Address = a.address
	a.server.options.Audit(action)
	a.owed++
}
