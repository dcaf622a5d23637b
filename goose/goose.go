// Package goose decodes and encodes IEC 61850-8-1 GOOSE messages, and follows a publisher's state.
// It does no I/O and reads no clock, and decoding allocates nothing.
package goose

import (
	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/wire/apdu"
	"github.com/svrec/svrec/internal/wire/ber"
)

// Message is the payload of a frame of frame.TypeGOOSE. After Decode its slices and Data point into the payload.
// It mirrors the goosePdu of IEC 61850-8-1 edition 2, annex A, with the header that precedes it.
type Message struct {
	APPID    uint16
	Simulate bool // the header's bit

	GoCBRef           []byte
	TimeAllowedToLive uint32 // milliseconds
	DatSet            []byte
	GoID              []byte // optional
	T                 frame.UTCTime
	StNum, SqNum      uint32
	Simulation        bool // the APDU's field, called test in edition 1
	ConfRev           uint32
	NdsCom            bool
	// Data is an array of the data set's members.
	Data Value
}

const (
	tagAPDU = 0x61

	tagGoCBRef    = 0x80
	tagTimeToLive = 0x81
	tagDatSet     = 0x82
	tagGoID       = 0x83
	tagT          = 0x84
	tagStNum      = 0x85
	tagSqNum      = 0x86
	tagSimulation = 0x87
	tagConfRev    = 0x88
	tagNdsCom     = 0x89
	tagEntries    = 0x8A
	tagAllData    = 0xAB

	// Sets of fields, with a bit for each tag number.
	allFields      = 1<<12 - 1
	optionalFields = 1<<(tagGoID&0x1F) | 1<<(tagSimulation&0x1F) | 1<<(tagNdsCom&0x1F)
)

// Simulated reports whether either of the two simulation flags is set.
func (m *Message) Simulated() bool { return m.Simulate || m.Simulation }

// Decode reads a payload, which starts at the APPID, and checks every member. Unknown fields and whatever follows
// the APDU are skipped. The error is a frame.Malformed. The Message then holds the header fields read before the fault.
func (m *Message) Decode(payload []byte) error {
	appid, simulate, fields, err := apdu.Open(payload, tagAPDU)
	*m = Message{APPID: appid, Simulate: simulate}
	if err != nil {
		return err
	}
	var seen, stated uint32
	var members []byte
	for len(fields) > 0 {
		tag, value, rest, err := apdu.Next(fields)
		if err != nil {
			return err
		}
		fields = rest
		ok := true
		switch {
		case tag == tagAllData:
			members = value
		case tag == tagEntries:
			ok = apdu.Number(&stated, value)
		case tag >= tagGoCBRef && tag < tagEntries:
			ok = m.set(tag, value)
		default:
			continue
		}
		bit := uint32(1) << (tag & 0x1F)
		if !ok || seen&bit != 0 {
			return frame.BadField
		}
		seen |= bit
	}
	if seen|optionalFields != allFields {
		return frame.MissingField
	}
	count, err := checkMembers(members, 0)
	if err != nil {
		return err
	}
	if count != stated {
		return frame.WrongCount
	}
	m.Data = Value{TypeArray, members}
	return nil
}

func (m *Message) set(tag ber.Tag, value []byte) (ok bool) {
	switch tag {
	case tagGoCBRef:
		m.GoCBRef = value
	case tagTimeToLive:
		return apdu.Number(&m.TimeAllowedToLive, value)
	case tagDatSet:
		m.DatSet = value
	case tagGoID:
		m.GoID = value
	case tagT:
		return apdu.Eight(&m.T, value)
	case tagStNum:
		return apdu.Number(&m.StNum, value)
	case tagSqNum:
		return apdu.Number(&m.SqNum, value)
	case tagSimulation:
		m.Simulation, ok = Value{TypeBool, value}.Bool()
		return ok
	case tagConfRev:
		return apdu.Number(&m.ConfRev, value)
	case tagNdsCom:
		m.NdsCom, ok = Value{TypeBool, value}.Bool()
		return ok
	}
	return true
}

// Append appends the message as a payload for frame.Link.Append.
func (m *Message) Append(dst []byte) []byte {
	dst, mark := apdu.Begin(dst, m.APPID, m.Simulate, tagAPDU)
	dst = ber.Append(dst, tagGoCBRef, m.GoCBRef)
	dst = ber.AppendUint(dst, tagTimeToLive, uint64(m.TimeAllowedToLive))
	dst = ber.Append(dst, tagDatSet, m.DatSet)
	if len(m.GoID) > 0 {
		dst = ber.Append(dst, tagGoID, m.GoID)
	}
	dst = ber.AppendFixed(dst, tagT, uint64(m.T), 8)
	dst = ber.AppendUint(dst, tagStNum, uint64(m.StNum))
	dst = ber.AppendUint(dst, tagSqNum, uint64(m.SqNum))
	dst = ber.AppendBool(dst, tagSimulation, m.Simulation)
	dst = ber.AppendUint(dst, tagConfRev, uint64(m.ConfRev))
	dst = ber.AppendBool(dst, tagNdsCom, m.NdsCom)
	dst = ber.AppendUint(dst, tagEntries, uint64(m.Data.Len()))
	return apdu.End(ber.Append(dst, tagAllData, m.Data.raw), mark)
}

// IsManagement reports whether a payload is a GSE management request or response. These share GOOSE's EtherType
// and are no fault, though Decode refuses them.
func IsManagement(payload []byte) bool {
	const tagManagement = 0x60
	_, _, _, err := apdu.Open(payload, tagManagement)
	return err == nil
}
