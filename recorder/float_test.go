package recorder_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/sv"
)

// plainStream sends 400 A and 127 kV as FLOAT32 in some unit, after a tenth of a second of zeros.
func plainStream(rate, samples int, unit float64) []frame.Frame {
	return floatStream(rate, samples, unit, 8, rate/10)
}

func floatStream(rate, samples int, unit float64, channels, zeros int) (frames []frame.Frame) {
	for n := range samples {
		asdu := sv.ASDU{SVID: []byte("F"), SmpCnt: uint16(n % rate), SmpSynch: 2}
		for channel := range channels {
			rms := []float64{400, 400, 400, 0, 127000, 127000, 127000, 0}[channel]
			value := float32(rms * math.Sqrt2 * math.Cos(2*math.Pi*(50*float64(n)/float64(rate)-float64(channel%4)/3)) / unit)
			if n < zeros {
				value = 0
			}
			asdu.Samples = sv.AppendChannel(asdu.Samples, int32(math.Float32bits(value)), 0)
		}
		m := sv.Message{APPID: 0x4000, ASDUs: []sv.ASDU{asdu}}
		header := []byte{1, 0x0c, 0xcd, 4, 0, 0, 2, 0, 0, 0, 0, 1, 0x88, 0xba}
		frames = append(frames, frame.Frame{Data: m.Append(header), Time: 1_750_000_000e9 + 1e6 + int64(n)*1e9/int64(rate)})
	}
	return frames
}

func snapshotAfter(t *testing.T, c recorder.Config, frames []frame.Frame) recorder.Snapshot {
	r, err := recorder.New(c)
	testkit.Must(t, err)
	r.Feed(frames)
	return r.Snapshot()
}

func TestFloatSamples(t *testing.T) {
	inKilo := recorder.Source{Name: "a", Primary: recorder.Publisher{Match: recorder.Match{ID: "F"}}, Encoding: sv.Float32}
	for _, quantity := range []recorder.Quantity{recorder.Current, recorder.Voltage} {
		for _, phase := range "ABCN" {
			inKilo.Channels = append(inKilo.Channels, recorder.Channel{Quantity: quantity, Phase: string(phase), Set: 1, Scale: 0.01, Multiplier: 1000})
		}
	}
	input := recorder.Input{Points: []recorder.Point{{Source: "a"}}}
	for unit, c := range map[float64]recorder.Config{
		1:    {Discover: true, Frequency: 50},
		1000: {Frequency: 50, Sources: []recorder.Source{inKilo}, Equipment: []recorder.Equipment{{Name: "e", Voltage: input, Current: input}}},
	} {
		e := snapshotAfter(t, c, plainStream(4000, 6000, unit)).Equipment[0]
		testkit.Expect(t, fmt.Sprintf("%.0f A %.1f kV", e.Current.Phases[0].Magnitude, e.Voltage.Phases[1].Magnitude/1000), "400 A 127.0 kV")
	}
}

func TestASlowStreamHasNoRate(t *testing.T) {
	var said string
	state := snapshotAfter(t, recorder.Config{Discover: true, OnEvent: func(e recorder.Event) {
		if e.Reason == "too_low" {
			said = e.Detail
		}
	}}, plainStream(20, 100, 1))
	testkit.Expect(t, []any{state.Streams[0].Rate, len(state.Sources), said}, []any{0, 0, "its rate is too low: about 20 samples/s, and the recorder needs 1000"})
}

// The zeros take the fast path, and outlast the learning in the second case.
func TestFloatsOfAnUnknownSetKeepTheirFractions(t *testing.T) {
	for _, zeros := range []int{0, 2000} {
		for _, channels := range []int{2, 5} {
			o := feed(t, recorder.Config{Discover: true, All: true, Frequency: 50}, floatStream(4000, 4000, 1000, channels, zeros))
			recorded := map[int]bool{}
			for _, rec := range o.records {
				for row := range int(rec.Rows) {
					n := o.records[0].row(rec.time(row))
					recorded[n] = true
					want := 0.4 * math.Sqrt2 * math.Cos(2*math.Pi*float64(n)/80)
					if n < zeros {
						want = 0
					}
					if got := float64(rec.values(row)[0]) * rec.Analogs[0].Scale; math.Abs(got-want) > 0.00051 {
						t.Fatalf("%d channels after %d zeros: sample %d is %g, want %g", channels, zeros, n, got, want)
					}
				}
			}
			testkit.Expect(t, len(recorded), 4000)
		}
	}
}

func TestADeadBayComesAliveWhole(t *testing.T) {
	r := play(t, everything(line("MU01")), `steps: [{duration: 400ms, channels: {I: 0, U: 0}}, {duration: 100ms, channels: {I: 400, U: 127000}}]`)
	r.whole(t, r.only(t), "line1", "MU01")
}

func TestARateThatIsNotShownIsUnknown(t *testing.T) {
	for _, c := range []struct{ rate, samples, want int }{{4800, 5, 0}, {2000, 600, 0}, {4800, 40, 4800}, {2000, 3000, 2000}} {
		o := feed(t, recorder.Config{Discover: true, All: true}, plainStream(c.rate, c.samples, 1))
		told := slices.ContainsFunc(o.events, func(e recorder.Event) bool { return e.Reason == "unknown" })
		if got := o.stream(t, "F").Rate; got != c.want || told != (c.want == 0) {
			t.Errorf("%d samples at %d/s give the rate %d; events:%s", c.samples, c.rate, got, o.told())
		}
	}
}
