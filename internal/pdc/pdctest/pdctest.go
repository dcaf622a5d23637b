// Package pdctest holds what the concentrator's tests share: a scripted device, a receiver, and tshark as their judge.
package pdctest

import (
	"math/cmplx"
	"strconv"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/testkit"
)

// Patience is how long a test waits for anything, on however busy a machine.
const Patience = time.Minute

// Eventually waits for a condition.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}

// Next takes one value from a channel.
func Next[T any](t testing.TB, from <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-from:
	case <-time.After(Patience):
		t.Fatalf("waited in vain for a %T", value)
	}
	return value
}

// Must ends the test on an error.
var Must = testkit.Must

// Config describes a stream of 50 frames/s, whose PMUs have six float phasors, an analog and a digital word.
func Config(ids ...uint16) *c37118.Config {
	config := &c37118.Config{TimeBase: c37118.Microseconds, Rate: 50}
	for _, id := range ids {
		pmu := c37118.PMU{
			Name: "PMU" + strconv.Itoa(int(id)), ID: id, Format: c37118.Floats, Nominal: 50,
			Analogs:  []c37118.Analog{{Name: "T", Factor: 1, Scale: 1}},
			Digitals: []c37118.Digital{{Names: [16]string{"open", "closed"}, Normal: 2, InUse: 3}},
		}
		for i, name := range []string{"VA", "VB", "VC", "IA", "IB", "IC"} {
			pmu.Phasors = append(pmu.Phasors, c37118.Phasor{Name: name, Current: i >= 3, Scale: 1})
		}
		config.PMUs = append(config.PMUs, pmu)
	}
	return config
}

// Values are balanced: the given volts, and 100 A that lag by 0.5 rad. The analog is the volts too.
func Values(volts float64, stat c37118.Stat) *c37118.Values {
	const third = 2.0943951023931953
	v := &c37118.Values{Stat: stat, Frequency: 50.25, ROCOF: -0.5, Analogs: []float64{volts}, Digitals: []uint16{2}}
	for _, first := range []complex128{complex(volts, 0), cmplx.Rect(100, -0.5)} {
		for phase := range 3 {
			v.Phasors = append(v.Phasors, c37118.Rectangular(first*cmplx.Rect(1, -third*float64(phase))))
		}
	}
	return v
}

// Sample gives every PMU of a Config the same Values.
func Sample(config *c37118.Config, at int64, volts float64, stat c37118.Stat) c37118.Sample {
	s := c37118.Sample{Config: config, Time: at, Arrival: time.Now()}
	for i := range config.PMUs {
		s.Body, _ = config.PMUs[i].Append(s.Body, Values(volts, stat))
	}
	return s
}

// Decode reads all blocks of a body.
func Decode(config *c37118.Config, body []byte) []c37118.Values {
	all := make([]c37118.Values, len(config.PMUs))
	for i := range config.PMUs {
		size := config.PMUs[i].Size()
		config.PMUs[i].Decode(body[:size], &all[i])
		body = body[size:]
	}
	return all
}

// DataFrame encodes a sample.
func DataFrame(idCode uint16, s c37118.Sample) []byte {
	frame := c37118.Frame{Version: c37118.Version2011, IDCode: idCode, Quality: s.Quality, Body: s.Body}
	return frame.At(s.Time, s.Config.TimeBase).Append(nil)
}

// ConfigFrames encodes a configuration.
func ConfigFrames(t testing.TB, idCode uint16, kind c37118.Kind, config *c37118.Config) (data []byte) {
	t.Helper()
	frames, err := config.Frames(c37118.Frame{Kind: kind, Version: c37118.Version2011, IDCode: idCode})
	Must(t, err)
	for _, frame := range frames {
		data = frame.Append(data)
	}
	return data
}
