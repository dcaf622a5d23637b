package frame

import "encoding/binary"

// Protocol is a way of sending each frame twice (IEC 62439-3).
type Protocol uint8

// The protocols. Plain is a frame sent once.
const (
	Plain Protocol = iota
	PRP
	HSR
)

// String gives PRP, HSR or nothing.
func (p Protocol) String() string {
	switch p {
	case PRP:
		return "PRP"
	case HSR:
		return "HSR"
	}
	return ""
}

// LAN is PRP's network or HSR's lane.
// It mirrors the LAN identifier of the PRP trailer, or the lane bit of the HSR tag (IEC 62439-3, clauses 4 and 5).
type LAN uint8

// The two networks.
const (
	LANA LAN = 0xA
	LANB LAN = 0xB
)

// String gives A, B or nothing.
func (l LAN) String() string {
	switch l {
	case LANA:
		return "A"
	case LANB:
		return "B"
	}
	return ""
}

const (
	headerSize  = 14
	minimumSize = 60 // without the check sequence
	tagSize     = 4
	trailerSize = 6
	checkSize   = 4
	maxTags     = 4
	twelveBits  = 0x0FFF
)

// Link is a frame's link-layer headers and trailer.
// It mirrors the IEEE 802.1Q tag, and the PRP trailer (clause 4) and HSR tag (clause 5) of IEC 62439-3, from edition 2 on.
type Link struct {
	Dst, Src  MAC
	EtherType uint16 // of the payload

	Tagged    bool   // there is a VLAN tag, perhaps with ID 0
	VLAN      uint16 // of the innermost tag, which is the publisher's own
	Priority  uint8
	OuterVLAN uint16 // of the outermost tag where there are several, else 0

	Protocol Protocol
	LAN      LAN
	Sequence uint16

	// Decode sets the offsets and Append ignores them. The payload is data[Start:End], padding included.
	// SequenceAt is 0 in a plain frame. LANAt is the byte whose top four bits name the LAN.
	Start, End, SequenceAt, LANAt int
}

// Decode reads the headers of a frame and returns its payload.
func (l *Link) Decode(data []byte) (payload []byte, err error) {
	if len(data) < headerSize {
		return nil, Truncated
	}
	*l = Link{Dst: MAC(data), Src: MAC(data[6:]), Start: headerSize, End: len(data)}
	for tags := 0; ; tags++ {
		l.EtherType = binary.BigEndian.Uint16(data[l.Start-2:])
		size := tagSize
		switch l.EtherType {
		case TypeVLAN, TypeServiceVLAN, TypeLegacyQinQ:
		case TypeHSR:
			size += 2
		default:
			if l.Protocol == Plain {
				l.findTrailer(data)
			}
			return data[l.Start:l.End], nil
		}
		if tags == maxTags {
			return nil, TooManyTags
		}
		if len(data) < l.Start+size {
			return nil, Truncated
		}
		l.readTag(data[l.Start:])
		l.Start += size
	}
}

func (l *Link) readTag(tag []byte) {
	word := binary.BigEndian.Uint16(tag)
	if l.EtherType == TypeHSR {
		l.Protocol = HSR
		l.LAN = LANA + LAN(word>>12&1)
		l.Sequence = binary.BigEndian.Uint16(tag[2:])
		l.SequenceAt = l.Start + 2
		l.LANAt = l.Start
		return
	}
	if l.Tagged && l.OuterVLAN == 0 {
		l.OuterVLAN = l.VLAN
	}
	l.Tagged = true
	l.VLAN = word & twelveBits
	l.Priority = uint8(word >> 13)
}

// findTrailer looks for PRP's trailer at the end, and before a check sequence that the capture kept
// or the padding that a switch adds when it takes a VLAN tag off.
func (l *Link) findTrailer(data []byte) {
	for end := len(data); end >= len(data)-checkSize && end >= l.Start+trailerSize; end -= checkSize {
		if binary.BigEndian.Uint16(data[end-2:]) != TypeSupervision {
			continue
		}
		word := binary.BigEndian.Uint16(data[end-4:])
		lan := LAN(word >> 12)
		size := word & twelveBits
		// Senders differ on whether the size counts a VLAN tag.
		fits := size == uint16(end-l.Start)&twelveBits || size == uint16(end-headerSize)&twelveBits
		if fits && (lan == LANA || lan == LANB) {
			l.End = end - trailerSize
			l.Protocol = PRP
			l.LAN = lan
			l.Sequence = binary.BigEndian.Uint16(data[l.End:])
			l.SequenceAt = l.End
			l.LANAt = l.End + 2
			return
		}
	}
}

// Append appends a whole frame around the payload, padded to Ethernet's minimum.
// It has a VLAN tag if Tagged is set or either ID is not 0.
func (l *Link) Append(dst, payload []byte) []byte {
	be := binary.BigEndian
	dst = append(append(dst, l.Dst[:]...), l.Src[:]...)
	priority := uint16(l.Priority) << 13
	if l.OuterVLAN != 0 {
		dst = be.AppendUint16(be.AppendUint16(dst, TypeServiceVLAN), priority|l.OuterVLAN&twelveBits)
	}
	if l.Tagged || l.VLAN != 0 || l.OuterVLAN != 0 {
		dst = be.AppendUint16(be.AppendUint16(dst, TypeVLAN), priority|l.VLAN&twelveBits)
	}
	padding := max(0, minimumSize-headerSize-len(payload))
	size := uint16(len(payload)+padding+trailerSize) & twelveBits
	var lane uint16
	if l.LAN == LANB {
		lane = 1
	}
	if l.Protocol == HSR {
		dst = be.AppendUint16(be.AppendUint16(be.AppendUint16(dst, TypeHSR), lane<<12|size), l.Sequence)
	}
	dst = append(be.AppendUint16(dst, l.EtherType), payload...)
	dst = append(dst, make([]byte, padding)...)
	if l.Protocol == PRP {
		dst = be.AppendUint16(be.AppendUint16(be.AppendUint16(dst, l.Sequence), (uint16(LANA)+lane)<<12|size), TypeSupervision)
	}
	return dst
}
