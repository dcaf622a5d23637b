package osi

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/svrec/svrec/internal/mms/asn"
)

// What a caller proposes. The selectors, titles and qualifier are those that IEC 61850 devices have by default.
const (
	callerACSE = 1
	callerMMS  = 3

	sessionCalling       = 51
	sessionSelector      = "\x00\x01"
	presentationSelector = "\x00\x00\x00\x01"
	calledTitle          = "\x29\x01\x87\x67\x01" // 1.1.1.999.1
	callingTitle         = "\x29\x01\x87\x67"     // 1.1.1.999
	usualQualifier       = 12
	mechanismPassword    = "\x52\x03\x01" // 2.2.3.1

	tagRLRQ = 0x62
)

// ErrRefused says that the server turned the association down, as it does for a wrong or missing password.
var ErrRefused = errors.New("the server refused the association")

// Call opens an association as its client. The payload is the MMS initiate request, and the answer is its response.
func Call(conn io.ReadWriter, password string, payload []byte, maxPDU int) (_ *Conn, answer []byte, err error) {
	transport, err := OpenTransport(conn, largestSize, maxPDU+envelope)
	if err != nil {
		return nil, nil, err
	}
	if err := transport.Send(connectSPDU(proposal(aarq(password, payload)))); err != nil {
		return nil, nil, err
	}
	message, err := transport.Receive()
	if err != nil {
		return nil, nil, err
	}
	answer, err = parseAccept(message)
	if err != nil {
		return nil, nil, err
	}
	return &Conn{transport: transport, acse: callerACSE, mms: callerMMS}, slices.Clone(answer), nil
}

func aarq(password string, payload []byte) []byte {
	var login []byte
	if password != "" {
		login = slices.Concat(asn.String(0x8a, "\x07\x80"), asn.String(0x8b, mechanismPassword), asn.Encode(0xac, asn.String(0x80, password)))
	}
	return asn.Encode(tagAARQ,
		asn.Encode(0xa1, asn.String(asn.ObjectID, contextMMS)),
		asn.Encode(0xa2, asn.String(asn.ObjectID, calledTitle)), asn.Encode(0xa3, asn.Int(asn.Integer, usualQualifier)),
		asn.Encode(0xa6, asn.String(asn.ObjectID, callingTitle)), asn.Encode(0xa7, asn.Int(asn.Integer, usualQualifier)),
		login,
		asn.Encode(tagUserInfo, asn.Encode(asn.External, asn.Int(asn.Integer, callerMMS), asn.Encode(tagSingleValue, payload))))
}

// proposal is a CP-type PPDU.
func proposal(request []byte) []byte {
	context := func(number int64, syntax string) []byte {
		return asn.Encode(asn.Sequence, asn.Int(asn.Integer, number), asn.String(asn.ObjectID, syntax),
			asn.Encode(asn.Sequence, asn.String(asn.ObjectID, syntaxBER)))
	}
	return asn.Encode(asn.Set, asn.Encode(0xa0, asn.Int(0x80, normalMode)), asn.Encode(0xa2,
		asn.String(0x81, presentationSelector), asn.String(0x82, presentationSelector),
		asn.Encode(0xa4, context(callerACSE, syntaxACSE), context(callerMMS, syntaxMMS)),
		wrap(callerACSE, request)))
}

func connectSPDU(userData []byte) []byte {
	return unit(spduConnect,
		unit(sessionConnectItem, unit(sessionOptions, []byte{0}), unit(sessionVersion, []byte{version2})),
		unit(sessionRequirements, []byte{0, duplex}),
		unit(sessionCalling, []byte(sessionSelector)), unit(sessionCalled, []byte(sessionSelector)),
		unit(sessionUserData, userData))
}

// parseAccept returns the user information of the AARE in an ACCEPT.
func parseAccept(message []byte) ([]byte, error) {
	kind, params, _, err := cutUnit(message)
	switch {
	case err != nil:
		return nil, err
	case kind == spduRefuse || kind == spduAbort:
		return nil, ErrRefused
	case kind != spduAccept:
		return nil, fmt.Errorf("session: SPDU %d in place of ACCEPT", kind)
	}
	var code byte
	var userData []byte
	for code != sessionUserData {
		code, userData, params, err = cutUnit(params)
		if err != nil {
			return nil, err
		}
	}
	cpa, err := asn.Parse(userData)
	if err == nil {
		userData, err = unwrap(cpa.Child(0xa2, tagUserData), callerACSE)
	}
	if err != nil {
		return nil, fmt.Errorf("presentation: %w", err)
	}
	aare, err := asn.Parse(userData)
	if err != nil {
		return nil, fmt.Errorf("ACSE: %w", err)
	}
	if result, ok := aare.Child(0xa2, asn.Integer).Int(); aare.Tag != tagAARE || !ok || result != accepted {
		return nil, ErrRefused
	}
	return embedded(aare.Child(tagUserInfo, asn.External))
}

// Finish asks the server for an orderly end, and waits for its answer.
func (c *Conn) Finish() error {
	rlrq := asn.Encode(tagRLRQ, asn.Int(0x80, normalRelease))
	if err := c.transport.Send(unit(spduFinish, unit(sessionUserData, wrap(c.acse, rlrq)))); err != nil {
		return err
	}
	_, err := c.transport.Receive()
	return err
}
