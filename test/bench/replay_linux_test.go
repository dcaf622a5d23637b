// Package bench measures the svrec binary from outside. Its figures are ratios of CPU time within one run.
package bench

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/sim"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
)

// workload is a capture of healthy streams, with a configuration that gives each six start conditions.
type workload struct {
	capture, config string
	frames          int64
}

func newWorkload(b *testing.B, streams int, length time.Duration) workload {
	return newWorkloadOf(b, streams, length, "")
}

// newWorkloadOf takes more keys for the scenario's one step.
func newWorkloadOf(b *testing.B, streams int, length time.Duration, step string) workload {
	dir := b.TempDir()
	w := workload{capture: filepath.Join(dir, "bus.pcap"), config: filepath.Join(dir, "svrec.yaml")}
	scenario, err := sim.Parse("", fmt.Appendf(nil, "publishers: [{svid: MU, count: %d}]\nsteps: [{duration: %v, %s}]", streams, length, step))
	if err == nil {
		w.frames, err = scenario.WriteFiles(b.Context(), w.capture)
	}
	var sources, equipment strings.Builder
	for i := 1; i <= streams; i++ {
		name := fmt.Sprintf("MU%0*d", len(fmt.Sprint(streams)), i)
		fmt.Fprintf(&sources, "  - {name: %[1]s, primary: {svid: %[1]s}, rate: 4000}\n", name)
		fmt.Fprintf(&equipment, "  - {name: %[1]s, voltage: %[1]s, current: %[1]s, triggers: {I1>: 1200, I2>: 150, 3I0>: 200, U1<: 100000, U2>: 8000, f>: 50.5}}\n", name)
	}
	if err == nil {
		err = os.WriteFile(w.config, []byte("station: {frequency: 50}\nsources:\n"+sources.String()+"equipment:\n"+equipment.String()), 0o644)
	}
	if err != nil {
		b.Fatal(err)
	}
	syscall.Sync() // writing back would disturb the measurement
	return w
}

// cost is what one process took.
type cost struct {
	nsPerFrame, megabytes float64
}

func (w workload) run(b *testing.B, expected string, command ...string) cost {
	cmd := exec.CommandContext(b.Context(), command[0], command[1:]...)
	output, err := cmd.CombinedOutput()
	if err != nil || !strings.Contains(string(output), expected) {
		b.Fatalf("%v: %v\n%s", command, err, output)
	}
	state := cmd.ProcessState
	return cost{float64(state.UserTime()+state.SystemTime()) / float64(w.frames), float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1024}
}

func (w workload) replay(b *testing.B, binary string) cost {
	return w.run(b, "Nothing started a record", binary, "replay", w.capture, "-c", w.config, "-o", b.TempDir())
}

// compare runs two things by turns, and returns the median cost of each.
func compare(b *testing.B, first, second func() cost) (_, _ cost) {
	const turns = 5
	var costs [2][]cost
	for b.Loop() {
		for range turns {
			costs[0], costs[1] = append(costs[0], first()), append(costs[1], second())
		}
	}
	for _, c := range costs {
		slices.SortFunc(c, func(x, y cost) int { return int((x.nsPerFrame - y.nsPerFrame) * 1000) })
	}
	b.ReportMetric(0, "ns/op")
	return costs[0][len(costs[0])/2], costs[1][len(costs[1])/2]
}

func BenchmarkReplayBesideTcpdump(b *testing.B) {
	binary := daemon.Binary(b)
	tcpdump := testkit.Tool(b, "tcpdump")
	w := newWorkload(b, 200, 10*time.Second)
	ours, theirs := compare(b, func() cost { return w.replay(b, binary) },
		func() cost { return w.run(b, "reading from", tcpdump, "-Z", "root", "-r", w.capture, "-w", os.DevNull) })
	b.ReportMetric(ours.nsPerFrame/theirs.nsPerFrame, "x-tcpdump")
	b.ReportMetric(ours.nsPerFrame, "ns/frame")
	b.ReportMetric(theirs.nsPerFrame, "tcpdump-ns/frame")
	b.ReportMetric(ours.megabytes, "MB")
}

// BenchmarkReplayBesideBaseline gives one capture to this tree's svrec and to another, by default the last release's.
func BenchmarkReplayBesideBaseline(b *testing.B) {
	binary := daemon.Binary(b)
	baseline := daemon.Baseline(b)
	w := newWorkload(b, 200, 10*time.Second)
	ours, theirs := compare(b, func() cost { return w.replay(b, binary) }, func() cost { return w.replay(b, baseline) })
	b.ReportMetric(ours.nsPerFrame/theirs.nsPerFrame, "x-baseline")
	b.ReportMetric(ours.megabytes/theirs.megabytes, "x-baseline-memory")
	b.ReportMetric(ours.nsPerFrame, "ns/frame")
	b.ReportMetric(theirs.nsPerFrame, "baseline-ns/frame")
}

func BenchmarkReplayTenTimesTheStreams(b *testing.B) {
	binary := daemon.Binary(b)
	few := newWorkload(b, 200, 5*time.Second)
	many := newWorkload(b, 2000, 5*time.Second)
	small, large := compare(b, func() cost { return few.replay(b, binary) }, func() cost { return many.replay(b, binary) })
	b.ReportMetric(large.nsPerFrame/small.nsPerFrame, "x-200-streams")
	b.ReportMetric(large.nsPerFrame, "ns/frame")
	b.ReportMetric(large.megabytes, "MB")
}

func BenchmarkReplayTenTimesAsLong(b *testing.B) {
	binary := daemon.Binary(b)
	brief := newWorkload(b, 200, 2*time.Second)
	long := newWorkload(b, 200, 20*time.Second)
	small, large := compare(b, func() cost { return brief.replay(b, binary) }, func() cost { return long.replay(b, binary) })
	b.ReportMetric(large.megabytes/small.megabytes, "x-memory")
	b.ReportMetric(large.megabytes, "MB")
}
