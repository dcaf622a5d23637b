package hostclock

import (
	"bytes"
	"encoding/binary"
	"io"
	"net"
	"slices"

	"github.com/facebook/time/ptp/protocol"

	"github.com/svrec/svrec/message"
)

// portDataSet is the start of IEEE 1588's PORT_DATA_SET.
type portDataSet struct {
	protocol.ManagementTLVHead
	Identity protocol.PortIdentity
	State    protocol.PortState
}

// clockDescription is the physicalAddress of IEEE 1588's CLOCK_DESCRIPTION.
type clockDescription struct {
	protocol.ManagementTLVHead
	address net.HardwareAddr
}

func init() {
	protocol.RegisterMgmtTLVDecoder(protocol.IDPortDataSet, func(data []byte) (protocol.ManagementTLV, error) {
		port := new(portDataSet)
		_, err := binary.Decode(data, binary.BigEndian, port)
		return port, err
	})
	protocol.RegisterMgmtTLVDecoder(protocol.IDClockDescription, decodeClockDescription)
}

func decodeClockDescription(data []byte) (protocol.ManagementTLV, error) {
	var start struct {
		protocol.ManagementTLVHead
		ClockType      uint16
		ProtocolLength uint8
	}
	used, err := binary.Decode(data, binary.BigEndian, &start)
	if err != nil {
		return nil, err
	}
	rest := data[min(used+int(start.ProtocolLength), len(data)):]
	if len(rest) < 2 || len(rest)-2 < int(binary.BigEndian.Uint16(rest)) {
		return nil, io.ErrUnexpectedEOF
	}
	return &clockDescription{start.ManagementTLVHead, rest[2:][:binary.BigEndian.Uint16(rest)]}, nil
}

// inferPort finds out what PORT_PROPERTIES_NP would say, which the read-only socket refuses. The port's address leads to
// its card, and the card's setting shows whether ptp4l stamps with it.
func inferPort(client *protocol.MgmtClient, number uint16) (*protocol.PortPropertiesNPTLV, error) {
	set, err := get[*portDataSet](client, protocol.IDPortDataSet, number)
	if err != nil {
		return nil, err
	}
	port := &protocol.PortPropertiesNPTLV{PortState: set.State, Timestamping: protocol.TimestampingSoftware}
	if !followsMaster(set.State) {
		return port, nil
	}
	description, err := get[*clockDescription](client, protocol.IDClockDescription, number)
	if err != nil {
		return nil, err
	}
	cards, err := net.Interfaces()
	if err != nil {
		return nil, err
	}
	card, err := stampingCard(cards, description.address, stampsSentFrames)
	if card != "" {
		port.Timestamping = protocol.TimestampingHardware
		port.Interface = protocol.PTPText(card)
	}
	return port, err
}

// stampingCard names the card with an address that stamps its frames, if any does. VLANs, bonds and bridges share an address.
func stampingCard(cards []net.Interface, address net.HardwareAddr, stamps func(card string) (bool, error)) (string, error) {
	found := !slices.ContainsFunc(address, func(b byte) bool { return b != 0 }) // loopback has none
	for _, card := range cards {
		if !bytes.Equal(card.HardwareAddr, address) {
			continue
		}
		found = true
		stamping, err := stamps(card.Name)
		if stamping || err != nil {
			return card.Name, err
		}
	}
	if !found {
		return "", message.New("ptp4l_card_unknown", address.String()).Err()
	}
	return "", nil
}
