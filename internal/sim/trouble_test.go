package sim

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/sv"
)

const period = 250 * time.Microsecond

func TestAUnitSamplesTheTrueWaveByItsOwnClock(t *testing.T) {
	for state, jumps := range map[string][]int{
		"clock_error: 103ms":                 {412},
		"clock_error: -7100us, for: 100ms":   {-28, 28},
		"clock_error: 1h":                    nil,
		"drift: 20000, for: 102ms":           {8},
		"restart: true, for: 100ms":          {-400, 400},
		"restart: true, clock_error: 1234ms": {-400},
	} {
		s := parse(t, "steps: [{duration: 100ms}, {duration: 200ms, publishers: {MU01: {"+state+"}}}]")
		asdus, _ := receive(t, s, "MU01")
		var seen []int
		for i, a := range asdus {
			// A frame leaves 1 ms after its sample was truly taken.
			want := 220e3 * math.Sqrt(2.0/3) * math.Cos(2*math.Pi*50*(a.after-time.Millisecond).Seconds())
			if ua, _ := a.Channel(4); math.Abs(float64(ua)/100-want) > 1 {
				t.Fatalf("%s: Ua is %d at %v, want %.0f V", state, ua, a.after, want)
			}
			if i == 0 {
				continue
			}
			if gap := a.after - asdus[i-1].after; gap <= 0 || gap >= 2*period {
				t.Fatalf("%s: a frame at %v follows one %v before", state, a.after, gap)
			}
			if jump := int(a.SmpCnt) - int(asdus[i-1].SmpCnt) - 1; jump != 0 {
				seen = append(seen, jump)
			}
		}
		if !slices.Equal(seen, jumps) {
			t.Errorf("%s: smpCnt jumps by %v, want %v", state, seen, jumps)
		}
	}
}

func TestAClockThatIsWrongFromTheStart(t *testing.T) {
	asdus, _ := receive(t, parse(t, "{publishers: [{svid: MU01, clock_error: -100ms}], steps: [{duration: 200ms}]}"), "MU01")
	if first := asdus[0]; len(asdus) != 800 || first.SmpCnt != 3600 || first.after != time.Millisecond {
		t.Errorf("%d samples, the first numbered %d at %v", len(asdus), first.SmpCnt, first.after)
	}
}

func TestClippedAndFrozenChannels(t *testing.T) {
	s := parse(t, "steps: [{duration: 20ms}, {duration: 20ms, publishers: {MU01: {clip: {I: 300}, frozen: {Ub: true}}}}]")
	asdus, _ := receive(t, s, "MU01")
	held, _ := asdus[79].Channel(5)
	clipped := 0
	for i, a := range asdus[80:] {
		want, _ := asdus[i].Channel(0)
		wantQuality := sv.Good
		if limited := min(max(want, -300_000), 300_000); limited != want {
			want = limited
			wantQuality = sv.Invalid | sv.Overflow
			clipped++
		}
		ia, q := a.Channel(0)
		ub, _ := a.Channel(5)
		if ia != want || q != wantQuality || ub != held {
			t.Fatalf("sample %d has Ia %d of quality %v and Ub %d, want %d, %v and %d", i, ia, q, ub, want, wantQuality, held)
		}
	}
	if clipped < 40 {
		t.Errorf("only %d samples are clipped", clipped)
	}
}

func TestADeclaredRateThatIsNotTrue(t *testing.T) {
	asdus, _ := receive(t, parse(t, "{publishers: [{svid: MU01, rate: 4800, declared_rate: 4000}], steps: [{duration: 100ms}]}"), "MU01")
	if len(asdus) != 480 || asdus[0].SmpRate != 80 {
		t.Errorf("%d samples that declare %d a cycle", len(asdus), asdus[0].SmpRate)
	}
}

func TestTwoGrandmastersAndALANWithItsOwnClock(t *testing.T) {
	s := parse(t, "{network: mirror, ptp: {}, second_ptp: {}, steps: [{duration: 5ms, lans: {B: {clock_error: -2s}}}]}")
	masters := map[frame.MAC]bool{}
	var stamps [2][]int64
	for _, f := range s.Frames() {
		var link frame.Link
		if _, err := link.Decode(f.Data); err == nil && link.EtherType == frame.TypePTP {
			masters[link.Src] = true
		}
		stamps[f.Port] = append(stamps[f.Port], f.Time+int64(f.Port)*2*second)
	}
	if len(masters) != 2 || len(stamps[0]) == 0 || !slices.Equal(stamps[0], stamps[1]) {
		t.Errorf("grandmasters %v; stamps, with those of B put right: %v", masters, stamps)
	}
}

func TestChatterAndANewDataSet(t *testing.T) {
	s := parse(t, `
goose: [{name: relay, gocb: G, signals: [door, {name: spare, value: true}], members: door}]
steps:
  - duration: 100ms
  - {duration: 300ms, signals: {door: {chatter: 10, for: 200ms}}}
  - {duration: 100ms, goose: {relay: {confrev: 2, members: [spare, door]}}}`)
	var states []string
	for _, f := range s.Frames() {
		var link frame.Link
		var m goose.Message
		if payload, _ := link.Decode(f.Data); link.EtherType != frame.TypeGOOSE || m.Decode(payload) != nil || m.SqNum > 0 {
			continue
		}
		state := time.Unix(0, m.T.UnixNano()).Sub(s.Start()).Round(time.Millisecond).String() + ":"
		for _, member := range m.Data.Members() {
			on, _ := member.Bool()
			state += map[bool]string{false: "0", true: "1"}[on]
		}
		states = append(states, state)
	}
	if got, want := strings.Join(states, " "), "0s:0 100ms:1 150ms:0 200ms:1 250ms:0 400ms:10"; got != want {
		t.Errorf("the states are %s, want %s", got, want)
	}
}

func TestTroublesThatCannotBePlayedAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"{second_ptp: {}, steps: [{duration: 1s}]}":                                                 "needs a first grandmaster",
		"{ptp: {}, steps: [{duration: 1s, second_ptp: paused}]}":                                    "no second grandmaster",
		"{goose: [{gocb: G, signals: [a]}], steps: [{duration: 1s, goose: {all: {members: [b]}}}]}": `"b" is not one`,
		"{goose: [{gocb: G, signals: [a]}], steps: [{duration: 1s, signals: {a: {chatter: -1}}}]}":  "chatter",
		"steps: [{duration: 1s, publishers: {MU01: {clip: {Ix: 5}}}}]":                              "Ix",
	} {
		if _, err := Parse("test.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", text, err)
		}
	}
}
