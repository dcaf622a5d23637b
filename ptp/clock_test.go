package ptp

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/wiretest"
)

// follow gives a clock the PTP frames of a public capture, and calls back after each.
func follow(t *testing.T, path string, each func(c *Clock, payload []byte)) *Clock {
	var c Clock
	for _, f := range wiretest.Read(t, path) {
		var link frame.Link
		if payload, err := link.Decode(f.Data); err == nil && link.EtherType == frame.TypePTP {
			observe(t, &c, payload, f.Time)
			each(&c, payload)
		}
	}
	return &c
}

func TestPublicAnnouncesReadAsInTshark(t *testing.T) {
	for _, name := range []string{"sv-abb-with-ptp.pcapng", "ptp-class-248.pcap", "prp-lan-a.pcap", "hsr-port-b.pcap"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := testkit.Shared(t, "captures", name)
			var got []string
			follow(t, path, func(c *Clock, payload []byte) {
				if s, traceable, power := c.State(), 0, "  "; payload[0]&0x0F == 0xB {
					if s.Traceable {
						traceable = 1
					}
					if s.HasPower {
						power = fmt.Sprintf("%d %d %d", s.Power.GrandmasterID, s.Power.GrandmasterInaccuracy, s.Power.NetworkInaccuracy)
					}
					got = append(got, fmt.Sprintf("%#016x %d %d %d %d %s", uint64(s.Grandmaster), s.Domain, s.Class, s.UTCOffset, traceable, power))
				}
			})
			wiretest.SameLines(t, got, wiretest.Tshark(t, path, "ptp.v2.messagetype == 0xb", "ptp.v2.an.grandmasterclockidentity",
				"ptp.v2.domainnumber", "ptp.v2.an.grandmasterclockclass", "ptp.v2.an.origincurrentutcoffset", "ptp.v2.flags.timetraceable",
				"ptp.v2.an.oe.grandmasterID", "ptp.v2.an.oe.grandmasterTimeInaccuracy", "ptp.v2.an.oe.networkTimeInaccuracy"))
		})
	}
}

// In this capture smpCnt 0 arrives 32 ms into the capture clock's second, with smpSynch 1.
func TestTheABBGrandmasterVouchesForItsMergingUnit(t *testing.T) {
	c := follow(t, testkit.Shared(t, "captures", "sv-abb-with-ptp.pcapng"), func(*Clock, []byte) {})
	lead, ok := c.CaptureError()
	if s := c.State(); !ok || lead < 29*ms || lead > 32*ms || !s.HasPower || s.Accuracy != 100 {
		t.Errorf("the capture clock leads by %v, %v; %+v", lead, ok, s)
	}
	if q := c.Quality(Evidence{SmpSynch: 1, Offset: 32 * ms}); q.Code != 0 {
		t.Errorf("%+v", q)
	}
}

func withTLVs(message []byte, tlvs string) []byte {
	message = append(message, wiretest.Hex(tlvs)...)
	binary.BigEndian.PutUint16(message[2:], uint16(len(message)))
	return message
}

func TestTLVsAreSkippedByLength(t *testing.T) {
	const profile2017 = "0003 0012 1C129D 000002 0005 00000000 00002710 0000"
	for tlvs, accuracy := range map[string]time.Duration{
		"7777 0002 0000" + profile2017:                          10 * us,
		profile2017 + "0009 FFFF 00":                            10 * us,
		"0009 FFFF" + profile2017:                               100,
		"0003 0012 1C129D 000001 0005 FFFFFFFF 00000000 0000":   100,
		"0003 0012 001122 000001 0005 00000000 00002710 000000": 100,
	} {
		var c Clock
		if observe(t, &c, withTLVs(good.Append(nil), tlvs), noon); c.State().Accuracy != accuracy {
			t.Errorf("%s: %+v", tlvs, c.State())
		}
	}
}

