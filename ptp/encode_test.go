package ptp

import (
	"encoding/binary"
	"time"

	"github.com/facebook/time/ptp/protocol"
)

// announce is what a grandmaster says of itself.
// Append states the PTP timescale, a valid UTC offset and an interval of one second.
type announce struct {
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
func (a announce) Append(dst []byte) []byte {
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

// oneStep is a one-step Sync message.
type oneStep struct {
	Domain   uint8
	Sequence uint16
	Source   Identity
	Time     int64 // TAI, in nanoseconds since 1970
}

// Append appends the message as the payload of a frame of frame.TypePTP.
func (s oneStep) Append(dst []byte) []byte {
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
