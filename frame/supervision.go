package frame

import "encoding/binary"

// NodeType is what a node calls itself in its supervision frames.
// It mirrors the type of the frame's first TLV (IEC 62439-3, clauses 4 and 5).
type NodeType uint8

// The node types, numbered as on the wire.
const (
	PRPDiscarding NodeType = 20 // discards duplicates
	PRPAccepting  NodeType = 21 // hands both copies on
	HSRNode       NodeType = 23
)

const (
	itemEnd    = 0
	itemRedBox = 30
)

// String names the type.
func (t NodeType) String() string {
	switch t {
	case PRPDiscarding:
		return "PRP"
	case PRPAccepting:
		return "PRP (accepts duplicates)"
	case HSRNode:
		return "HSR"
	}
	return ""
}

// SupervisionAddress is the usual destination of supervision frames.
func SupervisionAddress() MAC { return MAC{0x01, 0x15, 0x4E, 0x00, 0x01, 0x00} }

// Supervision is the payload of a frame of TypeSupervision, by which a PRP or HSR node makes itself known.
// It mirrors the supervision frames of IEC 62439-3, from edition 2 on: clause 4 for PRP, and clause 5 for HSR.
type Supervision struct {
	Sequence uint16
	Type     NodeType
	Node     MAC
	RedBox   MAC // zero unless a RedBox speaks for the node
}

// Decode reads a payload. Unknown items are skipped.
func (s *Supervision) Decode(payload []byte) error {
	if len(payload) < 4 {
		return Truncated
	}
	*s = Supervision{}
	items := payload[2:]
	if version := binary.BigEndian.Uint16(payload) & twelveBits; version > 0 {
		s.Sequence = binary.BigEndian.Uint16(items)
		items = items[2:]
	}
	for len(items) >= 2 && items[0] != itemEnd {
		kind := items[0]
		end := 2 + int(items[1])
		if end > len(items) {
			return Truncated
		}
		value := items[2:end]
		items = items[end:]
		isNode := NodeType(kind).String() != ""
		switch {
		case !isNode && kind != itemRedBox:
		case len(value) < len(MAC{}):
			return BadField
		case isNode:
			s.Type = NodeType(kind)
			s.Node = MAC(value)
		default:
			s.RedBox = MAC(value)
		}
	}
	if s.Type == 0 {
		return MissingField
	}
	return nil
}

// Append appends the payload, in version 1.
func (s *Supervision) Append(dst []byte) []byte {
	dst = binary.BigEndian.AppendUint16(append(dst, 0, 1), s.Sequence)
	dst = append(append(dst, byte(s.Type), 6), s.Node[:]...)
	if s.RedBox != (MAC{}) {
		dst = append(append(dst, itemRedBox, 6), s.RedBox[:]...)
	}
	return append(dst, itemEnd, 0)
}
