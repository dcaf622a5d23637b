package osi

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// ISO 8327-1, kernel and duplex.
const (
	spduData       = 1 // also Give Tokens, which comes before it
	spduFinish     = 9
	spduDisconnect = 10
	spduRefuse     = 12
	spduConnect    = 13
	spduAccept     = 14
	spduAbort      = 25

	sessionConnectItem  = 5
	sessionReleased     = 17
	sessionOptions      = 19
	sessionRequirements = 20
	sessionVersion      = 22
	sessionReason       = 50
	sessionCalled       = 52
	sessionUserData     = 193
	sessionLongUserData = 194

	longLength     = 0xff
	version2       = 2
	duplex         = 2
	refusedByUser  = 2
	maxSessionName = 16
)

var dataPrefix = []byte{spduData, 0, spduData, 0}

// cutUnit splits off an SPDU or a parameter: both are a code, a length and a value.
func cutUnit(b []byte) (code byte, value, rest []byte, err error) {
	if len(b) >= 2 {
		start := 2
		size := int(b[1])
		if size == longLength && len(b) >= 4 {
			start = 4
			size = int(binary.BigEndian.Uint16(b[2:]))
		}
		if start+size <= len(b) {
			return b[0], b[start : start+size], b[start+size:], nil
		}
	}
	return 0, nil, nil, errors.New("session: a unit is cut short")
}

func unit(code byte, parts ...[]byte) []byte {
	var value []byte
	for _, part := range parts {
		value = append(value, part...)
	}
	if len(value) < longLength {
		return append([]byte{code, byte(len(value))}, value...)
	}
	return append(binary.BigEndian.AppendUint16([]byte{code, longLength}, uint16(len(value))), value...)
}

// parseConnect returns the called selector and the presentation layer's request.
func parseConnect(message []byte) (called, userData []byte, err error) {
	kind, params, _, err := cutUnit(message)
	if err != nil {
		return nil, nil, err
	}
	if kind != spduConnect {
		return nil, nil, fmt.Errorf("session: SPDU %d in place of CONNECT", kind)
	}
	for len(params) > 0 {
		var code byte
		var value []byte
		code, value, params, err = cutUnit(params)
		if err != nil {
			return nil, nil, err
		}
		switch code {
		case sessionCalled:
			called = value
		case sessionUserData, sessionLongUserData:
			userData = value
		}
	}
	if len(called) > maxSessionName {
		return nil, nil, fmt.Errorf("session: a selector is longer than %d bytes", maxSessionName)
	}
	return called, userData, nil
}

func acceptSPDU(called, userData []byte) []byte {
	var responding []byte
	if len(called) > 0 {
		responding = unit(sessionCalled, called)
	}
	return unit(spduAccept,
		unit(sessionConnectItem, unit(sessionOptions, []byte{0}), unit(sessionVersion, []byte{version2})),
		unit(sessionRequirements, []byte{0, duplex}),
		responding,
		unit(sessionUserData, userData))
}

func refuseSPDU(userData []byte) []byte {
	return unit(spduRefuse, unit(sessionReleased, []byte{1}), unit(sessionReason, []byte{refusedByUser}, userData))
}
