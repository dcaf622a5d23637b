package station

import (
	"encoding/binary"
	"time"
)

// The frames are laid out here from the standards, so that the model does not lean on the project's encoders.

var wire = binary.BigEndian

// svFrame is IEC 61850-9-2, table 14. Lengths that vary take BER's long form.
func svFrame(u *unit, samples []sample) []byte {
	asduSize := 2 + len(u.name) + 4 + 6 + 3 + 66
	listSize := len(samples) * (2 + asduSize)
	f := make([]byte, 0, 40+listSize)
	f = append(f, 1, 0x0C, 0xCD, 4, 0, u.number, 2, 0, 0, 0, 0, u.number, 0x88, 0xBA, 0x40, u.number)
	f = append(wire.AppendUint16(f, uint16(17+listSize)), 0, 0, 0, 0)
	f = append(f, 0x60, 0x81, byte(6+listSize), 0x80, 1, byte(len(samples)), 0xA2, 0x81, byte(listSize))
	for _, s := range samples {
		f = append(append(f, 0x30, byte(asduSize), 0x80, byte(len(u.name))), u.name...)
		f = wire.AppendUint16(append(f, 0x82, 2), uint16(s.count))
		f = append(f, 0x83, 4, 0, 0, 0, 1, 0x85, 1, s.synch, 0x87, 64)
		for channel, value := range s.values {
			f = wire.AppendUint32(wire.AppendUint32(f, uint32(value)), s.quality[channel])
		}
	}
	return f
}

const utcOffset = 37

var grandmaster = []byte{2, 0, 0, 0xFF, 0xFE, 0, 0, 0xEE}

// ptpFrame is IEEE 1588-2008, tables 18 and 26: a one-step message of a traceable grandmaster on the PTP timescale.
func ptpFrame(kind byte, sequence int, at time.Duration, rest []byte) []byte {
	f := []byte{1, 0x1B, 0x19, 0, 0, 0, 2, 0, 0, 0, 0, 0xEE, 0x88, 0xF7, kind, 2}
	f = wire.AppendUint16(f, uint16(44+len(rest)))
	f = append(f, 0, 0, 0, 0x3C)
	f = append(f, make([]byte, 12)...)
	f = append(append(f, grandmaster...), 0, 1)
	f = append(wire.AppendUint16(f, uint16(sequence)), 0, 0)
	tai := epoch.Add(at + utcOffset*time.Second)
	f = wire.AppendUint32(append(f, 0, 0), uint32(tai.Unix()))
	return append(wire.AppendUint32(f, uint32(tai.Nanosecond())), rest...)
}

func syncFrame(sequence int, at time.Duration) []byte { return ptpFrame(0, sequence, at, nil) }

// announceFrame is table 25, for class 6 and 100 ns.
func announceFrame(sequence int, at time.Duration) []byte {
	rest := append([]byte{0, utcOffset, 0, 128, 6, 0x21, 0x4E, 0x5D, 128}, grandmaster...)
	return ptpFrame(0x0B, sequence, at, append(rest, 0, 0, 0x20))
}
