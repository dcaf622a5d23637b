package hostclock

import (
	"context"
	"fmt"
	"math"
	"net"
	"time"

	"github.com/beevik/ntp"
	"github.com/facebook/time/ntp/chrony"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/ptp"
)

// dial opens a connection that closes when the context ends, as it must. That bounds each read and write.
func dial(ctx context.Context, dialer net.Dialer, network, address string) (net.Conn, error) {
	conn, err := dialer.DialContext(ctx, network, address)
	if err == nil {
		context.AfterFunc(ctx, func() { conn.Close() })
	}
	return conn, err
}

func unanswered(ctx context.Context, address string, err error) message.Message {
	if ctx.Err() != nil {
		return message.New("host_clock_no_answer", address)
	}
	return message.New("host_clock_query_failed", address, message.FromError(err))
}

func askChrony(ctx context.Context, address string) (ptp.Host, error) {
	const unsynchronised, localReference = 3, 0x7F7F0101
	conn, err := dial(ctx, net.Dialer{}, "udp", address)
	if err != nil {
		return ptp.Host{}, err
	}
	reply, err := (&chrony.Client{Connection: conn}).Communicate(chrony.NewTrackingPacket())
	if err != nil {
		return ptp.Host{}, unanswered(ctx, address, err).Err()
	}
	tracking, ok := reply.(*chrony.ReplyTracking)
	switch {
	case !ok:
		return ptp.Host{}, message.New("chrony_wrong_answer", address).Err()
	case tracking.LeapStatus == unsynchronised:
		return ptp.Host{Message: message.New("chrony_unsynchronised")}, nil
	case tracking.RefID == localReference:
		return ptp.Host{Message: message.New("chrony_local_only")}, nil
	}
	seconds := math.Abs(tracking.CurrentCorrection) + math.Abs(tracking.RootDispersion) + math.Abs(tracking.RootDelay)/2
	return ptp.Host{
		Locked:  true,
		Error:   time.Duration(min(seconds, math.MaxInt32) * 1e9),
		Leap:    leapSign(int(tracking.LeapStatus)),
		Message: message.New("chrony_follows", fmt.Sprintf("%08X", tracking.RefID), tracking.Stratum),
	}, nil
}

// askSNTP measures the host's clock against a server. Something else must keep it near.
func askSNTP(ctx context.Context, address string) (ptp.Host, error) {
	response, err := ntp.QueryWithOptions(address, ntp.QueryOptions{
		Dialer: func(_, remote string) (net.Conn, error) { return dial(ctx, net.Dialer{}, "udp", remote) },
	})
	if err != nil {
		return ptp.Host{}, unanswered(ctx, address, err).Err()
	}
	if err := response.Validate(); err != nil {
		return ptp.Host{Message: message.New("sntp_unusable", address, err)}, nil
	}
	return ptp.Host{
		Locked:  true,
		Error:   response.ClockOffset.Abs() + response.RootDistance,
		Leap:    leapSign(int(response.Leap)),
		Message: message.New("sntp_compared", address, response.Stratum),
	}, nil
}
