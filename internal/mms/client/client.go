// Package client reads files from an IEC 61850 server by the file services of MMS (ISO 9506-2). It has no way to change any.
package client

import (
	"errors"
	"fmt"
	"io"

	"github.com/svrec/svrec/internal/mms/asn"
	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/osi"
	"github.com/svrec/svrec/internal/mms/pdu"
)

// The kinds of PDU.
const (
	tagRequest          = 0xa0
	tagResponse         = 0xa1
	tagError            = 0xa2
	tagUnconfirmed      = 0xa3
	tagReject           = 0xa4
	tagInitiate         = 0xa8
	tagInitiateResponse = 0xa9
	tagConclude         = 0x8b
)

const (
	maxPDU = 65000
	// maxUnasked bounds the reports that may come before an answer.
	maxUnasked = 1000
)

// Client is an association, for one goroutine. The caller bounds its waits, by the deadlines of the connection.
type Client struct {
	conn   *osi.Conn
	invoke int64
	broken bool
}

// Associate opens an association on conn. An empty password asks for no authentication.
func Associate(conn io.ReadWriter, password string) (*Client, error) {
	association, answer, err := osi.Call(conn, password, initiateRequest(), maxPDU)
	if err != nil {
		return nil, err
	}
	if response, err := asn.Parse(answer); err != nil || response.Tag != tagInitiateResponse {
		return nil, errors.New("MMS: the server did not accept the initiate request")
	}
	return &Client{conn: association}, nil
}

// initiateRequest mirrors Initiate-RequestPDU of ISO 9506-2:2003.
func initiateRequest() []byte {
	const outstanding, nesting, version = 1, 10, 1
	parameters := data.NewBits(11, 0, 1, 2, 3, 7)        // str1, str2, vnam, valt, vlis
	services := data.NewBits(85, 72, 73, 74, 77, 79, 83) // the file services that read, informationReport, conclude
	return asn.Encode(tagInitiate, asn.Int(0x80, maxPDU), asn.Int(0x81, outstanding), asn.Int(0x82, outstanding), asn.Int(0x83, nesting),
		asn.Encode(0xa4, asn.Int(0x80, version), parameters.EncodeAs(0x81), services.EncodeAs(0x82)))
}

// call performs a service. Its response is valid until the next call. A refusal is a pdu.ServiceError.
func (c *Client) call(service []byte, wanted asn.Tag) (asn.Element, error) {
	if c.broken {
		return asn.Element{}, errors.New("MMS: the association is broken")
	}
	c.invoke++
	response, err := c.exchange(service, wanted)
	c.broken = err != nil && !errors.As(err, new(pdu.ServiceError))
	return response, err
}

func (c *Client) exchange(service []byte, wanted asn.Tag) (asn.Element, error) {
	if err := c.conn.Send(asn.Encode(tagRequest, asn.Int(asn.Integer, c.invoke), service)); err != nil {
		return asn.Element{}, err
	}
	answer, err := c.answer()
	if err != nil {
		return asn.Element{}, err
	}
	invoke, _ := answer.First().Int()
	switch parts := answer.Children(); {
	case answer.Tag == tagReject:
		return asn.Element{}, errors.New("MMS: the server rejected the request; it may have no file services")
	case answer.Tag == tagError && invoke == c.invoke:
		class := answer.Child(0xa2, 0xa0).First()
		code, _ := class.Int()
		return asn.Element{}, pdu.ServiceError{Class: class.Tag, Code: code}
	case answer.Tag == tagResponse && invoke == c.invoke && len(parts) >= 2 && sameService(parts[1].Tag, wanted):
		return parts[1], nil
	}
	return asn.Element{}, fmt.Errorf("MMS: unexpected answer %.16x", answer.Raw)
}

// sameService overlooks the constructed bit of a two-byte tag, which servers set differently on an empty response.
func sameService(a, b asn.Tag) bool { return a|asn.Constructed<<8 == b|asn.Constructed<<8 }

func (c *Client) answer() (asn.Element, error) {
	for range maxUnasked {
		message, err := c.conn.Receive()
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF // a reader of a file must not take it for the file's end
		}
		if err != nil {
			return asn.Element{}, err
		}
		answer, err := asn.Parse(message)
		if err != nil || answer.Tag != tagUnconfirmed {
			return answer, err
		}
	}
	return asn.Element{}, errors.New("MMS: the server sends reports in place of an answer")
}

// Conclude ends the association in order, so that a relay frees it at once. The caller then closes the connection.
func (c *Client) Conclude() {
	if c.broken || c.conn.Send(asn.Encode(tagConclude)) != nil {
		return
	}
	c.broken = true
	if _, err := c.answer(); err == nil {
		_ = c.conn.Finish() // many servers just hang up
	}
}
