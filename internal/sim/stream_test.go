package sim

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/sv"
)

// disturbed gives 400 samples of P and of B, with P's state changed from sample 40 to sample 239.
func disturbed(t *testing.T, state string) (*Scenario, []received) {
	s := parse(t, "publishers: [P, B]\nsteps: [{duration: 100ms, publishers: {P: {after: 10ms, for: 50ms, "+state+"}}}]")
	if backup, _ := receive(t, s, "B"); len(backup) != 400 || backup[100].after != 26*time.Millisecond {
		t.Errorf("%s disturbs the other publisher", state)
	}
	if !slices.IsSortedFunc(s.Frames(), func(a, b frame.Frame) int { return int(a.Time - b.Time) }) {
		t.Errorf("%s: the frames are not in order of time", state)
	}
	asdus, _ := receive(t, s, "P")
	return s, asdus
}

func TestLosses(t *testing.T) {
	for state, want := range map[string][2]int{"paused: true": {200, 200}, "lose: 2": {2, 2}, "loss: 25%": {30, 70}, "broken: 0.25": {30, 70}} {
		_, asdus := disturbed(t, state)
		lost := missing(asdus, 400)
		if len(lost) < want[0] || len(lost) > want[1] || lost[0] < 40 || lost[len(lost)-1] > 239 || want[0] == want[1] && lost[0] != 40 {
			t.Errorf("%s loses %v", state, lost)
		}
	}
	for _, kind := range damages {
		s, _ := disturbed(t, "broken: 1, damage: "+kind)
		if _, malformed := receive(t, s, "P"); malformed != 200 {
			t.Errorf("%s breaks %d frames of 200", kind, malformed)
		}
	}
}

func TestTiming(t *testing.T) {
	byCounter := func(a, b received) int { return int(a.SmpCnt) - int(b.SmpCnt) }
	for _, c := range []struct {
		state    string
		count    int
		ordered  bool
		from, to time.Duration // the longest delay
	}{
		{"delay: 80ms", 400, true, 80 * time.Millisecond, 80 * time.Millisecond},
		{"jitter: 2ms", 400, true, 2900 * time.Microsecond, 3 * time.Millisecond},
		{"reorder: 10%, reorder_by: 7ms", 400, false, 8 * time.Millisecond, 8 * time.Millisecond},
		{"duplicate: 1", 600, true, time.Millisecond, 1100 * time.Microsecond},
		{"drift: 1000", 400, true, 1049 * time.Microsecond, 1051 * time.Microsecond},
	} {
		_, asdus := disturbed(t, c.state)
		var longest time.Duration
		for _, a := range asdus {
			longest = max(longest, a.after-time.Duration(a.SmpCnt)*250*time.Microsecond)
		}
		if len(asdus) != c.count || slices.IsSortedFunc(asdus, byCounter) != c.ordered || longest < c.from || longest > c.to {
			t.Errorf("%s gives %d frames, in order: %v, up to %v late", c.state, len(asdus), slices.IsSortedFunc(asdus, byCounter), longest)
		}
	}
}

func TestMarks(t *testing.T) {
	qualities := func(a received) any {
		_, ia := a.Channel(0)
		_, in := a.Channel(3)
		return [2]sv.Quality{ia, in}
	}
	for _, c := range []struct {
		state        string
		read         func(received) any
		during, then any
	}{
		{"quality: [invalid, failure]", qualities, [2]sv.Quality{0x41, 0x41}, [2]sv.Quality{}},
		{"quality: {I: questionable, in: 0x2000}", qualities, [2]sv.Quality{3, sv.Derived}, [2]sv.Quality{}},
		{"test: true", qualities, [2]sv.Quality{sv.Test, sv.Test}, [2]sv.Quality{}},
		{"gain: {Ia: 1e9}", qualities, [2]sv.Quality{sv.Questionable | sv.OutOfRange}, [2]sv.Quality{}},
		{"gain: 0", func(a received) any { value, _ := a.Channel(4); return value == 0 }, true, false},
		{"smp_synch: 0", func(a received) any { return int(a.SmpSynch) }, 0, 2},
		{"confrev: 9", func(a received) any { return int(a.ConfRev) }, 9, 1},
		{"simulate: true", func(a received) any { return a.simulate }, true, false},
		{"count_offset: -1000", func(a received) any { return a.SmpCnt > 3000 }, true, false},
	} {
		_, asdus := disturbed(t, c.state)
		got := []any{c.read(asdus[39]), c.read(asdus[40]), c.read(asdus[239]), c.read(asdus[240])}
		if want := []any{c.then, c.during, c.during, c.then}; !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %v, want %v", c.state, got, want)
		}
	}
}

func TestCountersWrapAtTheTopOfTheSecond(t *testing.T) {
	for _, rate := range []int{4000, 4800, 5760, 12800, 14400, 15360} {
		s := parse(t, fmt.Sprintf("start: 2025-01-01T00:00:00.975Z\npublishers: [{svid: P, rate: %d, delay: 0}]\nsteps: [{duration: 50ms}]", rate))
		asdus, _ := receive(t, s, "P")
		top := asdus[rate/40]
		value, _ := top.Channel(4)
		if len(asdus) != rate/20 || top.SmpCnt != 0 || int(asdus[rate/40-1].SmpCnt) != rate-1 || value != int32(math.Round(220e5*math.Sqrt(2./3))) {
			t.Errorf("%d/s: %d samples, with %d counts at counter %d", rate, len(asdus), value, top.SmpCnt)
		}
	}
}

