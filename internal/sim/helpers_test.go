package sim

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/sv"
)

func parse(t testing.TB, text string) *Scenario {
	t.Helper()
	s, err := Parse("test.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// received is one ASDU as a subscriber gets it.
type received struct {
	sv.ASDU
	link     frame.Link
	port     uint8
	simulate bool
	after    time.Duration // the scenario's start
}

// receive returns a publisher's ASDUs, and counts the SV frames that cannot be decoded.
func receive(t testing.TB, s *Scenario, svid string) (asdus []received, malformed int) {
	t.Helper()
	for _, f := range s.Frames() {
		var link frame.Link
		var message sv.Message
		switch payload, err := link.Decode(f.Data); {
		case err != nil:
			t.Fatal(err)
		case link.EtherType != frame.TypeSV:
		case message.Decode(payload) != nil:
			malformed++
		case string(message.ASDUs[0].SVID) == svid:
			for _, asdu := range message.ASDUs {
				asdus = append(asdus, received{asdu, link, f.Port, message.Simulate, time.Unix(0, f.Time).Sub(s.Start())})
			}
		}
	}
	return asdus, malformed
}

// missing lists the counters below n that never came.
func missing(asdus []received, n int) (counters []int) {
	for counter := range n {
		if !slices.ContainsFunc(asdus, func(a received) bool { return int(a.SmpCnt) == counter }) {
			counters = append(counters, counter)
		}
	}
	return counters
}

// phasorOf is the RMS phasor over the cycle of 50 Hz that begins at a whole number of cycles.
func phasorOf(s *Scenario, channel string, from float64) complex128 {
	const samples = 80
	var sum complex128
	for n := range samples {
		sum += cmplx.Rect(s.signals[channel].at(from+float64(n)/4000), -2*math.Pi*float64(n)/samples)
	}
	return sum * math.Sqrt2 / samples
}

func closeTo(t *testing.T, what string, got, want complex128, tolerance float64) {
	t.Helper()
	if !(cmplx.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4f, want %.4f", what, got, want)
	}
}
