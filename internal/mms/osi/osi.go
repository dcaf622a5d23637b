// Package osi carries MMS PDUs over TCP: TPKT, COTP, session, presentation and ACSE.
package osi

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/svrec/svrec/internal/mms/asn"
)

const (
	// maxConnect bounds what a client may send before it is admitted.
	maxConnect = 4096
	// envelope is room for the session and presentation headers around a PDU.
	envelope = 64
)

// ErrRelease is the client's request for an orderly end. Conn.Release answers it.
var ErrRelease = errors.New("release requested")

// Request is a client's request for an association.
// Its Password and Payload come from the AARQ-apdu of ISO 8650-1:1996.
type Request struct {
	Password string
	Payload  []byte // the MMS initiate request

	presentation
	transport        *Transport
	maxPDU           int
	sessionSelector  []byte
	title, qualifier asn.Element
}

// Listen reads a request from a new connection. Once associated, the client may send PDUs of up to maxPDU bytes.
func Listen(conn io.ReadWriter, maxPDU int) (*Request, error) {
	transport, err := AcceptTransport(conn, maxConnect)
	if err != nil {
		return nil, err
	}
	message, err := transport.Receive()
	if err != nil {
		return nil, err
	}
	r := &Request{transport: transport, maxPDU: maxPDU}
	var cp, aarq []byte
	r.sessionSelector, cp, err = parseConnect(message)
	if err != nil {
		return nil, err
	}
	r.presentation, aarq, err = parsePresentation(cp)
	if err != nil {
		return nil, fmt.Errorf("presentation: %w", err)
	}
	if err := r.parseAARQ(aarq); err != nil {
		return nil, fmt.Errorf("ACSE: %w", err)
	}
	return r, nil
}

// Accept opens the association. The payload is the MMS initiate response.
func (r *Request) Accept(payload []byte) (*Conn, error) {
	r.transport.maxMessage = r.maxPDU + envelope
	err := r.transport.Send(acceptSPDU(r.sessionSelector, r.accept(r.aare(accepted, noDiagnostic, payload))))
	return &Conn{transport: r.transport, acse: r.acse, mms: r.mms}, err
}

// Refuse turns the client away. The payload is an MMS initiate error, or nil.
func (r *Request) Refuse(why Diagnostic, payload []byte) error {
	return r.transport.Send(refuseSPDU(r.refuse(r.aare(rejectedPermanently, why, payload))))
}

// Conn is an association. One goroutine may receive while another sends.
type Conn struct {
	transport *Transport
	acse, mms int64
	outgoing  []byte
}

// Receive returns the next PDU, which is valid until the next call. An abort or a disconnection gives io.EOF.
func (c *Conn) Receive() ([]byte, error) {
	message, err := c.transport.Receive()
	if err != nil {
		return nil, err
	}
	body, isData := bytes.CutPrefix(message, dataPrefix)
	switch {
	case message[0] == spduFinish:
		return nil, ErrRelease
	case message[0] == spduAbort:
		return nil, io.EOF
	case !isData:
		return nil, fmt.Errorf("session: unexpected SPDU %d", message[0])
	}
	userData, _, err := asn.Cut(body)
	if err == nil {
		body, err = unwrap(userData, c.mms)
	}
	if err != nil {
		return nil, fmt.Errorf("presentation: %w", err)
	}
	return body, nil
}

// Send sends a PDU.
func (c *Conn) Send(pdu []byte) error {
	c.outgoing = appendWrapped(append(c.outgoing[:0], dataPrefix...), c.mms, pdu)
	return c.transport.Send(c.outgoing)
}

// Release agrees to end the association. It returns io.EOF once that is sent.
func (c *Conn) Release() error {
	rlre := asn.Encode(tagRLRE, asn.Int(0x80, normalRelease))
	if err := c.transport.Send(unit(spduDisconnect, unit(sessionUserData, wrap(c.acse, rlre)))); err != nil {
		return err
	}
	return io.EOF
}
