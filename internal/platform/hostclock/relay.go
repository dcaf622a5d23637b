package hostclock

import (
	"context"
	"encoding/binary"
	"net"
	"time"

	"github.com/facebook/time/ptp/protocol"
)

const (
	// relaySocket is where packaging/svrec-ptp4l.socket listens.
	relaySocket = "/run/svrec-ptp4l"
	maxDatagram = 1500
	// relayPatience is short, since ptp4l keeps silent to a question for another domain, and the next one waits.
	relayPatience = timeout / 2
)

// Relay gives linuxptp 3 the read-only socket that it lacks. It passes questions from listener to ptp4l's socket at path,
// and the answers back, until the context ends. Whatever could change ptp4l or leave the host is dropped.
func Relay(ctx context.Context, listener net.PacketConn, path string) error {
	stop := context.AfterFunc(ctx, func() { listener.Close() })
	defer stop()
	buffer := make([]byte, maxDatagram)
	for {
		size, asker, err := listener.ReadFrom(buffer)
		if ctx.Err() != nil {
			return nil //nolint:nilerr // closing the listener is how it ends
		}
		if err != nil {
			return err
		}
		if asker == nil || !onlyAsks(buffer[:size]) {
			continue
		}
		// The asker reports a ptp4l that gives no answer.
		if answer, err := exchange(ctx, path, buffer[:size]); err == nil {
			_ = listener.SetWriteDeadline(time.Now().Add(relayPatience))
			_, _ = listener.WriteTo(answer, asker)
		}
	}
}

func onlyAsks(request []byte) bool {
	var head protocol.ManagementMsgHead
	_, err := binary.Decode(request, binary.BigEndian, &head)
	return err == nil && head.MessageType() == protocol.MessageManagement && head.Action() == protocol.GET && head.BoundaryHops == 0
}

// exchange dials for each question, because ptp4l makes its socket anew whenever it starts.
func exchange(ctx context.Context, path string, request []byte) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, relayPatience)
	defer cancel()
	conn, err := dialLocal(ctx, path)
	if err != nil {
		return nil, err
	}
	if _, err := conn.Write(request); err != nil {
		return nil, err
	}
	answer := make([]byte, maxDatagram)
	size, err := conn.Read(answer)
	return answer[:size], err
}
