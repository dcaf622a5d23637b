package align_test

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/engine"
	"github.com/svrec/svrec/internal/engine/align"
	"github.com/svrec/svrec/internal/sim"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/wire/pcap"
	"github.com/svrec/svrec/recorder"
)

const ms = time.Millisecond

// twoLANs has a fault at 1.2 s, in which each LAN has a gap of its own.
const twoLANs = `
network: %s
%s
steps:
  - {duration: 1200ms, lans: {A: {clock_error: %v}, B: {clock_error: %v}}, channels: {I: {noise: %d}}}
  - {duration: 50ms, channels: {I: {rms: 5000, for: 100ms}}, lans: {A: {cut: true, after: 10ms, for: 20ms}}}
  - {duration: 750ms, lans: {B: {cut: true, for: 20ms}}}`

func scenario(t *testing.T, text string, args ...any) *sim.Scenario {
	t.Helper()
	s, err := sim.Parse("", fmt.Appendf(nil, text, args...))
	testkit.Must(t, err)
	return s
}

func write(t *testing.T, s *sim.Scenario, names ...string) (paths []string) {
	t.Helper()
	dir := t.TempDir()
	for _, name := range names {
		paths = append(paths, filepath.Join(dir, name))
	}
	_, err := s.WriteFiles(t.Context(), paths...)
	testkit.Must(t, err)
	return paths
}

// rotate cuts each LAN's frames into files at the same times of their own clocks. LAN A's files come first.
func rotate(t *testing.T, s *sim.Scenario, every time.Duration) (paths []string) {
	t.Helper()
	dir := t.TempDir()
	files := map[string][]frame.Frame{}
	for _, f := range s.Frames() {
		path := filepath.Join(dir, fmt.Sprint("ab"[f.Port:f.Port+1], f.Time/int64(every), ".pcap"))
		f.Port = 0
		files[path] = append(files[path], f)
	}
	for path, frames := range files {
		file, err := os.Create(path)
		testkit.Must(t, err)
		w := pcap.NewWriter(file)
		for _, f := range frames {
			testkit.Must(t, w.Write(f))
		}
		testkit.Must(t, w.Flush())
		testkit.Must(t, file.Close())
		paths = append(paths, path)
	}
	slices.Sort(paths)
	return paths
}

func find(t *testing.T, paths ...string) align.Clocks {
	t.Helper()
	clocks, err := align.Find(t.Context(), paths, 25*ms)
	testkit.Must(t, err)
	return clocks
}

func TestAnyOffsetIsFoundInEitherOrder(t *testing.T) {
	t.Parallel()
	for _, kind := range []struct {
		network string
		noise   int
	}{{"mirror", 0}, {"mirror", 2}, {"prp", 0}} {
		for _, offset := range []time.Duration{0, 80 * ms, -700 * ms, time.Second, -1300 * ms, 5 * time.Second, -8760 * time.Hour} {
			paths := write(t, scenario(t, twoLANs, kind.network, "", time.Duration(0), offset, kind.noise), "a.pcap", "b.pcap")
			a, b := paths[0], paths[1]
			wantDoubt := time.Duration(0)
			if offset%time.Second == 0 {
				wantDoubt = offset.Abs()
			}
			for _, order := range [][]string{{a, b}, {b, a}} {
				clocks := find(t, order...)
				kept := a
				if wantDoubt > 0 {
					kept = order[0]
				}
				if clocks.Ahead[b]-clocks.Ahead[a] != offset || clocks.Ahead[kept] != 0 || clocks.Doubt != wantDoubt || (len(clocks.Warnings) == 1) != (offset != 0) {
					t.Errorf("%+v, %v: %+v", kind, offset, clocks)
				}
			}
		}
	}
}

func TestPTPTellsWhichClockIsRight(t *testing.T) {
	paths := write(t, scenario(t, twoLANs, "prp", "ptp: {}", -2*time.Second, time.Duration(0), 0), "a.pcap", "b.pcap")
	if clocks := find(t, paths...); clocks.Ahead[paths[0]] != -2*time.Second || clocks.Doubt != 0 || !strings.Contains(clocks.Warnings[0], "2s behind") {
		t.Errorf("%+v", clocks)
	}
}

