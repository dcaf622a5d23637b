package mms

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/mms/asn"
	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/device"
	"github.com/svrec/svrec/internal/mms/mmstest"
	"github.com/svrec/svrec/internal/mms/model"
)

// scripted is a connection on which a client says its piece and hangs up.
type scripted struct {
	net.Conn
	in  io.Reader
	out bytes.Buffer
}

func (c *scripted) Read(b []byte) (int, error)     { return c.in.Read(b) }
func (c *scripted) Write(b []byte) (int, error)    { return c.out.Write(b) }
func (*scripted) RemoteAddr() net.Addr             { return &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)} }
func (*scripted) SetDeadline(time.Time) error      { return nil }
func (*scripted) SetWriteDeadline(time.Time) error { return nil }

func packet(message []byte) []byte {
	size := 7 + len(message)
	return append([]byte{3, 0, byte(size >> 8), byte(size), 2, 0xf0, 0x80}, message...)
}

func opening(o mmstest.Options) []byte {
	return append([]byte("\x03\x00\x00\x16\x11\xe0\x00\x00\x00\x01\x00\xc0\x01\x0d\xc2\x02\x00\x01\xc1\x02\x00\x01"), packet(mmstest.Connect(o))...)
}

// converse plays a client's bytes to a new server, past the guard against panics, and returns what the server sent.
func converse(t *testing.T, device *model.Device, script []byte) []byte {
	records := &shelf{}
	records.add(7, 1500)
	s := newServer(Options{
		Image: model.NewImage(device, false), Records: records, Log: slog.New(slog.DiscardHandler), Audit: func(Action) {},
		Trigger: func(string, string) error { return nil }, MaxPDU: 65000, MaxRate: 1 << 30, IdleTimeout: time.Hour,
	})
	conn := &scripted{in: bytes.NewReader(script)}
	if a, err := s.associate(context.Background(), conn); err == nil {
		_ = a.run(context.Background())
		a.close()
	}
	s.receivers.Wait()
	s.blocks.Close()
	equal(t, "files left open", records.openFiles(), 0)
	return conn.out.Bytes()
}

func smallDevice(f *testing.F) *model.Device {
	return device.Describe(mmstest.Config(f, `mms: {listen: "127.0.0.1:102", control: true, report_blocks: 1}`))
}

// FuzzConnection covers the layers from TPKT to the MMS initiate.
func FuzzConnection(f *testing.F) {
	f.Add(slices.Concat(opening(mmstest.Options{}), packet(mmstest.Data(3, []byte{0x8b, 0})), packet([]byte{9, 0})))
	f.Add(slices.Concat(opening(mmstest.Options{Password: "user:secret", MaxPDU: 600}), packet([]byte{25, 0})))
	d := smallDevice(f)
	f.Fuzz(func(t *testing.T, script []byte) {
		if out := converse(t, d, script); len(out) > 0 && out[0] != 3 {
			t.Errorf("sent %x", out)
		}
	})
}

// FuzzRequests covers the services, on an association that is open.
func FuzzRequests(f *testing.F) {
	c := &mmstest.Client{Domain: "SVRECLD0"}
	e := asn.Encode
	write := func(item string, v data.Value) []byte { return e(0xa5, c.Variables(item), e(0xa0, v.Encode())) }
	oper := data.Struct{on, data.Struct{data.Int(2), data.Octets("x")}, data.Uint(1), data.UTCTime(0), off, data.NewBits(2)}
	f.Add(e(0xa1, e(0xa0, asn.Int(0x80, 0)), e(0xa1, asn.String(0x81, c.Domain))), e(0xa6, e(0xa0, c.Name("RDRE1"))), e(0xac, c.Name("LLN0$Health")))
	f.Add(e(0xa4, asn.Bool(0x80, true), e(0xa1, e(0xa1, c.Name("LLN0$Records")))), e(0xa4, e(0xa1, c.Variables("LLN0$BR"))), e(0x82))
	f.Add(write(buffered+"OptFlds", data.NewBits(10, 1, 5, 7)), write(buffered+"RptEna", on), write(buffered+"GI", on))
	f.Add(write(buffered+"EntryID", data.Octets("12345678")), write(buffered+"ResvTms", data.Int(5)), write("RDRE1$CO$RcdTrg$Oper", oper))
	f.Add(write(unbuffered+"DatSet", data.Visible("SVRECLD0/LLN0$Health")), write(unbuffered+"IntgPd", data.Uint(100)), write(unbuffered+"Resv", off))
	f.Add(e(0xbf48, mmstest.FileName(0xa0, seventh+".dat"), asn.Int(0x81, 0)), asn.Int(0x9f49, 1), asn.Int(0x9f4a, 1))
	f.Add(e(0xbf4d, mmstest.FileName(0xa0, "*.cfg"), mmstest.FileName(0xa1, seventh+".cfg")), mmstest.FileName(0xbf4c, "x"), []byte("\xbf\x4d\x80\x00\x00"))
	d := smallDevice(f)
	f.Fuzz(func(t *testing.T, first, second, third []byte) {
		script := opening(mmstest.Options{MaxPDU: 600})
		for _, service := range [][]byte{first, second, third} {
			script = append(script, packet(mmstest.Data(3, e(0xa0, asn.Int(2, 1), service[:min(len(service), 5000)])))...)
		}
		if out := converse(t, d, append(script, packet(mmstest.Data(3, e(0x8b)))...)); !bytes.Contains(out, []byte("\xa0\x02\x8c\x00")) {
			t.Error("the association did not last until its conclusion")
		}
	})
}
