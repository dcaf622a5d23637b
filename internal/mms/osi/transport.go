package osi

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// RFC 1006 and ISO 8073 class 0.
const (
	tpktVersion = 3
	tpktHeader  = 4
	dataHeader  = 3

	tpduConnect    = 0xe0
	tpduConfirm    = 0xd0
	tpduDisconnect = 0x80
	tpduData       = 0xf0
	lastSegment    = 0x80

	paramSize    = 0xc0
	paramCalling = 0xc1
	paramCalled  = 0xc2

	// A TPDU's size is given as a power of two.
	smallestSize = 7
	largestSize  = 13

	connectFixed = 7 // length, code, two references and class
	maxSelector  = 32
	ourReference = 1
)

// Transport carries messages over TCP, cut into segments of the agreed size.
// One goroutine may receive while another sends.
// A segment is a DT TPDU (ISO 8073 as RFC 905 gives it, 13.7) in a TPKT (RFC 1006, section 6).
type Transport struct {
	in          *bufio.Reader
	out         io.Writer
	segment     int
	maxMessage  int
	packet      []byte
	message     []byte
	sendScratch []byte
}

func newTransport(conn io.ReadWriter, maxMessage int) *Transport {
	return &Transport{in: bufio.NewReader(conn), out: conn, segment: 1 << largestSize, maxMessage: maxMessage}
}

// AcceptTransport answers a connection request, whatever its selectors.
func AcceptTransport(conn io.ReadWriter, maxMessage int) (*Transport, error) {
	t := newTransport(conn, maxMessage)
	reference, params, err := t.readConnect(tpduConnect)
	if err != nil {
		return nil, err
	}
	return t, t.writeConnect(tpduConfirm, reference, params)
}

// OpenTransport is the caller's side of AcceptTransport. It proposes segments of 2^size bytes.
func OpenTransport(conn io.ReadWriter, size byte, maxMessage int) (*Transport, error) {
	t := newTransport(conn, maxMessage)
	selector := []byte{0, 1}
	err := t.writeConnect(tpduConnect, 0, connectParams{size: size, calling: selector, called: selector})
	if err == nil {
		_, _, err = t.readConnect(tpduConfirm)
	}
	return t, err
}

// connectParams mirrors the parameters of the CR and CC TPDUs (ISO 8073 as RFC 905 gives it, 13.3 and 13.4).
type connectParams struct {
	size            byte
	calling, called []byte
}

func (t *Transport) readConnect(code byte) (reference uint16, params connectParams, err error) {
	tpdu, err := t.readPacket()
	if err != nil {
		return 0, params, err
	}
	end := int(tpdu[0]) + 1
	if tpdu[1]&0xf0 != code || end < connectFixed || end > len(tpdu) {
		return 0, params, errors.New("COTP: the first packet does not open a connection")
	}
	params.size = smallestSize // the standard's default
	for rest := tpdu[connectFixed:end]; len(rest) > 0; rest = rest[2+int(rest[1]):] {
		if len(rest) < 2 || len(rest) < 2+int(rest[1]) {
			return 0, params, errors.New("COTP: a parameter is cut short")
		}
		if err := params.set(rest[0], rest[2:2+int(rest[1])]); err != nil {
			return 0, params, err
		}
	}
	t.segment = 1 << params.size
	return binary.BigEndian.Uint16(tpdu[4:]), params, nil
}

func (p *connectParams) set(code byte, value []byte) error {
	switch code {
	case paramSize:
		if len(value) != 1 || value[0] < smallestSize {
			return fmt.Errorf("COTP: %x is no TPDU size", value)
		}
		p.size = min(value[0], largestSize)
	case paramCalling:
		p.calling = value
	case paramCalled:
		p.called = value
	}
	if len(p.calling) > maxSelector || len(p.called) > maxSelector {
		return fmt.Errorf("COTP: a selector is longer than %d bytes", maxSelector)
	}
	return nil
}

func (t *Transport) writeConnect(code byte, peer uint16, p connectParams) error {
	tpdu := []byte{0, code, byte(peer >> 8), byte(peer), 0, ourReference, 0, paramSize, 1, p.size}
	if p.calling != nil {
		tpdu = append(append(tpdu, paramCalling, byte(len(p.calling))), p.calling...)
	}
	if p.called != nil {
		tpdu = append(append(tpdu, paramCalled, byte(len(p.called))), p.called...)
	}
	tpdu[0] = byte(len(tpdu) - 1)
	_, err := t.out.Write(append(appendTPKT(nil, len(tpdu)), tpdu...))
	return err
}

func appendTPKT(dst []byte, size int) []byte {
	return binary.BigEndian.AppendUint16(append(dst, tpktVersion, 0), uint16(tpktHeader+size))
}

// readPacket returns a TPDU of at least dataHeader bytes. It takes any size that TPKT can state,
// because some clients do not keep to the one agreed.
func (t *Transport) readPacket() ([]byte, error) {
	var header [tpktHeader]byte
	if _, err := io.ReadFull(t.in, header[:]); err != nil {
		return nil, err
	}
	size := int(binary.BigEndian.Uint16(header[2:])) - tpktHeader
	if header[0] != tpktVersion || size < dataHeader {
		return nil, fmt.Errorf("TPKT: %x is no packet header", header)
	}
	if cap(t.packet) < size {
		t.packet = make([]byte, size)
	}
	_, err := io.ReadFull(t.in, t.packet[:size])
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return t.packet[:size], err
}

// Receive returns the next message, which is valid until the next call. An orderly end gives io.EOF.
func (t *Transport) Receive() ([]byte, error) {
	t.message = t.message[:0]
	for {
		tpdu, err := t.readPacket()
		switch {
		case err != nil:
			return nil, err
		case tpdu[1] == tpduDisconnect:
			return nil, io.EOF
		case tpdu[0] != dataHeader-1 || tpdu[1] != tpduData:
			return nil, fmt.Errorf("COTP: unexpected TPDU %x", tpdu[:2])
		case len(t.message)+len(tpdu)-dataHeader > t.maxMessage:
			return nil, fmt.Errorf("COTP: a message is longer than %d bytes", t.maxMessage)
		}
		t.message = append(t.message, tpdu[dataHeader:]...)
		// Some stacks send empty segments to keep the connection alive.
		if tpdu[2]&lastSegment != 0 && len(t.message) > 0 {
			return t.message, nil
		}
	}
}

// Send writes one message.
func (t *Transport) Send(message []byte) error {
	packets := t.sendScratch[:0]
	for len(message) > 0 {
		n := min(len(message), t.segment-dataHeader)
		var flag byte
		if n == len(message) {
			flag = lastSegment
		}
		packets = append(appendTPKT(packets, dataHeader+n), dataHeader-1, tpduData, flag)
		packets = append(packets, message[:n]...)
		message = message[n:]
	}
	t.sendScratch = packets
	_, err := t.out.Write(packets)
	return err
}
