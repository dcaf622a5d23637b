// Package frame holds what every receiver hands on: a timestamped Ethernet frame and its link-layer headers.
package frame

import (
	"fmt"
	"net"
)

// Frame is one received Ethernet frame.
type Frame struct {
	// Data starts at the destination address and has its VLAN tags in place.
	// It belongs to the receiver and is valid until its next read.
	Data []byte
	// Time is the arrival by the capture clock, in nanoseconds since 1970.
	Time int64
	// Port numbers the interface or capture that the frame came from.
	Port uint8
	// Outgoing says that the capturing host sent or forwarded the frame, which so proves nothing about the port's network.
	Outgoing bool
}

// The EtherTypes of a process bus.
const (
	TypeGOOSE       = 0x88B8
	TypeSV          = 0x88BA
	TypePTP         = 0x88F7
	TypeSupervision = 0x88FB
	TypeHSR         = 0x892F
	TypeVLAN        = 0x8100
	TypeServiceVLAN = 0x88A8
	TypeLegacyQinQ  = 0x9100
)

// MAC is an Ethernet address. A Linux cooked capture keeps no destination, which then reads as zero.
type MAC [6]byte

// ParseMAC reads six hexadecimal bytes parted by colons or hyphens.
func ParseMAC(text string) (MAC, error) {
	address, err := net.ParseMAC(text)
	if err != nil || len(address) != len(MAC{}) {
		return MAC{}, fmt.Errorf("%q is not a MAC address such as 01:0c:cd:04:00:01", text)
	}
	return MAC(address), nil
}

// String gives the address as Wireshark prints it.
func (m MAC) String() string { return net.HardwareAddr(m[:]).String() }

// Malformed is why a frame could not be decoded. It is the type of every error from the decoders in frame, sv, goose
// and ptp. The list is closed, and each value suits a metric's label.
type Malformed string

// The reasons.
const (
	Truncated    Malformed = "truncated"     // the frame ends before a header or an element does
	TooManyTags  Malformed = "too_many_tags" // more than four VLAN and HSR tags
	BadLength    Malformed = "bad_length"    // a length that no valid frame has
	BadTag       Malformed = "bad_tag"       // another element stands where a certain one must
	MissingField Malformed = "missing_field" // a mandatory field is absent
	BadField     Malformed = "bad_field"     // a field is repeated, or of the wrong size or range
	WrongCount   Malformed = "wrong_count"   // noASDU or numDatSetEntries disagrees with what follows
	BadSamples   Malformed = "bad_samples"   // the samples are not pairs of value and quality
	BadData      Malformed = "bad_data"      // a GOOSE member's size does not suit its type
	TooDeep      Malformed = "too_deep"      // GOOSE structures nest more than 16 deep
)

func (m Malformed) Error() string { return "malformed frame: " + string(m) }