func TestCopiesCanFailAlone(t *testing.T) {
	s := parse(t, "publishers: [{svid: MU, count: 300}]\nrepeat: 2\nsteps: [{duration: 1ms, publishers: {MU007: {lose: 1}, MU: {smp_synch: 1}}}]")
	seventh, _ := receive(t, s, "MU007")
	last, _ := receive(t, s, "MU300")
	if lost := missing(seventh, 8); !slices.Equal(lost, []int{0, 4}) || seventh[0].SmpSynch != 1 || len(last) != 8 || last[0].link.Dst.String() != "01:0c:cd:04:01:2b" {
		t.Errorf("the seventh loses %v, and the last has %d samples to %v", lost, len(last), last[0].link.Dst)
	}
}

func TestLANsFailApart(t *testing.T) {
	s := parse(t, `
network: prp
steps:
  - {duration: 1ms, lans: {B: {delay: 10ms}}}
  - {duration: 1ms, lans: {A: cut}}
  - {duration: 1ms, lans: {A: {cut: false, swapped: true}}, publishers: {all: {lan: A}}}`)
	var got []string
	asdus, _ := receive(t, s, "MU01")
	for _, a := range asdus {
		if a.SmpCnt%4 == 0 {
			got = append(got, fmt.Sprintf("%d #%d %v on %d at %v", a.SmpCnt, a.link.Sequence, a.link.LAN, a.port, a.after))
		}
	}
	// The publisher's own delay puts each frame into the next step.
	want := []string{"4 #5 B on 0 at 2ms", "8 #9 B on 0 at 3ms", "0 #1 B on 1 at 11ms", "4 #5 B on 1 at 12ms"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCaptureClockSteps(t *testing.T) {
	asdus, _ := receive(t, parse(t, "steps: [{duration: 2ms, capture_clock: 500ms}, {duration: 2ms, capture_clock: -1h}]"), "MU01")
	if asdus[3].after != 501750*time.Microsecond || asdus[4].after != 2*time.Millisecond-time.Hour {
		t.Errorf("arrivals at %v and %v", asdus[3].after, asdus[4].after)
	}
}

func TestGooseRepeatsEachChange(t *testing.T) {
	s := parse(t, `
publishers: []
goose: [{gocb: G, heartbeat: 20ms, delay: 0, signals: [trip]}]
steps:
  - {duration: 30ms, signals: {trip: false}}
  - {duration: 60ms, signals: {trip: true}, goose: {G: {lose: 1}}}
  - {duration: 3ms, goose: {G: {restart: true, clock_error: 1s}}}`)
	var got []string
	for _, f := range s.Frames() {
		var m goose.Message
		if err := m.Decode(f.Data[14:]); err != nil {
			t.Fatal(err)
		}
		on, _ := m.Data.At(0).Bool()
		since := func(t int64) int64 { return time.Unix(0, t).Sub(s.Start()).Round(time.Millisecond).Milliseconds() }
		got = append(got, fmt.Sprintf("%d: %d.%d %v t=%d live=%d", since(f.Time), m.StNum, m.SqNum, on, since(m.T.UnixNano()), m.TimeAllowedToLive))
	}
	want := []string{
		"0: 1.0 false t=0 live=40", "20: 1.1 false t=0 live=40", "32: 2.1 true t=30 live=10", "36: 2.2 true t=30 live=16",
		"44: 2.3 true t=30 live=32", "60: 2.4 true t=30 live=40", "80: 2.5 true t=30 live=40",
		"90: 1.0 true t=1090 live=10", "92: 1.1 true t=1090 live=10",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheSeedDecidesAllChance(t *testing.T) {
	const text = "network: hsr\npublishers: [{svid: P, count: 3, loss: 0.1, jitter: 1ms, broken: 0.1}]\nsteps: [{duration: 20ms, channels: {I: {noise: 1}}}]\n"
	first := parse(t, text).Frames()
	if !reflect.DeepEqual(first, parse(t, text).Frames()) || reflect.DeepEqual(first, parse(t, text+"seed: 2").Frames()) {
		t.Error("the same seed must give the same frames, and another seed others")
	}
}

func BenchmarkFrames(b *testing.B) {
	for _, c := range []struct {
		streams int
		network string
	}{{1, "single"}, {64, "single"}, {2000, "single"}, {64, "prp"}} {
		b.Run(fmt.Sprint(c.streams, "/", c.network), func(b *testing.B) {
			run := parse(b, fmt.Sprintf("network: %s\npublishers: [{svid: MU, count: %d}]\nsteps: [{duration: 100h}]", c.network, c.streams)).Run()
			frames := 0
			b.ReportAllocs()
			for b.Loop() {
				batch, _ := run.Read()
				frames += len(batch)
			}
			b.ReportMetric(float64(frames)/b.Elapsed().Seconds(), "frames/s")
		})
	}
}
