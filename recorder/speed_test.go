package recorder_test

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/recorder"
)

// steadyBus repeats one second of healthy streams, each with six start conditions.
type steadyBus struct {
	*recorder.Recorder
	outcome
	frames []frame.Frame
}

func newSteadyBus(tb testing.TB, streams int) *steadyBus { return steadyBusWithGain(tb, streams, 1) }

func steadyBusWithGain(tb testing.TB, streams, gain int) *steadyBus {
	config := recorder.Config{Frequency: 50}
	for i := 1; i <= streams; i++ {
		name := fmt.Sprintf("MU%0*d", len(fmt.Sprint(streams)), i)
		e := line(name).Equipment[0]
		e.Name, e.Voltage, e.Current = name, inputOf(name), inputOf(name)
		config.Sources, config.Equipment = append(config.Sources, sourceOf(name, name)), append(config.Equipment, e)
	}
	b := &steadyBus{frames: scenario(tb, "publishers: [{svid: MU, count: %d, gain: %d}]\nsteps: [{duration: 1s}]", streams, gain).Frames()}
	b.Recorder = b.start(tb, config)
	b.second()
	return b
}

func (b *steadyBus) second() {
	b.Feed(b.frames)
	for i := range b.frames {
		b.frames[i].Time += int64(time.Second)
	}
}

func (b *steadyBus) check(tb testing.TB) {
	if s := b.Snapshot().Streams[0]; len(b.events)+len(b.records) > 0 || s.Lost > 0 || s.Samples < 8000 {
		tb.Errorf("%d records; %+v; events:%s", len(b.records), s, b.told())
	}
}

func TestASteadyBusAllocatesNothingPerFrame(t *testing.T) {
	for _, plain := range []bool{false, true} {
		bus := newSteadyBus(t, 20)
		if plain {
			bus.DisableFastPath()
		}
		// The ten reviews of a second may allocate a little.
		if allocations := testing.AllocsPerRun(2, bus.second); allocations > 50 {
			t.Errorf("plain %v: %v allocations for %d frames", plain, allocations, len(bus.frames))
		}
		bus.check(t)
	}
}

func BenchmarkTwoHundredStreams(b *testing.B) {
	for _, path := range []string{"fast", "plain"} {
		b.Run(path, func(b *testing.B) {
			bus := newSteadyBus(b, 200)
			if path == "plain" {
				bus.DisableFastPath()
			}
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			for b.Loop() {
				bus.second()
			}
			runtime.ReadMemStats(&after)
			frames := float64(b.N * len(bus.frames))
			b.ReportMetric(frames/b.Elapsed().Seconds()/1e6, "Mframes/s")
			b.ReportMetric(float64(after.Mallocs-before.Mallocs)/frames, "allocs/frame")
			bus.check(b)
		})
	}
}

// Dead bays send only zeros, which do not tell integers from FLOAT32.
func BenchmarkDeadBays(b *testing.B) {
	for _, c := range []struct {
		name string
		gain int
	}{{"live", 1}, {"dead", 0}, {"dead-plain", 0}} {
		b.Run(c.name, func(b *testing.B) {
			bus := steadyBusWithGain(b, 50, c.gain)
			if c.name == "dead-plain" {
				bus.DisableFastPath()
			}
			for range 7 { // until the record that U1< starts has ended
				bus.second()
			}
			began := testkit.CPUTime()
			for b.Loop() {
				bus.second()
			}
			b.ReportMetric(float64(testkit.CPUTime()-began)/float64(b.N*len(bus.frames)), "CPU-ns/frame")
		})
	}
}
