// Package sv decodes and encodes sampled values: IEC 61850-9-2, with its profiles 9-2LE and IEC 61869-9.
// It does no I/O, and decoding into a Message that has been used before allocates nothing.
package sv

import (
	"encoding/binary"

	"github.com/svrec/svrec/frame"
)

// Message is the payload of a frame of frame.TypeSV.
// It mirrors the savPdu of IEC 61850-9-2 edition 2, table 14, with the header that precedes it.
type Message struct {
	APPID    uint16
	Simulate bool
	ASDUs    []ASDU // oldest first
}

// ASDU is one sample of every channel. After Decode its slices point into the payload.
// It mirrors the ASDU of IEC 61850-9-2 edition 2, table 14, with the gmIdentity that edition 2.1 adds.
type ASDU struct {
	SVID     []byte
	SmpCnt   uint16
	ConfRev  uint32
	SmpSynch uint8 // 0 none, 1 a local clock, 2 a global one, 5 to 254 one particular local clock
	// Samples holds ChannelSize bytes a channel. AppendChannel builds it.
	Samples []byte

	// Has tells which of the fields below are present.
	Has        Optional
	DatSet     []byte
	RefrTm     frame.UTCTime
	SmpRate    uint16
	SmpMod     uint16
	GMIdentity uint64

	// At and Odd are set by Decode and ignored by Append.
	At Offsets
	// Odd names the last optional field that could not be read, and reads as absent.
	Odd string
}

// Optional is a set of an ASDU's optional fields. An absent smpSynch reads as 0.
type Optional uint8

// The optional fields.
const (
	HasDatSet Optional = 1 << iota
	HasRefrTm
	HasSmpRate
	HasSmpMod
	HasGMIdentity
)

// The meanings of SmpRate, by SmpMod.
const (
	SamplesPerCycle  = 0
	SamplesPerSecond = 1
	SecondsPerSample = 2
)

// Offsets tells where in the payload the values lie that change from frame to frame. An absent field has 0.
type Offsets struct {
	SmpCnt     int
	SmpCntSize int // 2 from nearly every sender, but BER allows others
	RefrTm     int // eight bytes
	Samples    int
}

// ChannelSize is the size of one channel in Samples: a big-endian int32, then a Quality.
const ChannelSize = 8

// Channels counts the ASDU's channels.
func (a *ASDU) Channels() int { return len(a.Samples) / ChannelSize }

// Channel returns channel i, from 0. In 9-2LE the order is Ia Ib Ic In Ua Ub Uc Un, in counts of 1 mA and 10 mV.
func (a *ASDU) Channel(i int) (int32, Quality) {
	pair := binary.BigEndian.Uint64(a.Samples[i*ChannelSize:])
	return int32(pair >> 32), Quality(pair)
}

// AppendChannel appends one channel to an ASDU's Samples.
func AppendChannel(samples []byte, value int32, quality Quality) []byte {
	return binary.BigEndian.AppendUint64(samples, uint64(uint32(value))<<32|uint64(quality))
}

const (
	tagAPDU   = 0x60
	tagNoASDU = 0x80
	tagASDUs  = 0xA2
	tagASDU   = 0x30

	tagSVID       = 0x80
	tagDatSet     = 0x81
	tagSmpCnt     = 0x82
	tagConfRev    = 0x83
	tagRefrTm     = 0x84
	tagSmpSynch   = 0x85
	tagSmpRate    = 0x86
	tagSamples    = 0x87
	tagSmpMod     = 0x88
	tagGMIdentity = 0x89
)