func TestMalformedMessagesChangeNothing(t *testing.T) {
	whole := good.Append(nil)
	understated := slices.Concat(whole[:3], []byte{40}, whole[4:])
	var c Clock
	for payload, want := range map[string]error{
		string(whole[:20]): frame.Truncated, string(whole[:63]): frame.Truncated, string(understated): frame.BadLength,
		string(slices.Concat(whole[:1], []byte{1}, whole[2:])): nil, // version 1
	} {
		if err := c.Observe([]byte(payload), noon); !errors.Is(err, want) || c.State().Known {
			t.Errorf("%X: got %v, want %v", payload, err, want)
		}
	}
}

func TestTwoStepSyncPairsInEitherOrder(t *testing.T) {
	message := func(kind byte, sequence uint16, tai int64, correction time.Duration) []byte {
		payload := oneStep{Sequence: sequence, Source: 1, Time: tai}.Append(nil)
		payload[0], payload[6] = kind, 2
		binary.BigEndian.PutUint64(payload[8:], uint64(correction)<<16)
		return payload
	}
	sync, followUp, stray := message(0, 5, 0, 3*us), message(8, 5, noon+37*second, 4*us), message(8, 4, noon, 0)
	for _, order := range [][][]byte{{sync, stray, followUp}, {stray, followUp, sync}} {
		var c Clock
		observe(t, &c, good.Append(nil), noon)
		for _, payload := range order {
			if lead, ok := c.CaptureError(); ok {
				t.Errorf("measured %v too early", lead)
			}
			observe(t, &c, payload, noon+int64(ms))
		}
		if lead, ok := c.CaptureError(); !ok || lead != ms-7*us {
			t.Errorf("got %v, %v", lead, ok)
		}
	}
}

func TestChangesOfGrandmaster(t *testing.T) {
	var c Clock
	spare, stray := *graded(7, 0x23), *graded(248, 0xFE)
	spare.Grandmaster, stray.Grandmaster, stray.Domain = 2, 3, 9
	var got []string
	for i := range int64(20) {
		now := noon + i*second
		switch {
		case i < 3 || i >= 12 && i < 14:
			hear(t, &c, good, now, 0)
			hear(t, &c, stray, now, 0)
		case i < 7 || i == 11:
			hear(t, &c, spare, now, 0)
		case i >= 14:
			hear(t, &c, *graded(52, 0x25), now, 0)
		}
		c.Tick(now)
		for _, change := range c.Changes() {
			got = append(got, fmt.Sprint(i, " ", change))
		}
	}
	wiretest.SameLines(t, got, []string{
		"0 grandmaster 000000.0000.000001 found in domain 0: class 6, accuracy 100ns, traceable",
		"4 grandmaster changed from 000000.0000.000001 to 000000.0000.000002 in domain 0: class 7, accuracy 1µs, traceable",
		"10 grandmaster 000000.0000.000002 has gone silent",
		"11 grandmaster 000000.0000.000002 is back: class 7, accuracy 1µs, traceable",
		"12 grandmaster changed from 000000.0000.000002 to 000000.0000.000001 in domain 0: class 6, accuracy 100ns, traceable",
		"14 grandmaster 000000.0000.000001 is now class 52, accuracy 10µs, traceable",
	})
}

func TestAFloodOfSendersIsBoundedAndDisplacesNoGrandmaster(t *testing.T) {
	var c Clock
	hear(t, &c, good, noon, 0)
	for i := range 1000 {
		stray := *graded(248, 0xFE)
		stray.Grandmaster = Identity(100 + i)
		hear(t, &c, stray, noon+int64(i), 0)
		c.SetHost(Host{Source: "kernel", Locked: i%2 == 0})
	}
	if len(c.masters) != maxMasters || c.State().Grandmaster != 1 || len(c.Changes()) != maxChanges {
		t.Errorf("%d masters, %+v", len(c.masters), c.State())
	}
}

