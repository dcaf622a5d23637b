package pcap

import (
	"encoding/binary"
	"fmt"

	"github.com/svrec/svrec/frame"
)

// Link types, from tcpdump.org's list.
const (
	linkEthernet = 1
	linkCooked   = 113
	linkCooked2  = 276

	cookedSize  = 16
	cooked2Size = 20
	// cookedOutgoing is the packet type of a frame that the host sent.
	cookedOutgoing = 4
)

func errLinkType(link uint16) error {
	return fmt.Errorf("link type %d is neither Ethernet nor Linux cooked", link)
}

// cookedKey is one of the interfaces behind "any".
type cookedKey struct {
	port  uint8
	index uint32
}

// addOther adds a frame whose link type is not Ethernet. A cooked header is rewritten in place as an Ethernet one.
func (f *file) addOther(link uint16, data []byte, at int64, port uint8) {
	var source frame.MAC
	var outgoing bool
	switch {
	case link == linkCooked && len(data) >= cookedSize:
		outgoing = binary.BigEndian.Uint16(data) == cookedOutgoing
		source = frame.MAC(data[6:])
		data = data[cookedSize-14:]
	case link == linkCooked2 && len(data) >= cooked2Size:
		port = f.cookedPort(cookedKey{port, binary.BigEndian.Uint32(data[4:])})
		outgoing = data[10] == cookedOutgoing
		source = frame.MAC(data[12:])
		copy(data[cooked2Size-2:], data[:2])
		data = data[cooked2Size-14:]
	case link == linkCooked || link == linkCooked2:
		return
	default:
		f.foreign++
		f.foreignType = link
		return
	}
	clear(data[:6])
	copy(data[6:], source[:])
	f.noDst = true
	f.batch = append(f.batch, frame.Frame{Data: data, Time: at, Port: port, Outgoing: outgoing})
}

// cookedPort keeps the interfaces of a cooked capture apart, since they may be the two LANs of PRP.
// The first one takes the capture's own port.
func (f *file) cookedPort(key cookedKey) uint8 {
	const maxInterfaces = 64
	port, known := f.cooked[key]
	switch {
	case known:
		return port
	case len(f.cooked) == maxInterfaces:
		return key.port
	case len(f.cooked) == 0:
		port = key.port
	default:
		port = f.port(fmt.Sprintf("ifindex %d", key.index))
	}
	f.cooked[key] = port
	return port
}

// byteOrder is binary.ByteOrder without the call through an interface.
type byteOrder struct{ big bool }

func (o byteOrder) uint16(b []byte) uint16 {
	if o.big {
		return binary.BigEndian.Uint16(b)
	}
	return binary.LittleEndian.Uint16(b)
}

func (o byteOrder) uint32(b []byte) uint32 {
	if o.big {
		return binary.BigEndian.Uint32(b)
	}
	return binary.LittleEndian.Uint32(b)
}

func (o byteOrder) uint64(b []byte) uint64 {
	if o.big {
		return binary.BigEndian.Uint64(b)
	}
	return binary.LittleEndian.Uint64(b)
}
