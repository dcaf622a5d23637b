package aggregate

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/modify"
	"github.com/svrec/svrec/internal/pdc/pdctest"
)

const (
	wait   = 50 * time.Millisecond
	period = 20 * time.Millisecond
)

// bench runs an aggregator under synctest's clock. It notes each frame as "slot: VA of each PMU", with - for absent.
type bench struct {
	*testing.T
	*Aggregator
	configs []*c37118.Config
	zero    time.Time

	mu     sync.Mutex
	frames []string
	last   c37118.Sample
}

func run(t *testing.T, o Options, configs []*c37118.Config, script func(*bench)) {
	synctest.Test(t, func(t *testing.T) {
		b := &bench{T: t, configs: configs, zero: time.Now()}
		for len(o.Inputs) < len(configs) {
			o.Inputs = append(o.Inputs, Input{Name: fmt.Sprint("in", len(o.Inputs))})
		}
		if o.Wait, o.Emit = wait, b.note; o.Rate == 0 {
			o.Rate = 50
		}
		b.Aggregator = New(o)
		defer b.Close()
		for i, config := range configs {
			b.Configure(i, config)
		}
		script(b)
	})
}

func (b *bench) note(_ *Layout, s c37118.Sample) {
	text := fmt.Sprintf("%d:", time.Unix(0, s.Time).Sub(b.zero)/period)
	for _, v := range pdctest.Decode(s.Config, s.Body) {
		if v.Stat == c37118.Absent && math.IsNaN(v.Phasors[0].X) && math.IsNaN(v.Frequency) {
			text += " -"
		} else {
			text += fmt.Sprintf(" %.0f", v.Phasors[0].X)
		}
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.frames, b.last = append(b.frames, text), s
}

func (b *bench) sample(input, slot int, volts float64, stat c37118.Stat) c37118.Sample {
	return pdctest.Sample(b.configs[input], b.zero.Add(time.Duration(slot)*period).UnixNano(), volts, stat)
}

func (b *bench) add(input, slot int, volts float64) { b.Add(input, b.sample(input, slot, volts, 0)) }

func (b *bench) expect(frames ...string) {
	b.Helper()
	synctest.Wait()
	b.mu.Lock()
	defer b.mu.Unlock()
	if !slices.Equal(b.frames, frames) {
		b.Fatalf("sent %q, want %q", b.frames, frames)
	}
	b.frames = nil
}

func two() []*c37118.Config { return []*c37118.Config{pdctest.Config(1), pdctest.Config(2)} }

func TestSlotGoesWhenCompleteOrWhenTheWaitRunsOut(t *testing.T) {
	run(t, Options{}, two(), func(b *bench) {
		b.add(1, 0, 20)
		b.expect()
		b.add(0, 0, 10)
		b.expect("0: 10 20")
		time.Sleep(period)
		b.add(0, 1, 11)
		time.Sleep(period)
		b.add(0, 2, 12)
		b.add(1, 2, 22)
		time.Sleep(wait - period - 1)
		b.expect()
		time.Sleep(time.Nanosecond)
		b.expect("1: 11 -", "2: 12 22")
		b.add(1, 1, 21)
		time.Sleep(time.Second)
		b.expect()
		late, _ := b.Strays()
		if got, want := b.Counts(), (Counts{Frames: 3, Incomplete: 1, Blocks: 6, Absent: 1, Late: 1}); got != want || !slices.Equal(late, []string{"in1"}) {
			b.Errorf("%+v, late %v", got, late)
		}
	})
}

func TestTimestampsAreRoundedAndQualityCarriesOver(t *testing.T) {
	run(t, Options{}, two(), func(b *bench) {
		early, late := b.sample(0, 1, 10, c37118.Unsynchronised|0x0805), b.sample(1, 1, 20, 0)
		early.Time, early.Quality, late.Time, late.Quality = early.Time-60, 7, late.Time+900, 3|c37118.LeapPending
		b.Add(0, early)
		b.Add(1, late)
		b.expect("1: 10 20")
		if b.last.Time%int64(period) != 0 || b.last.Quality != 7|c37118.LeapPending || c37118.StatOf(b.last.Body) != 0x2805 {
			b.Errorf("%+v", b.last)
		}
	})
}

func TestRateIsCutFromTheTopOfTheSecond(t *testing.T) {
	for _, rate := range []c37118.Rate{1, 5, 10, 25} {
		run(t, Options{Rate: rate}, two()[:1], func(b *bench) {
			var want []string
			for slot := 1; slot <= 100; slot++ {
				time.Sleep(period)
				if b.add(0, slot, float64(slot)); slot%int(50/rate) == 0 {
					want = append(want, fmt.Sprintf("%d: %[1]d", slot))
				}
			}
			b.expect(want...)
		})
	}
}

func TestSlowerInputIsAbsentBetweenItsFramesAndNotWaitedFor(t *testing.T) {
	configs := two()
	configs[1].Rate = 25
	run(t, Options{}, configs, func(b *bench) {
		b.add(0, 1, 11)
		b.expect("1: 11 -")
		if problem := b.Layout().Problem.String(); !strings.Contains(problem, "in1 sends 25 frames/s") {
			b.Error(problem)
		}
	})
}

func TestPrioritiesAmongDuplicates(t *testing.T) {
	o := Options{Inputs: []Input{{"backup", 2}, {"main", 1}}}
	run(t, o, []*c37118.Config{pdctest.Config(1), pdctest.Config(1)}, func(b *bench) {
		b.add(1, 0, 100)
		b.expect("0: 100")
		b.add(0, 1, 201)
		b.expect()
		b.add(1, 1, 101)
		b.expect("1: 101")
		b.Add(1, b.sample(1, 2, 102, c37118.Unsynchronised))
		b.add(0, 2, 202)
		b.expect("2: 202")
		b.add(0, 3, 203)
		time.Sleep(wait)
		b.expect("3: 203")
		time.Sleep(2 * time.Second)
		b.add(0, 104, 204) // the main one has been silent, and is no longer waited for
		b.expect("104: 204")
	})
}

func TestSplitting(t *testing.T) {
	o := Options{PMUs: []uint16{2, 3, 9}, Shape: modify.Shape{Signals: []string{"in0/2:VA", "PMU3:va", "3:T", "VX"}}}
	run(t, o, []*c37118.Config{pdctest.Config(1, 2, 3), pdctest.Config(4)}, func(b *bench) {
		b.add(0, 0, 10)
		b.expect("0: 10 10")
		l := b.Layout()
		if pmus := l.Config.PMUs; len(pmus[0].Phasors) != 1 || len(pmus[0].Analogs) != 0 || len(pmus[1].Analogs) != 1 || l.Problem.String() != "no input has VX, PMU 9" {
			b.Errorf("%+v: %s", pmus, l.Problem)
		}
	})
}

func TestChangedConfigurationIsCountedAndMixesNoLayouts(t *testing.T) {
	run(t, Options{}, two(), func(b *bench) {
		b.add(0, 0, 10)
		b.add(1, 0, 20)
		b.add(0, 1, 11)
		b.configs[1] = pdctest.Config(2, 3)
		b.Configure(1, b.configs[1])
		b.add(1, 1, 21)
		b.add(0, 2, 12)
		b.add(1, 2, 22)
		time.Sleep(wait)
		b.expect("0: 10 20", "1: 11 -", "2: 12 22 22")
		if got := b.last.Config.PMUs[0].ChangeCount; got != 1 {
			b.Errorf("CFGCNT is %d", got)
		}
	})
}

func TestOneWrongClockSpoilsNoOtherInput(t *testing.T) {
	for _, slots := range []int{180000, -180000} {
		run(t, Options{}, two(), func(b *bench) {
			var want []string
			for slot := range 100 {
				offset, second := 0, "20"
				if slot >= 10 && slot < 80 {
					offset, second = slots, "-"
				}
				b.add(1, slot+offset, 20)
				b.add(0, slot, 10)
				want = append(want, fmt.Sprintf("%d: 10 %s", slot, second))
				time.Sleep(period)
			}
			b.expect(want...)
		})
	}
}

func TestOutputFollowsClocksThatAreSetBack(t *testing.T) {
	run(t, Options{}, two(), func(b *bench) {
		for slot := range 20 {
			at := slot - slot/10*180000
			b.add(0, at, 10)
			b.add(1, at, 20)
			time.Sleep(period)
		}
		if got := b.Counts(); got.Frames < 19 || got.Absent > 1 {
			b.Errorf("%+v", got)
		}
	})
}

func TestFullFrameIsReported(t *testing.T) {
	config := pdctest.Config()
	config.PMUs = slices.Repeat(pdctest.Config(1).PMUs, 600)
	run(t, Options{}, []*c37118.Config{config, config}, func(b *bench) {
		if l := b.Layout(); l.Config.Size() > c37118.MaxBody || !strings.Contains(l.Problem.String(), "177 of 1200 PMUs are left out") {
			b.Error(l.Problem)
		}
	})
}
