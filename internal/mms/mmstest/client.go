// Package mmstest is an MMS client for tests. Whatever goes wrong below MMS fails the test.
package mmstest

import (
	"bytes"
	"cmp"
	"fmt"
	"net"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/mms/asn"
	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/osi"
	"github.com/svrec/svrec/internal/mms/pdu"
)

// patience is long, because tests share the machine.
const patience = time.Minute

// Options are what a client proposes.
type Options struct {
	Password string
	MaxPDU   int  // 65000 by default
	TPDUSize byte // as a power of two; 13 by default
	Context  int  // the number of the MMS presentation context; 3 by default
}

// Client is an association.
type Client struct {
	Domain string // of the items named in calls
	MaxPDU int    // as agreed

	t           testing.TB
	conn        net.Conn
	transport   *osi.Transport
	context     int64
	invoke      int64
	unconfirmed []asn.Element
}

// Refused is a refused association, with its ACSE diagnostic.
type Refused osi.Diagnostic

func (r Refused) Error() string { return fmt.Sprintf("refused with diagnostic %d", int(r)) }

// Dial associates with a server that must accept.
func Dial(t testing.TB, address string, o Options) *Client {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	c, err := Associate(t, conn, o)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// Associate opens an association on conn, which is closed at the test's end, and finds the logical device.
func Associate(t testing.TB, conn net.Conn, o Options) (*Client, error) {
	t.Cleanup(func() { conn.Close() })
	c := &Client{t: t, conn: conn, context: int64(cmp.Or(o.Context, 3))}
	err := conn.SetDeadline(time.Now().Add(patience))
	if err == nil {
		c.transport, err = osi.OpenTransport(conn, cmp.Or(o.TPDUSize, 13), 1<<17)
	}
	if err == nil {
		err = c.transport.Send(Connect(o))
	}
	if err != nil {
		return nil, err
	}
	answer, err := c.transport.Receive()
	if err != nil {
		return nil, err
	}
	// The presentation layer's answer is the element that ends the SPDU.
	var ppdu asn.Element
	for i := range answer {
		ppdu, err = asn.Parse(answer[i:])
		if err == nil && (ppdu.Tag == asn.Set || ppdu.Tag == asn.Sequence) {
			break
		}
	}
	if ppdu.Tag == asn.Sequence {
		diagnostic, _ := ppdu.Child(0x61, 0x30, 0xa0, 0x61, 0xa3, 0xa1, 0x02).Int()
		return nil, Refused(diagnostic)
	}
	size, _ := ppdu.Child(0xa2, 0x61, 0x30, 0xa0, 0x61, 0xbe, 0x28, 0xa0, 0xa9, 0x80).Int()
	c.MaxPDU = int(size)
	c.Domain = c.Names(pdu.Domains)[0]
	return c, nil
}

// Connect returns the session CONNECT that proposes an association.
func Connect(o Options) []byte {
	e := asn.Encode
	number := int64(cmp.Or(o.Context, 3))
	initiate := e(0xa8, asn.Int(0x80, int64(cmp.Or(o.MaxPDU, 65000))), asn.Int(0x81, 5), asn.Int(0x82, 5), asn.Int(0x83, 10),
		e(0xa4, asn.Int(0x80, 1), asn.String(0x81, "\x05\xf1\x00"), data.NewBits(85, 79).EncodeAs(0x82)))
	var login []byte
	if o.Password != "" {
		login = slices.Concat(asn.String(0x8a, "\x07\x80"), asn.String(0x8b, "\x52\x03\x01"), e(0xac, asn.String(0x80, o.Password)))
	}
	aarq := e(0x60, e(0xa1, asn.String(0x06, "\x28\xca\x22\x02\x03")), e(0xa2, asn.String(0x06, "\x29\x01\x87\x67\x01")),
		e(0xa3, asn.Int(0x02, 12)), login, e(0xbe, e(0x28, asn.Int(0x02, number), e(0xa0, initiate))))
	context := func(number int64, syntax string) []byte {
		return e(0x30, asn.Int(0x02, number), asn.String(0x06, syntax), e(0x30, asn.String(0x06, "\x51\x01")))
	}
	cp := e(0x31, e(0xa0, asn.Int(0x80, 1)), e(0xa2, asn.String(0x81, "\x00\x00\x00\x01"), asn.String(0x82, "\x00\x00\x00\x01"),
		e(0xa4, context(1, "\x52\x01\x00\x01"), context(number, "\x28\xca\x22\x02\x01")), userData(1, aarq)))
	return unit(13, append([]byte("\x05\x06\x13\x01\x00\x16\x01\x02\x14\x02\x00\x02\x33\x02\x00\x01\x34\x02\x00\x01"), unit(193, cp)...))
}

func unit(code byte, value []byte) []byte {
	if len(value) < 0xff {
		return append([]byte{code, byte(len(value))}, value...)
	}
	return append([]byte{code, 0xff, byte(len(value) >> 8), byte(len(value))}, value...)
}

func userData(context int64, value []byte) []byte {
	return asn.Encode(0x61, asn.Encode(0x30, asn.Int(0x02, context), asn.Encode(0xa0, value)))
}

// Data returns the session message that carries a PDU in a context.
func Data(context int64, message []byte) []byte {
	return append([]byte{1, 0, 1, 0}, userData(context, message)...)
}

func (c *Client) check(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatalf("MMS client: %v", err)
	}
}