func TestACaptureThatLacksTheWholeFaultIsPlacedByItsGap(t *testing.T) {
	paths := write(t, scenario(t, `
network: mirror
steps:
  - {duration: 1500ms, lans: {B: {clock_error: 1s}}}
  - {duration: 1500ms, channels: {I: {rms: 5000, for: 100ms}}, lans: {B: {cut: true, for: 150ms}}}`), "a.pcap", "b.pcap")
	if clocks := find(t, paths...); clocks.Ahead[paths[1]] != time.Second {
		t.Errorf("%+v", clocks)
	}
}

func TestRotatedFilesAreNeverFolded(t *testing.T) {
	t.Parallel()
	const step = "{duration: 1s, channels: {I: {rms: 5000, after: 300ms, for: 100ms}}}"
	for _, text := range []string{
		"{repeat: 4, steps: [{duration: 1s}]}",
		"{repeat: 4, steps: [" + step + "]}",
		"{repeat: 4, network: mirror, steps: [" + step + "]}",
		"{repeat: 4, network: prp, steps: [" + step + "]}",
	} {
		for _, every := range []time.Duration{700 * ms, time.Second, 2 * time.Second} {
			if clocks := find(t, rotate(t, scenario(t, "%s", text), every)...); clocks.Ahead != nil || len(clocks.Warnings) > 0 {
				t.Errorf("%s, every %v: %q", text, every, clocks.Warnings)
			}
		}
	}
	steady := rotate(t, scenario(t, "steps: [{duration: 4s}]"), time.Second)
	if clocks := find(t, steady[0], steady[2]); clocks.Ahead != nil {
		t.Errorf("with a file left out: %q", clocks.Warnings)
	}
}

func TestTwoSeriesOfRotatedFiles(t *testing.T) {
	paths := rotate(t, scenario(t, twoLANs, "mirror", "", time.Duration(0), 300*ms, 2), time.Second)
	clocks := find(t, paths...)
	for _, path := range paths {
		if want := map[byte]time.Duration{'b': 300 * ms}[filepath.Base(path)[0]]; clocks.Ahead[path] != want {
			t.Errorf("%s is %v ahead, want %v", path, clocks.Ahead[path], want)
		}
	}
}

func TestABusTooLargeToKeepWhole(t *testing.T) {
	t.Parallel()
	paths := write(t, scenario(t, twoLANs, "mirror", "publishers: [{svid: MU, count: 20}]", time.Duration(0), 3*time.Second, 0), "a.pcap", "b.pcap")
	if clocks := find(t, paths...); clocks.Ahead[paths[1]] != 3*time.Second {
		t.Errorf("%+v", clocks)
	}
}

type record struct {
	recorder.Header
	recorder.Summary
	analog []int32
}

type sink struct{ records []*record }

func (s *sink) Begin(h recorder.Header) recorder.Writer {
	s.records = append(s.records, &record{Header: h})
	return s.records[len(s.records)-1]
}

func (r *record) Write(b *recorder.Block)   { r.analog = append(r.analog, b.Analog...) }
func (r *record) Progress(recorder.Summary) {}
func (r *record) End(s recorder.Summary)    { r.Summary = s }

func TestReplayGivesOneTrueRecord(t *testing.T) {
	t.Parallel()
	for _, names := range [][]string{{"a.pcap", "b.pcap.gz"}, {"both.pcapng"}} {
		for _, offset := range []time.Duration{time.Second, -400 * ms, time.Hour} {
			s := scenario(t, twoLANs, "mirror", "", time.Duration(0), offset, 0)
			var made sink
			outcome, err := engine.Replay(t.Context(), config.Default(), write(t, s, names...), engine.ReplayOptions{Sink: &made})
			testkit.Must(t, err)
			if len(made.records) != 1 || len(outcome.Warnings) != 1 || outcome.Streams[0].Lost != 0 || len(outcome.Paths) != 2 {
				t.Fatalf("%v, %v: %d records, %d lost, %+v, %q", names, offset, len(made.records), outcome.Streams[0].Lost, outcome.Paths, outcome.Warnings)
			}
			r := made.records[0]
			// A whole second of difference shows in no sample, so either clock may be the wrong one.
			if offset%time.Second == 0 && r.TimeQuality == 0 {
				t.Errorf("%v, %v: tmq_code is 0", names, offset)
			}
			ia := slices.IndexFunc(r.Analogs, func(a recorder.Analog) bool { return a.Quantity == recorder.Current && a.Phase == "A" })
			for row := range int(r.Rows) {
				at := r.Start.Add(time.Duration(row) * time.Second / 4000)
				if r.analog[row*len(r.Analogs)+ia] != s.Sample("MU01", at)[0] {
					t.Fatalf("%v, %v: row %d is not the sample of %v", names, offset, row, at)
				}
			}
		}
	}
}

