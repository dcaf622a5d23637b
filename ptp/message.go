package ptp

import (
	"encoding/binary"
	"time"

	"github.com/facebook/time/ptp/protocol"

	"github.com/svrec/svrec/frame"
)

// Sizes and offsets are those of IEEE 1588-2008.
const (
	headerSize   = 34
	syncSize     = 44
	announceSize = 64
	version      = 2

	tlvOrganisation = 3
	powerTLVSize    = 18
	powerProfileOUI = "\x1C\x12\x9D"
)

// Identity names a clock.
type Identity uint64

// String prints it as ptp4l does.
func (i Identity) String() string { return protocol.ClockIdentity(i).String() }

// Address is where Announce and Sync messages go.
func Address() frame.MAC { return frame.MAC{0x01, 0x1B, 0x19, 0, 0, 0} }

// PowerProfile is the TLV that IEEE C37.238 adds to an Announce.
type PowerProfile struct {
	GrandmasterID uint16
	// The inaccuracies add up. The 2017 edition states only their total, which is read as NetworkInaccuracy.
	GrandmasterInaccuracy, NetworkInaccuracy time.Duration
}

// Announce is what a grandmaster says of itself, for a test set to send.
// Append states the PTP timescale, a valid UTC offset and an interval of one second.
type Announce struct {
	Domain      uint8
	Sequence    uint16
	Grandmaster Identity
	Class       uint8 // 6 locked, 7 holdover, 52 and 187 degraded, 248 free-running
	Accuracy    uint8 // clockAccuracy's code: 0x21 is 100 ns, 0x25 is 10 µs, 0xFE unknown
	UTCOffset   int
	Leap        int // +1 or -1 on the day that ends in a leap second
	Traceable   bool
	Power       *PowerProfile
}

// Append appends the message as the payload of a frame of frame.TypePTP.
func (a Announce) Append(dst []byte) []byte {
	const controlOther, defaultPriority, unknownVariance = 5, 128, 0xFFFF
	var tlv []byte
	if be := binary.BigEndian; a.Power != nil {
		tlv = append([]byte{0, tlvOrganisation, 0, powerTLVSize}, powerProfileOUI+"\x00\x00\x01"...)
		tlv = be.AppendUint32(be.AppendUint16(tlv, a.Power.GrandmasterID), uint32(a.Power.GrandmasterInaccuracy))
		tlv = append(be.AppendUint32(tlv, uint32(a.Power.NetworkInaccuracy)), 0, 0)
	}
	header := newHeader(protocol.MessageAnnounce, announceSize+len(tlv), a.Domain, a.Sequence, a.Grandmaster)
	header.ControlField = controlOther
	header.FlagField = protocol.FlagPTPTimescale | protocol.FlagCurrentUtcOffsetValid
	source := protocol.TimeSourceInternalOscillator
	if a.Traceable {
		header.FlagField |= protocol.FlagTimeTraceable | protocol.FlagFrequencyTraceable
		source = protocol.TimeSourceGNSS
	}
	if a.Leap > 0 {
		header.FlagField |= protocol.FlagLeap61
	} else if a.Leap < 0 {
		header.FlagField |= protocol.FlagLeap59
	}
	return append(appendFixed(dst, header, protocol.AnnounceBody{
		CurrentUTCOffset:     int16(a.UTCOffset),
		GrandmasterPriority1: defaultPriority,
		GrandmasterPriority2: defaultPriority,
		GrandmasterIdentity:  protocol.ClockIdentity(a.Grandmaster),
		TimeSource:           source,
		GrandmasterClockQuality: protocol.ClockQuality{
			ClockClass:              protocol.ClockClass(a.Class),
			ClockAccuracy:           protocol.ClockAccuracy(a.Accuracy),
			OffsetScaledLogVariance: unknownVariance,
		},
	}), tlv...)
}

// Sync is a one-step Sync message, for a test set to send.
type Sync struct {
	Domain   uint8
	Sequence uint16
	Source   Identity
	Time     int64 // TAI, in nanoseconds since 1970
}

// Append appends the message as the payload of a frame of frame.TypePTP.
func (s Sync) Append(dst []byte) []byte {
	header := newHeader(protocol.MessageSync, syncSize, s.Domain, s.Sequence, s.Source)
	return appendFixed(dst, header, protocol.NewTimestamp(time.Unix(0, s.Time)))
}

func newHeader(kind protocol.MessageType, size int, domain uint8, sequence uint16, source Identity) protocol.Header {
	return protocol.Header{
		SdoIDAndMsgType:    protocol.NewSdoIDAndMsgType(kind, 0),
		Version:            version,
		MessageLength:      uint16(size),
		DomainNumber:       domain,
		SequenceID:         sequence,
		SourcePortIdentity: protocol.PortIdentity{ClockIdentity: protocol.ClockIdentity(source), PortNumber: 1},
	}
}

func appendFixed(dst []byte, parts ...any) []byte {
	for _, part := range parts {
		dst, _ = binary.Append(dst, binary.BigEndian, part) // fails only for a type of no fixed size
	}
	return dst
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
		kind, end := be.Uint16(tlvs), 4+int(be.Uint16(tlvs[2:]))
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