// Send sends a PDU.
func (c *Client) Send(message []byte) {
	c.t.Helper()
	c.check(c.conn.SetDeadline(time.Now().Add(patience)))
	c.check(c.transport.Send(Data(c.context, message)))
}

func (c *Client) receive() asn.Element {
	c.t.Helper()
	c.check(c.conn.SetDeadline(time.Now().Add(patience)))
	message, err := c.transport.Receive()
	c.check(err)
	wrapped, err := asn.Parse(bytes.Clone(message[4:]))
	c.check(err)
	e := wrapped.Child(0x30, 0xa0).First()
	if context, _ := wrapped.Child(0x30, 0x02).Int(); context != c.context || len(e.Raw) > c.MaxPDU {
		c.t.Fatalf("got %d bytes in context %d, agreed on %d in context %d", len(e.Raw), context, c.MaxPDU, c.context)
	}
	return e
}

// Answer returns the next PDU that is not a report.
func (c *Client) Answer() asn.Element {
	c.t.Helper()
	for {
		e := c.receive()
		if e.Tag != 0xa3 {
			return e
		}
		c.unconfirmed = append(c.unconfirmed, e)
	}
}

// Call performs a service. The error is a pdu.ServiceError.
func (c *Client) Call(service []byte) (asn.Element, error) {
	c.t.Helper()
	c.invoke++
	c.Send(asn.Encode(0xa0, asn.Int(0x02, c.invoke), service))
	answer := c.Answer()
	if invoke, _ := answer.First().Int(); invoke != c.invoke || answer.Tag != 0xa1 && answer.Tag != 0xa2 {
		c.t.Fatalf("request %d got %x", c.invoke, answer.Raw)
	}
	if answer.Tag == 0xa2 {
		class := answer.Child(0xa2, 0xa0).First()
		code, _ := class.Int()
		return asn.Element{}, pdu.ServiceError{Class: class.Tag, Code: code}
	}
	return answer.Children()[1], nil
}

// Must performs a service that has to succeed.
func (c *Client) Must(service []byte) asn.Element {
	c.t.Helper()
	response, err := c.Call(service)
	c.check(err)
	return response
}

// Conclude ends the association in order.
func (c *Client) Conclude() {
	c.t.Helper()
	c.Send(asn.Encode(0x8b))
	if answer := c.Answer(); answer.Tag != 0x8c {
		c.t.Fatalf("conclude got %x", answer.Raw)
	}
	c.check(c.transport.Send(unit(9, unit(193, userData(1, asn.Encode(0x62, asn.Int(0x80, 0)))))))
	answer, err := c.transport.Receive()
	c.check(err)
	if answer[0] != 10 {
		c.t.Fatalf("release got %x", answer)
	}
	c.AwaitEnd()
}

// AwaitEnd waits for the server to close the connection.
func (c *Client) AwaitEnd() {
	c.t.Helper()
	if message, err := c.transport.Receive(); err == nil || os.IsTimeout(err) {
		c.t.Fatalf("the connection stays open: %x, %v", message, err)
	}
	c.conn.Close()
}