func TestAStepOfTheCaptureClockIsNoSilence(t *testing.T) {
	var c Clock
	hear(t, &c, good, noon, 0)
	c.Shift(3600 * second)
	c.Tick(noon + 3601*second)
	if lead, ok := c.CaptureError(); !ok || lead != time.Hour || c.State().Silent {
		t.Errorf("got %v, %v, %+v", lead, ok, c.State())
	}
	c.Tick(noon)
	if c.Tick(noon + 4*second); !c.State().Silent {
		t.Error("a step back that was not told hides the silence")
	}
}

const newYear = 1_483_228_800 * second // 2017, after a leap second

func TestLeapSeconds(t *testing.T) {
	for sign, want := range map[int]uint8{1: 1, -1: 2} {
		var c Clock
		// The capture clock leaps as Linux does. The grandmaster's Announce lags by two seconds.
		for elapsed := newYear - 10*second + second/2; elapsed < newYear+10*second; elapsed += second {
			a, utc := good, elapsed
			if a.UTCOffset, a.Leap = 36, sign; elapsed > newYear+2*second {
				a.UTCOffset, a.Leap = 36+sign, 0
			}
			if elapsed >= newYear+min(0, int64(sign)*second) {
				utc -= int64(sign) * second
			}
			observe(t, &c, a.Append(nil), utc)
			observe(t, &c, oneStep{Source: 1, Time: elapsed + 36*second}.Append(nil), utc)
			if lead, ok := c.CaptureError(); !ok || lead != 0 || (c.State().LeapPending == sign) != (utc < newYear) {
				t.Errorf("%+d, at %v: the capture clock leads by %v; %+v", sign, time.Duration(elapsed-newYear), lead, c.State())
			}
		}
		for span, want := range map[[2]int64]uint8{{-3, 1}: want, {-9, -2}: 0, {1, 5}: 0} {
			if got := c.LeapSecond(newYear+span[0]*second, newYear+span[1]*second); got != want {
				t.Errorf("%+d, over %v: got %d, want %d", sign, span, got, want)
			}
		}
	}
}

func TestLeapSecondsByTheHostOrByNothing(t *testing.T) {
	var c Clock
	c.Tick(newYear - 60*second)
	if across, before := c.LeapSecond(newYear-second, newYear+second), c.LeapSecond(noon, noon+day); across != 3 || before != 0 {
		t.Errorf("with no source: %d across a month's end, %d within a month", across, before)
	}
	for _, leap := range []int{1, 0} { // announced, then withdrawn
		c.SetHost(Host{Source: "kernel", Locked: true, Leap: leap})
		if got := c.LeapSecond(newYear-second, newYear+second); int(got) != leap || c.State().LeapPending != leap {
			t.Errorf("with the flag at %d: got %d", leap, got)
		}
	}
}

// FuzzObserve takes messages one after another, each after a byte of length and a byte of tenths of a second.
func FuzzObserve(f *testing.F) {
	power := good
	power.Power, power.Leap = &PowerProfile{1, 2, 3}, 1
	var seed []byte
	for _, message := range [][]byte{power.Append(nil), oneStep{Source: 1, Time: noon + 37*second}.Append(nil), graded(7, 0x25).Append(nil)} {
		seed = append(append(seed, byte(len(message)), 10), message...)
		f.Add(slices.Clone(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var c Clock
		for now := noon; len(data) >= 2; {
			end := min(2+int(data[0]), len(data))
			now += int64(int8(data[1])) * second / 10
			if err := c.Observe(data[2:end], now); err != nil && !errors.As(err, new(frame.Malformed)) {
				t.Fatalf("%v is not on the list", err)
			}
			q := c.Quality(Evidence{SmpSynch: 2, Offset: ms})
			if q.Code > 0xB && q.Code != 0xF || (q.Error < 0) != (q.Code == 0xF) || c.LeapSecond(now, now+day) > 3 {
				t.Fatalf("%+v", q)
			}
			data = data[end:]
		}
	})
}
