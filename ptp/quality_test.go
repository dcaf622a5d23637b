package ptp

import (
	"strings"
	"testing"
	"time"
)

const (
	second = int64(time.Second)
	noon   = 1_700_049_600 * second
	ms     = time.Millisecond
	us     = time.Microsecond
)

var good = announce{Grandmaster: 1, Class: 6, Accuracy: 0x21, UTCOffset: 37, Traceable: true}

func graded(class, accuracy uint8) *announce {
	a := good
	a.Class, a.Accuracy = class, accuracy
	return &a
}

func observe(t *testing.T, c *Clock, payload []byte, at int64) {
	t.Helper()
	if err := c.Observe(payload, at); err != nil {
		t.Fatal(err)
	}
}

// hear gives the clock a grandmaster's Announce and Sync at a UTC time, stamped by a capture clock with the given lead.
func hear(t *testing.T, c *Clock, a announce, utc int64, lead time.Duration) {
	t.Helper()
	observe(t, c, oneStep{Domain: a.Domain, Source: a.Grandmaster, Time: utc + int64(a.UTCOffset)*second}.Append(nil), utc+int64(lead))
	observe(t, c, a.Append(nil), utc+int64(lead))
}

func TestTimeQualityTable(t *testing.T) {
	host := Host{Source: "chrony", Locked: true, Error: 200 * us}
	untraceable, inaccurateNetwork := good, *graded(7, 0x21)
	untraceable.Traceable = false
	inaccurateNetwork.Power = &PowerProfile{GrandmasterInaccuracy: 60 * us, NetworkInaccuracy: 50 * us}
	for _, c := range []struct {
		name    string
		synch   uint8
		offset  time.Duration
		arrival bool
		master  *announce
		lead    time.Duration // of the capture clock
		silence time.Duration
		host    Host
		code    uint8
		reason  string
	}{
		{name: "confirmed by a locked clock", synch: 2, offset: 40 * ms, host: host, code: 0, reason: "locked host clock"},
		{name: "confirmed by PTP", synch: 2, offset: 891 * ms, master: &good, lead: 890 * ms, code: 0, reason: "PTP in the traffic"},
		{name: "confirmed by PTP, stamped in TAI", synch: 2, offset: 37001 * ms, master: &good, lead: 37000 * ms, code: 0},
		{name: "confirmed by arrivals", synch: 2, offset: 10 * ms, code: 0, reason: "arrivals"},
		{name: "confirmed by early arrivals", synch: 2, offset: -9 * ms, code: 0, reason: "arrivals"},
		{name: "class 6 of unknown accuracy", synch: 2, master: graded(6, 0xFE), code: 0},

		{name: "holdover, 100 ns", synch: 2, master: graded(7, 0x21), code: 3, reason: "holdover"},
		{name: "holdover, 250 ns", synch: 2, master: graded(7, 0x22), code: 4},
		{name: "degraded, 10 µs", synch: 2, master: graded(52, 0x25), code: 5},
		{name: "degraded, 25 µs, local", synch: 1, master: graded(187, 0x26), code: 6},
		{name: "degraded, 10 s", synch: 2, master: graded(187, 0x30), code: 0xB},
		{name: "the power profile's inaccuracy", synch: 2, master: &inaccurateNetwork, code: 7},
		{name: "class 6 at 10 ms", synch: 2, master: graded(6, 0x2B), code: 8},
		{name: "not yet silent", synch: 2, master: &good, silence: 3 * time.Second, code: 0},
		{name: "silent for 4 s", synch: 2, master: &good, silence: 4 * time.Second, code: 5, reason: "silent"},
		{name: "silent for 20 s, local", synch: 1, master: &good, silence: 20 * time.Second, code: 6},
		{name: "silent for a day", synch: 2, offset: 501 * ms, master: &good, lead: 500 * ms, silence: 24 * time.Hour, code: 9},
		{name: "silent for a day, with a good host", synch: 2, offset: ms, master: &good, silence: 24 * time.Hour, host: host, code: 8},

		{name: "local under a traceable grandmaster", synch: 1, offset: 32 * ms, master: &good, lead: 31 * ms, code: 0},
		{name: "a named local clock likewise", synch: 77, master: &good, code: 0},

		{name: "local with a good host", synch: 1, offset: ms, host: host, code: 8, reason: "host clock"},
		{name: "unsynchronised with a good host", synch: 0, offset: 40 * ms, host: host, code: 9},
		{name: "placed by arrival with a good host", arrival: true, host: host, code: 8},
		{name: "a free-running grandmaster and a good host", synch: 1, offset: -300 * ms, master: graded(248, 0xFE), host: host, code: 0xA},

		{name: "the second is not confirmed", synch: 2, offset: 11 * ms, code: 0xF, reason: "which second"},
		{name: "local alone", synch: 1, code: 0xF},
		{name: "local under an untraceable grandmaster", synch: 1, master: &untraceable, code: 0xF},
		{name: "unsynchronised under a good grandmaster", synch: 0, master: &good, code: 0xF},
		{name: "placed by arrival", synch: 2, arrival: true, master: &good, code: 0xF},
		{name: "a free-running grandmaster", synch: 2, master: graded(248, 0xFE), code: 0xF},
		{name: "a host that is not locked", synch: 0, host: Host{Source: "kernel"}, code: 0xF},

		{name: "PTP overrules close arrivals", synch: 2, offset: ms, master: &good, lead: 3 * time.Second, code: 0xB, reason: "disagree"},
		{name: "PTP shows an error of years", synch: 2, offset: ms, master: &good, lead: -9000 * time.Hour, code: 0xF},
		{name: "a good host contradicts smpSynch", synch: 2, offset: 400 * ms, host: host, code: 0xA},
	} {
		var clock Clock
		clock.SetHost(c.host)
		if c.master != nil {
			hear(t, &clock, *c.master, noon, c.lead)
		}
		clock.Tick(noon + int64(c.lead+c.silence))
		var got Quality
		allocations := testing.AllocsPerRun(100, func() { got = clock.Quality(Evidence{c.synch, c.offset, c.arrival}) })
		if got.Code != c.code || !strings.Contains(got.Reason, c.reason) || got.Message.String() != got.Reason ||
			(got.Error < 0) != (c.code == 0xF) || allocations != 0 {
			t.Errorf("%s: got %+v and %v allocations, want code %X", c.name, got, allocations, c.code)
		}
	}
}
