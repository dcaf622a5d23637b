package engine

import (
	"encoding/binary"
	"fmt"

	"github.com/svrec/svrec/frame"
)

// routedFrames counts the frames of IEC 61850-90-5, which the recorder does not take, so that they are named and not just ignored.
type routedFrames struct{ sv, goose int }

// The session identifiers that follow the connectionless transport header, 01 40.
const (
	sessionTunnelled = 0xA0
	sessionGoose     = 0xA1
	sessionSV        = 0xA2
)

func (r *routedFrames) count(frames []frame.Frame) {
	for i := range frames {
		data := frames[i].Data
		if isSV(data) {
			continue
		}
		payload := udpPayload(data)
		if len(payload) < 5 || payload[0] != 0x01 || payload[1] != 0x40 {
			continue
		}
		switch payload[2] {
		case sessionSV:
			r.sv++
		case sessionGoose, sessionTunnelled:
			r.goose++
		}
	}
}

func (r *routedFrames) warnings() (warnings []string) {
	const unsupported = "%d frames are %s over UDP (IEC 61850-90-5), which is not supported; only layer 2 is recorded"
	if r.sv > 0 {
		warnings = append(warnings, fmt.Sprintf(unsupported, r.sv, "R-SV"))
	}
	if r.goose > 0 {
		warnings = append(warnings, fmt.Sprintf(unsupported, r.goose, "R-GOOSE"))
	}
	return warnings
}

// isSV passes over nearly every frame of a replay, at the cost of two comparisons.
func isSV(data []byte) bool {
	if len(data) < 18 {
		return false
	}
	etherType := binary.BigEndian.Uint16(data[12:])
	return etherType == frame.TypeSV || etherType == frame.TypeVLAN && binary.BigEndian.Uint16(data[16:]) == frame.TypeSV
}

// udpPayload returns nil for any other frame, and for a later fragment.
func udpPayload(data []byte) []byte {
	const typeIPv4, typeIPv6, protocolUDP, ipv6Header, udpHeader = 0x0800, 0x86DD, 17, 40, 8
	for at := 12; at+2+ipv6Header <= len(data); at += 4 {
		packet := data[at+2:]
		switch binary.BigEndian.Uint16(data[at:]) {
		case frame.TypeVLAN, frame.TypeServiceVLAN:
			continue
		case typeIPv4:
			if packet[9] == protocolUDP && binary.BigEndian.Uint16(packet[6:])&0x1FFF == 0 {
				return packet[min(int(packet[0]&0x0F)*4+udpHeader, len(packet)):]
			}
		case typeIPv6:
			if packet[6] == protocolUDP {
				return packet[min(ipv6Header+udpHeader, len(packet)):]
			}
		}
		break
	}
	return nil
}