func TestInterfacesThatAreWrittenInTurnsArePutInOrder(t *testing.T) {
	t.Parallel()
	s := scenario(t, `
network: mirror
publishers: [{svid: MU01, lan: A}, {svid: MU02, lan: B}]
steps: [{duration: 1200ms}, {duration: 800ms, channels: {I: {rms: 5000, for: 100ms}}}]`)
	frames := s.Frames()
	const turn = int64(250 * ms)
	slices.SortStableFunc(frames, func(a, b frame.Frame) int {
		return cmp.Or(cmp.Compare(a.Time/turn, b.Time/turn), cmp.Compare(a.Port, b.Port))
	})
	path := filepath.Join(t.TempDir(), "dumpcap.pcapng")
	file, err := os.Create(path)
	testkit.Must(t, err)
	w := pcap.NewNGWriter(file, []string{"eth1", "eth2"}, "")
	for _, f := range frames {
		testkit.Must(t, w.Write(f))
	}
	testkit.Must(t, w.Flush())
	testkit.Must(t, file.Close())

	var made sink
	outcome, err := engine.Replay(t.Context(), config.Default(), []string{path}, engine.ReplayOptions{Sink: &made})
	testkit.Must(t, err)
	if len(made.records) != 1 || made.records[0].TimeQuality != 0 || len(outcome.Warnings) != 0 || len(outcome.Streams) != 2 {
		t.Fatalf("%d records, %q", len(made.records), outcome.Warnings)
	}
	for _, stream := range outcome.Streams {
		if stream.Samples != 8000 || stream.Lost != 0 {
			t.Errorf("%+v", stream)
		}
	}
}

func TestAStepOfOneCaptureIsTakenOut(t *testing.T) {
	t.Parallel()
	const stepping = `
network: mirror
steps:
  - {duration: %v, channels: {I: {noise: 2}}}
  - {duration: %v, lans: {B: {clock_error: %v}}}
  - {duration: 100ms, channels: {I: {rms: 5000, for: 100ms}}, lans: {A: {cut: true, after: 10ms, for: 20ms}}}
  - {duration: 700ms}`
	for _, step := range []time.Duration{-time.Second, 80 * ms, time.Hour} {
		for _, at := range []time.Duration{300 * ms, 1490 * ms} {
			s := scenario(t, stepping, at, 1500*ms-at, step)
			paths := write(t, s, "a.pcap", "b.pcap")
			for _, order := range [][]string{paths, {paths[1], paths[0]}} {
				var made sink
				outcome, err := engine.Replay(t.Context(), config.Default(), order, engine.ReplayOptions{Sink: &made})
				testkit.Must(t, err)
				if len(made.records) != 1 || len(outcome.Warnings) != 1 || !strings.Contains(outcome.Warnings[0], "b.pcap steps by "+step.String()) {
					t.Fatalf("%v at %v: %d records, %q", step, at, len(made.records), outcome.Warnings)
				}
				r := made.records[0]
				if wait := r.Trigger.Sub(s.Start()) - 1500*ms; wait < 0 || wait > 20*ms || r.TimeQuality != 0 || outcome.Streams[0].Lost != 0 {
					t.Errorf("%v at %v: started %v after the fault, tmq_code %X, %d lost", step, at, wait, r.TimeQuality, outcome.Streams[0].Lost)
				}
			}
		}
	}
}

func TestClocksThatBothStepLeaveDoubt(t *testing.T) {
	t.Parallel()
	const bothStep = `
network: mirror
steps:
  - {duration: 400ms, channels: {I: {noise: 2}}}
  - {duration: 400ms, lans: {A: {clock_error: 2300ms}}}
  - {duration: 600ms, lans: {B: {clock_error: -4100ms}}}`
	if clocks := find(t, write(t, scenario(t, bothStep), "a.pcap", "b.pcap")...); clocks.Doubt < 4*time.Second {
		t.Errorf("%+v", clocks)
	}
}
