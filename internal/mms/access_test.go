package mms

import (
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/netip"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/mms/asn"
	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/device"
	"github.com/svrec/svrec/internal/mms/mmstest"
	"github.com/svrec/svrec/internal/mms/osi"
	"github.com/svrec/svrec/internal/mms/pdu"
)

func (f *fixture) expectRefusal(conn net.Conn, o mmstest.Options, reason string) error {
	f.t.Helper()
	_, err := mmstest.Associate(f.t, conn, o)
	if err == nil {
		f.t.Fatalf("admitted in spite of %q", reason)
	}
	await(f.t, "the audit of "+reason, func() bool {
		actions := f.audited()
		return len(actions) > 0 && strings.Contains(actions[len(actions)-1].Refusal, reason)
	})
	return err
}

func TestAllowList(t *testing.T) {
	allow := func(prefix string) func(*Options) {
		return func(o *Options) { o.Allow = []netip.Prefix{netip.MustParsePrefix(prefix)} }
	}
	start(t, allow("127.0.0.0/30")).dial().Conclude()
	f := start(t, allow("127.0.0.2/32"))
	_ = f.expectRefusal(f.connect(), mmstest.Options{}, "not in mms.allow")
}

func TestWithoutAListOnlyNeighboursAreAdmitted(t *testing.T) {
	own := []net.Addr{
		&net.IPNet{IP: net.ParseIP("192.0.2.5"), Mask: net.CIDRMask(24, 32)},
		&net.IPNet{IP: net.ParseIP("198.51.100.5"), Mask: net.CIDRMask(24, 32)},
	}
	for client, want := range map[string]bool{"192.0.2.9": true, "127.0.0.1": true, "::1": true, "198.51.100.9": false, "203.0.113.9": false} {
		equal(t, client, isNeighbour(netip.MustParseAddr(client), netip.MustParseAddr("192.0.2.5"), own), want)
	}
}

func withUsers(o *Options) {
	o.Login = func(password, _ string) (User, error) {
		if name, secret, _ := strings.Cut(password, ":"); secret == "right" {
			return User{Name: name, Rights: func() Rights { return map[string]Rights{"viewer": MayRead, "engineer": MayControl}[name] }}, nil
		}
		return User{}, errors.New("wrong password")
	}
}

func TestPassword(t *testing.T) {
	f := start(t, withUsers)
	equal(t, "none", f.expectRefusal(f.connect(), mmstest.Options{}, "gave no password"), mmstest.Refused(osi.AuthenticationRequired))
	equal(t, "wrong", f.expectRefusal(f.connect(), mmstest.Options{Password: "viewer:guess"}, "wrong password"),
		mmstest.Refused(osi.AuthenticationFailed))
	equal(t, "the log holds the password", strings.Contains(f.logged(), "guess"), false)
	mmstest.Dial(t, f.address, mmstest.Options{Password: "viewer:right"}).Conclude()
}

func TestARemovedUserCannotDownload(t *testing.T) {
	f := start(t, withUsers)
	f.shelf.add(7, 10)
	_, err := mmstest.Dial(t, f.address, mmstest.Options{Password: "gone:right"}).Download(seventh + ".dat")
	equal(t, "error", err, pdu.ErrFileDenied)
}

func TestControl(t *testing.T) {
	f := start(t, withUsers)
	viewer := mmstest.Dial(t, f.address, mmstest.Options{Password: "viewer:right"})
	engineer := mmstest.Dial(t, f.address, mmstest.Options{Password: "engineer:right"})
	equal(t, "a viewer", viewer.Trigger(false), data.AccessDenied)
	equal(t, "AddCause", viewer.Information()[0].(data.Struct)[4], noAccessAuthority)
	equal(t, "a test", engineer.Trigger(true), data.AccessDenied)
	equal(t, "AddCause", engineer.Information()[0].(data.Struct)[4], blockedByMode)
	equal(t, "a part of Oper", engineer.Write("RDRE1$CO$RcdTrg$Oper$ctlVal", on), data.AccessDenied)
	equal(t, "an engineer", engineer.Trigger(false), nil)
	equal(t, "starts", f.triggers(), []string{"engineer"})
	actions := f.audited()
	equal(t, "audit", []any{len(actions), actions[0].Refusal, actions[2]}, []any{3, "the user is not an engineer", Action{
		Kind: "control", User: "engineer", Address: "127.0.0.1", Object: `RDRE1$CO$RcdTrg$Oper ctlVal=true orCat=2 orIdent="test"`,
	}})
}

