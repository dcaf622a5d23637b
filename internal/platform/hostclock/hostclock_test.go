package hostclock

import (
	"context"
	"encoding/binary"
	"net"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/facebook/time/ptp/protocol"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/testkit/wiretest"
	"github.com/svrec/svrec/ptp"
)

// serve answers datagrams on loopback.
func serve(t testing.TB, answer func(request []byte) []byte) string {
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	go func() {
		for request := make([]byte, 1500); ; {
			n, from, err := conn.ReadFrom(request)
			if err != nil {
				return
			}
			if reply := answer(request[:n]); reply != nil {
				_, _ = conn.WriteTo(reply, from)
			}
		}
	}()
	return conn.LocalAddr().String()
}

func reports(t *testing.T, source, address string, count int) (hosts []ptp.Host) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	Watch(ctx, config.Clock{Source: source, Address: address, Interval: time.Millisecond}, func(host ptp.Host) {
		if hosts = append(hosts, host); len(hosts) == count {
			cancel()
		}
	})
	return hosts
}

// tracking is a reply of chronyd 4.3, for which chronyc printed the figures in TestChrony.
var tracking = wiretest.Hex(`06020000 0021 0005 0000 0000 0000 0000 5340c216 00000000 00000000
	7f000001 7f000001000000000000000000000000 0001 0000 0002 0000 000000006b278b343a4f8c5f
	f282effb d2af1664 dabe0346 fa804208 f0c08b2e 00f16800 e0f0c95f deb3b51c 048541f3`)

const trackingReference, trackingLeap = 28, 54

func patched(reply []byte, at int, with ...byte) []byte {
	return slices.Concat(reply[:at], with, reply[at+len(with):])
}

func TestChrony(t *testing.T) {
	for detail, reply := range map[string][]byte{
		"not synchronised":     patched(tracking, trackingLeap, 0, 3),
		"the host's own clock": patched(tracking, trackingReference, 0x7F, 0x7F, 1, 1),
		"asking 127.0.0.1":     tracking[:40],
	} {
		host := reports(t, config.ClockChrony, serve(t, func([]byte) []byte { return reply }), 1)[0]
		if host.Locked || !strings.Contains(host.Detail, detail) {
			t.Errorf("got %+v, want %q", host, detail)
		}
	}
	const systemTime, rootDelay, rootDispersion = 1997947, 7176, 2678 // ns
	host := reports(t, config.ClockChrony, serve(t, func([]byte) []byte { return patched(tracking, trackingLeap, 0, 1) }), 1)[0]
	// A millisecond's interval adds 15 ns.
	if off := host.Error - (systemTime + rootDelay/2 + rootDispersion); !host.Locked || host.Leap != 1 || off < 12 || off > 18 {
		t.Errorf("got %+v", host)
	}
}

// ntpReply answers from a clock with the given lead, and a root dispersion of 1/256 s.
func ntpReply(request []byte, leap byte, lead time.Duration) []byte {
	const from1900 = 2208988800
	now := time.Now().Add(lead)
	stamp := binary.BigEndian.AppendUint64(nil, uint64(now.Unix()+from1900)<<32|uint64(now.Nanosecond())<<32/1e9)
	return slices.Concat([]byte{leap<<6 | 0x24}, wiretest.Hex("01 04 EC 00000000 00000100 47505300"), stamp, request[40:48], stamp, stamp)
}

func TestSNTP(t *testing.T) {
	server := func(leap byte, lead time.Duration) string {
		return serve(t, func(request []byte) []byte { return ntpReply(request, leap, lead) })
	}
	host, err := ask(t.Context(), config.Clock{Source: config.ClockSNTP, Address: server(2, 20*time.Millisecond)}, nil)
	if err != nil || !host.Locked || host.Leap != -1 || host.Error < 23*time.Millisecond {
		t.Errorf("got %+v, %v", host, err)
	}
	for detail, address := range map[string]string{"but may be": server(0, -time.Hour), "no usable time": server(3, 0)} {
		if host := reports(t, config.ClockSNTP, address, 1)[0]; host.Locked || !strings.Contains(host.Detail, detail) {
			t.Errorf("got %+v, want %q", host, detail)
		}
	}
}

func TestOneMissedAnswerIsForgiven(t *testing.T) {
	t.Parallel()
	replies := [][]byte{tracking, {0}, tracking, {0}, nil, tracking}
	address := serve(t, func([]byte) (reply []byte) {
		reply, replies = replies[0], replies[1:]
		return reply
	})
	for i, host := range reports(t, config.ClockChrony, address, 6) {
		if host.Locked != (i != 4) || host.Source != "chrony" || i == 4 && host.Detail != "no answer from "+address {
			t.Errorf("report %d: %+v", i, host)
		}
	}
}

func TestAbsentSources(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s")
	if host := reports(t, config.ClockPTP4L, path, 1)[0]; host.Locked || !strings.Contains(host.Detail, "cannot reach ptp4l at "+path) {
		t.Errorf("got %+v", host)
	}
	if host := reports(t, config.ClockNone, "", 1)[0]; host != (ptp.Host{}) {
		t.Errorf("got %+v", host)
	}
}

// ptp4l may hold the card's clock to 40 ns while nothing makes the system clock follow it.
func TestWithHardwareTimestampsTheSystemClockIsJudged(t *testing.T) {
	now := time.Unix(1_700_000_000, 0)
	for _, c := range []struct {
		behind, age time.Duration
		accuracy    protocol.ClockAccuracy
		class       protocol.ClockClass
		want        string
	}{
		{0, 0, 0x21, 6, "140ns"},
		{3 * time.Millisecond, 0, 0x21, 6, "3.00006ms"},
		{0, 0, 0xFE, 6, "1.04µs"},
		{5 * time.Second, 0, 0x21, 6, "may be 5s off"},
		{0, time.Minute, 0x21, 6, "no recent measurement"},
		{0, 0, 0xFE, 248, "states no accuracy"},
	} {
		lead := 37*time.Second + c.behind
		report := ptp4lReport{
			status:     &protocol.TimeStatusNPTLV{MasterOffsetNS: 40, GMPresent: 1, IngressTimeNS: now.Add(lead - c.age).UnixNano()},
			parent:     &protocol.ParentDataSetTLV{GrandmasterClockQuality: protocol.ClockQuality{ClockClass: c.class, ClockAccuracy: c.accuracy}},
			properties: &timeProperties{UTCOffset: 37, Flags: uint8(protocol.FlagPTPTimescale)},
			port:       &protocol.PortPropertiesNPTLV{Timestamping: protocol.TimestampingHardware},
		}
		host, err := report.judge(now, func(string) (time.Duration, error) { return lead, nil })
		got := host.Error.String()
		if host = judge(host, config.Clock{}); !host.Locked {
			got = host.Message.String()
		}
		if err != nil || !strings.HasSuffix(got, c.want) {
			t.Errorf("got %q, %v; want %q", got, err, c.want)
		}
	}
}
