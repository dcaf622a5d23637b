package pdc

import (
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
)

func TestOnlyTheFrameOnTheInstantIsAdmitted(t *testing.T) {
	const second = 1_800_000_000e9
	for _, rates := range [][2]c37118.Rate{{25, 50}, {50, 100}, {50, 200}, {10, 100}, {50, 60}, {1, 50}, {30, 60}, {50, 30}} {
		said, sent := rates[0], rates[1]
		config := &c37118.Config{TimeBase: c37118.Microseconds, Rate: said}
		var g grid
		for n := range 3 * int64(said) {
			g.admits(&c37118.Sample{Config: config, Time: second + said.Instant(n)})
		}
		for n := 3 * int64(sent); n < 9*int64(sent); n++ {
			at := second + sent.Instant(n)
			if admitted := g.admits(&c37118.Sample{Config: config, Time: at}); admitted != (said.Slot(at) == at) {
				t.Fatalf("%d frames/s as %d: frame %d is admitted: %t", sent, said, n, admitted)
			}
		}
	}
}

func TestADeviceThatAlwaysStampsOffTheGridLosesNothing(t *testing.T) {
	config := pdctest.Config(1)
	for _, offset := range []time.Duration{-4 * time.Millisecond, 300 * time.Microsecond, 7 * time.Millisecond} {
		var g grid
		for n := range int64(200) {
			if !g.admits(&c37118.Sample{Config: config, Time: 1_800_000_000e9 + n*20e6 + int64(offset) + n%3*1e5}) {
				t.Fatalf("frame %d, off by %v, is left out", n, offset)
			}
		}
	}
}

func TestRateRisesWithNoFlag(t *testing.T) {
	t.Parallel()
	for _, told := range []c37118.Rate{50, 25} { // by the device, when it is asked again
		s := newSite(t)
		s.start(`inputs: [{$1}], outputs: [{$any, rate: 25, wait: 15s}], archive: {min_free: 0}`)
		config := pdctest.Config(1)
		config.Rate = 25
		device := s.device(1, config)
		r := s.receiver(0)
		for _, slot := range []int64{0, 2, 4, 5, 6, 7, 8} {
			s.send(device, slot, float64(1000+slot), 0)
		}
		device.Await(c37118.SendConfig2)
		config.Rate = told
		device.Send(pdctest.ConfigFrames(t, 1, c37118.Config2, config))
		for slot := 0; slot <= 8; slot += 2 {
			if frame, v := r.Data(); frame.Fraction != uint32(slot*20000) || v[0].Phasors[0].X != float64(1000+slot) {
				t.Errorf("told %d: the frame at %d µs holds %v", told, frame.Fraction, v[0].Phasors[0].X)
			}
		}
		s.awaitEvent(misconfigured, "pmu1", "do not fit the configured rate of 25")
		rows := map[c37118.Rate]uint64{50: 7, 25: 5}[told]
		pdctest.Eventually(t, "each instant has one row", func() bool { return s.Status().Archive.Rows == rows })
	}
}