func TestControlIsOffUnlessEnabled(t *testing.T) {
	f := start(t, func(o *Options) { o.Image = device.New(mmstest.Config(t, `mms: {listen: "127.0.0.1:102"}`), 0).Image })
	c := f.dial()
	equal(t, "ctlModel", c.Read("RDRE1$CF$RcdTrg$ctlModel"), data.Int(0))
	equal(t, "error", c.Trigger(false), data.NonExistent)
	equal(t, "starts and audit", []int{len(f.triggers()), len(f.audited())}, []int{0, 1})
}

func TestTLSWithClientCertificate(t *testing.T) {
	server, servers := mmstest.SelfSigned(t, "svrec")
	client, clients := mmstest.SelfSigned(t, "collector")
	f := start(t, func(o *Options) {
		o.TLS = &tls.Config{Certificates: []tls.Certificate{server}, ClientCAs: clients, ClientAuth: tls.RequireAndVerifyClientCert}
	})
	secure := func(certificates ...tls.Certificate) net.Conn {
		return tls.Client(f.connect(), &tls.Config{RootCAs: servers, ServerName: "svrec", Certificates: certificates})
	}
	_ = f.expectRefusal(f.connect(), mmstest.Options{}, "does not look like a TLS handshake")
	_ = f.expectRefusal(secure(), mmstest.Options{}, "certificate")
	c, err := mmstest.Associate(t, secure(client), mmstest.Options{})
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "control", []any{c.Trigger(false), f.triggers()}, []any{nil, []string{"collector"}})
}

func TestConnectionLimit(t *testing.T) {
	f := start(t, func(o *Options) { o.MaxConnections = 2 })
	first, _ := f.dial(), f.dial()
	_ = f.expectRefusal(f.connect(), mmstest.Options{}, "all 2 connections")
	first.Conclude()
	f.dial()
}

func TestPDULimits(t *testing.T) {
	f := start(t, func(o *Options) { o.MaxPDU = 1024 })
	_ = f.expectRefusal(f.connect(), mmstest.Options{MaxPDU: 100}, "at least 512")
	c := f.dial()
	equal(t, "agreed size", c.MaxPDU, 1024)
	c.Send(asn.Encode(0xa0, make([]byte, 2000)))
	c.AwaitEnd()
	equal(t, "the log names the cause", strings.Contains(f.logged(), "longer than"), true)
}

func TestIdleClientIsDroppedAndASubscriberIsNot(t *testing.T) {
	f := start(t, func(o *Options) { o.IdleTimeout = 1500 * time.Millisecond })
	subscriber := f.dial()
	subscriber.Set(buffered+"RptEna", on)
	f.dial().AwaitEnd()
	f.state.SetMemory(9)
	equal(t, "report", stVal(subscriber.Report().Values[memUsed]), data.Int(9))
}

func TestAnotherProtocolIsClosedAtOnce(t *testing.T) {
	f := start(t)
	conn := f.connect()
	_ = conn.SetDeadline(time.Now().Add(time.Minute))
	_, _ = io.WriteString(conn, "GET / HTTP/1.0\r\n\r\n")
	if answer, err := io.ReadAll(conn); len(answer) > 0 || os.IsTimeout(err) {
		t.Errorf("got %q, %v", answer, err)
	}
	equal(t, "the log names the cause", strings.Contains(f.logged(), "is no packet header"), true)
}

func TestRefusalsDoNotFloodTheAudit(t *testing.T) {
	f := start(t, func(o *Options) { o.MaxConnections = 1 })
	f.dial() // takes the only place
	f.awaitConnections(1)
	for range 100 {
		f.connect().Close()
	}
	await(t, "the refusals", func() bool { return f.Stats.Refused.Load() == 100 })
	if n := len(f.audited()); n < 20 || n > 25 {
		t.Errorf("%d entries", n)
	}
}

func TestCloseLeavesNothing(t *testing.T) {
	before := runtime.NumGoroutine()
	f := start(t)
	f.shelf.add(7, 10)
	f.connect() // says nothing
	c := f.dial()
	c.Set(buffered+"IntgPd", data.Uint(100))
	c.Set(buffered+"RptEna", on)
	_, _ = c.Open(seventh+".dat", 0)
	f.awaitConnections(2)
	f.Close()
	equal(t, "connections", f.Stats.Connections.Load(), int64(0))
	await(t, "the goroutines to end", func() bool { return runtime.NumGoroutine() <= before })
}
