package hostclock

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"github.com/facebook/time/ptp/protocol"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/ptp"
)

const (
	// staleSync is how old ptp4l's last measurement may be.
	staleSync = 10 * time.Second
	maxPorts  = 64
	allPorts  = 0xFFFF
)

// timeProperties is IEEE 1588's TIME_PROPERTIES_DATA_SET, which the library does not decode.
type timeProperties struct {
	protocol.ManagementTLVHead
	UTCOffset int16
	Flags     uint8 // as the second byte of an Announce's
	Source    uint8
}

func init() {
	protocol.RegisterMgmtTLVDecoder(protocol.IDTimePropertiesDataSet, func(data []byte) (protocol.ManagementTLV, error) {
		properties := new(timeProperties)
		_, err := binary.Decode(data, binary.BigEndian, properties)
		return properties, err
	})
}

// ptp4lReport is what ptp4l says of itself.
type ptp4lReport struct {
	status     *protocol.TimeStatusNPTLV
	parent     *protocol.ParentDataSetTLV
	properties *timeProperties
	port       *protocol.PortPropertiesNPTLV // the one that follows a master, or nil
}

func askPTP4L(ctx context.Context, path string, domain uint8) (ptp.Host, error) {
	conn, err := reachPTP4L(ctx, path)
	if err != nil {
		return ptp.Host{}, message.New("ptp4l_unreachable", path, errors.Unwrap(err)).Err()
	}
	report, err := readPTP4L(&protocol.MgmtClient{Connection: conn, DomainNumber: domain})
	if err != nil {
		return ptp.Host{}, message.New("ptp4l_check_domain", unanswered(ctx, path, err), domain).Err()
	}
	return report.judge(time.Now(), cardLead)
}

// reachPTP4L tries ptp4l's own socket, which is root's; the read-only one beside it, which linuxptp 4 has; and the relay.
func reachPTP4L(ctx context.Context, path string) (net.Conn, error) {
	conn, err := dialLocal(ctx, path)
	if !errors.Is(err, os.ErrPermission) {
		return conn, err
	}
	others := []string{path + "ro"}
	if path == config.UsualPTP4LSocket || "/var"+path == config.UsualPTP4LSocket {
		others = append(others, relaySocket)
	}
	for _, other := range others {
		if conn, failure := dialLocal(ctx, other); failure == nil {
			return conn, nil
		}
	}
	return nil, err
}

func dialLocal(ctx context.Context, path string) (net.Conn, error) {
	// ptp4l answers to the asker's address. An abstract one needs no folder that both may write to.
	local := &net.UnixAddr{Net: "unixgram", Name: "@svrec-" + rand.Text()}
	return dial(ctx, net.Dialer{LocalAddr: local}, "unixgram", path)
}

// readPTP4L sends only GET requests.
func readPTP4L(client *protocol.MgmtClient) (r ptp4lReport, err error) {
	r.status, err = client.TimeStatusNP()
	if err != nil {
		return r, err
	}
	r.parent, err = client.ParentDataSet()
	if err != nil {
		return r, err
	}
	r.properties, err = get[*timeProperties](client, protocol.IDTimePropertiesDataSet, allPorts)
	if err != nil {
		return r, err
	}
	own, err := client.DefaultDataSet()
	if err != nil {
		return r, err
	}
	for number := range min(own.NumberPorts, maxPorts) {
		port, err := get[*protocol.PortPropertiesNPTLV](client, protocol.IDPortPropertiesNP, number+1)
		if errors.Is(err, protocol.ErrorNotSupported) {
			port, err = inferPort(client, number+1)
		}
		if err != nil {
			return r, err
		}
		if followsMaster(port.PortState) {
			r.port = port
		}
	}
	return r, nil
}

func followsMaster(state protocol.PortState) bool {
	return state == protocol.PortStateSlave || state == protocol.PortStateUncalibrated
}

func get[T protocol.ManagementTLV](client *protocol.MgmtClient, id protocol.ManagementID, port uint16) (tlv T, err error) {
	request := protocol.TimeStatusNPRequest()
	request.TLV.(*protocol.ManagementTLVHead).ManagementID = id
	request.TargetPortIdentity.PortNumber = port
	reply, err := client.Communicate(request)
	if err != nil {
		return tlv, err
	}
	tlv, ok := reply.TLV.(T)
	if !ok {
		return tlv, message.New("ptp4l_wrong_answer").Err()
	}
	return tlv, nil
}

// judge bounds the system clock's error. With hardware timestamps ptp4l steers only the card's clock,
// so the system clock's distance from that is measured too.
func (r ptp4lReport) judge(now time.Time, cardLead func(card string) (time.Duration, error)) (ptp.Host, error) {
	if r.port == nil || r.status.GMPresent == 0 {
		return ptp.Host{Message: message.New("ptp4l_no_grandmaster")}, nil
	}
	quality := r.parent.GrandmasterClockQuality
	flags := uint16(r.properties.Flags)
	host := ptp.Host{Message: message.New("ptp4l_follows", r.parent.GrandmasterIdentity, uint8(quality.ClockClass))}
	offset := time.Duration(r.status.MasterOffsetNS)
	if r.port.Timestamping != protocol.TimestampingSoftware {
		lead, err := cardLead(string(r.port.Interface))
		if err != nil {
			return ptp.Host{}, message.New("ptp4l_card_unreadable", fmt.Sprintf("%q", r.port.Interface), err).Err()
		}
		now = now.Add(lead)
		offset -= lead
		if flags&protocol.FlagPTPTimescale != 0 {
			offset += time.Duration(r.properties.UTCOffset) * time.Second
		}
	}
	accuracy := ptp.Accuracy(uint8(quality.ClockAccuracy))
	if accuracy == 0 && quality.ClockClass == protocol.ClockClass6 {
		accuracy = time.Microsecond
	}
	switch {
	case accuracy == 0:
		host.Message = message.New("ptp4l_no_accuracy", host.Message)
	case now.Sub(time.Unix(0, r.status.IngressTimeNS)).Abs() > staleSync:
		host.Message = message.New("ptp4l_stale", host.Message)
	default:
		host.Locked = true
		host.Error = offset.Abs() + accuracy
		host.Leap = leapSign(int(flags & (protocol.FlagLeap61 | protocol.FlagLeap59)))
	}
	return host, nil
}
