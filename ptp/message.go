package ptp

import (
	"encoding/binary"
	"time"

	"github.com/facebook/time/ptp/protocol"

	"github.com/svrec/svrec/frame"
)

// Sizes and offsets are those of IEEE 1588-2008, clause 13 (messages) and clause 14 (TLVs).
const (
	headerSize   = 34
	syncSize     = 44
	announceSize = 64
	version      = 2

	tlvOrganisation = 3
	powerTLVSize    = 18
	powerProfileOUI = "\x1C\x12\x9D"
)

// Identity names a clock. It mirrors ClockIdentity of IEEE 1588-2008, 5.3.4.
type Identity uint64

// String prints it as ptp4l does.
func (i Identity) String() string { return protocol.ClockIdentity(i).String() }

// PowerProfile is the TLV that IEEE C37.238 adds to an Announce.
// It mirrors the organization extension TLV (IEEE 1588-2008, 14.3) as C37.238-2011 and C37.238-2017 fill it.
type PowerProfile struct {
	GrandmasterID uint16
	// The inaccuracies add up. The 2017 edition states only their total, which is read as NetworkInaccuracy.
	GrandmasterInaccuracy, NetworkInaccuracy time.Duration
}

// split returns a message's fixed part, with its length set to match, and its TLVs.
// The library refuses a whole message over one TLV that it does not know, so it is shown none.
func split(payload, fixed []byte) (tlvs []byte, err error) {
	length := int(binary.BigEndian.Uint16(payload[2:]))
	if length > len(payload) {
		return nil, frame.Truncated
	}
	if length < len(fixed) {
		return nil, frame.BadLength
	}
	copy(fixed, payload)
	binary.BigEndian.PutUint16(fixed[2:], uint16(len(fixed)))
	return payload[len(fixed):length], nil
}

// findPowerProfile skips other TLVs by their length, and stops at one that overruns the message.
func findPowerProfile(tlvs []byte) (profile PowerProfile, found bool) {
	be := binary.BigEndian
	for len(tlvs) >= 4 {
		kind := be.Uint16(tlvs)
		end := 4 + int(be.Uint16(tlvs[2:]))
		if end > len(tlvs) {
			break
		}
		value := tlvs[4:end]
		tlvs = tlvs[end:]
		if kind == tlvOrganisation && len(value) >= powerTLVSize-2 && string(value[:3]) == powerProfileOUI {
			return PowerProfile{be.Uint16(value[6:]), inaccuracy(value[8:]), inaccuracy(value[12:])}, true
		}
	}
	return PowerProfile{}, false
}

// inaccuracy reads nanoseconds. All ones is taken for "not stated".
func inaccuracy(field []byte) time.Duration {
	if n := binary.BigEndian.Uint32(field); n != 1<<32-1 {
		return time.Duration(n)
	}
	return 0
}
