package bench

import (
	"flag"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
	"github.com/svrec/svrec/recorder"
)

var (
	liveDuration   = flag.Duration("live.duration", time.Minute, "how long BenchmarkLiveEndurance runs")
	liveFaultEvery = flag.Duration("live.fault-every", 30*time.Second, "the time between its faults")
	liveTrial      = flag.Duration("live.trial", 10*time.Second, "how long each run of the other live benchmarks lasts")
)

const liveWarmUp = 2 * time.Second

// BenchmarkLiveEndurance records 64 streams, all of which have a fault at once, and keeps their history. It prints its state ten times.
func BenchmarkLiveEndurance(b *testing.B) {
	const readings = 10
	for b.Loop() {
		sender := newLiveSender(b, 64, *liveFaultEvery)
		rig := newLiveRig(b, sender, "history: {max_size: 500MB}")
		stop, began := sender.start(b, rig.Namespace, "units"), time.Now()
		var v liveReading
		var most [2]float64 // memory in each half of the run
		for i := range readings {
			time.Sleep(time.Until(began.Add(*liveDuration * time.Duration(i+1) / readings)))
			v = rig.reading()
			most[2*i/readings] = max(most[2*i/readings], v.residentMB)
			fmt.Fprintf(os.Stderr, "%6s: %.0f frames, %.0f dropped, %.0f samples lost, %.0f records of %d faults, %.0f MB\n",
				time.Since(began).Round(time.Second), v.frames, v.dropped, v.lost, v.records, sender.faults.Load(), v.residentMB)
		}
		b.ReportMetric(100*rig.cpu(rig.recorder).Seconds()/time.Since(began).Seconds(), "%core")
		stop()
		rig.recorder.Stop()
		for unit, value := range map[string]float64{
			"frames": v.frames, "dropped-frames": v.dropped, "lost-samples": v.lost, "lost-rows": v.lostRows,
			"faults": float64(sender.faults.Load()), "records": v.records, "MB-first-half": most[0], "MB-second-half": most[1],
			"history-lost-s": v.historyLost, "history-kept-s": v.historyKept,
			"ms-sender-late": float64(sender.mostLate.Load()) / 1e6, "ns/op": 0,
		} {
			b.ReportMetric(value, unit)
		}
	}
}

// BenchmarkLiveBesideTcpdump gives both the same 48 streams at once. The kernel's filtering and its copying into
// the rings fall to the sender's processor, and count for neither.
func BenchmarkLiveBesideTcpdump(b *testing.B) {
	program := testkit.Tool(b, "tcpdump")
	for b.Loop() {
		sender := newLiveSender(b, 48, 0)
		rig := newLiveRig(b, sender)
		tcpdump := daemon.Launch(b, rig.Command(program, "-i", "bus", "-Z", "root", "-B", "65536", "-w", os.DevNull))
		tcpdump.AwaitLog("listening on", 1)
		stop := sender.start(b, rig.Namespace, "units")
		time.Sleep(liveWarmUp)
		ours, theirs, frames := rig.cpu(rig.recorder), rig.cpu(tcpdump), sender.sent.Load()
		time.Sleep(*liveTrial)
		ours, theirs, frames = rig.cpu(rig.recorder)-ours, rig.cpu(tcpdump)-theirs, sender.sent.Load()-frames
		v := rig.reading()
		stop()
		rig.recorder.Stop()
		tcpdump.Stop()
		for unit, value := range map[string]float64{
			"x-tcpdump": float64(ours) / float64(theirs), "ns/frame": float64(ours) / float64(frames),
			"tcpdump-ns/frame": float64(theirs) / float64(frames), "dropped-frames": v.dropped, "lost-samples": v.lost,
			"tcpdump-dropped-frames": rig.number(`(\d+) packets? dropped by kernel`, tcpdump.Log()), "ns/op": 0,
			"ms-sender-late": float64(sender.mostLate.Load()) / 1e6,
		} {
			b.ReportMetric(value, unit)
		}
	}
}

// BenchmarkLiveMostStreams searches for the most streams that are recorded with no loss, through one fault on all.
func BenchmarkLiveMostStreams(b *testing.B) {
	const first, resolution, most = 32, 4, 2048
	for b.Loop() {
		good, bad, limit, share := 0, most+1, "", 0.0
		for streams := first; bad-good > resolution; streams = min(2*streams, (good+bad)/2) {
			if blamed, used := liveTry(b, streams); blamed == "" {
				good, share = streams, used
			} else {
				bad, limit = streams, blamed
			}
		}
		b.ReportMetric(float64(good), "streams")
		b.ReportMetric(share, "%core")
		b.ReportMetric(0, "ns/op")
		if limit != "" {
			b.Logf("%d streams lose nothing; at %d the limit is the %s", good, bad, limit)
		}
	}
}

// liveTry returns who could not keep up, if anyone, and the recorder's share of a core in per cent.
func liveTry(b *testing.B, streams int) (limit string, share float64) {
	sender := newLiveSender(b, streams, *liveTrial)
	rig := newLiveRig(b, sender)
	stop, began, before := sender.start(b, rig.Namespace, "units"), time.Now(), rig.cpu(rig.recorder)
	time.Sleep(*liveTrial)
	share = 100 * (rig.cpu(rig.recorder) - before).Seconds() / time.Since(began).Seconds()
	late, mostLate := time.Duration(sender.late.Load()), time.Duration(sender.mostLate.Load())
	v := rig.reading()
	stop()
	rig.recorder.Stop()
	switch {
	case v.dropped+v.lostRows > 0:
		limit = "recorder"
	// A sender that falls behind no longer offers the load, even where the recorder follows it.
	case late > recorder.DefaultMaxDelay, mostLate > recorder.DefaultMaxDelay && (v.lost > 0 || v.records == 0):
		limit = "sender"
	case v.lost > 0 || v.records == 0:
		limit = "recorder"
	}
	fmt.Fprintf(os.Stderr, "%4d streams: %.0f dropped, %.0f samples lost, %.0f records, %.0f%% of a core; the sender was up to %v late\n",
		streams, v.dropped, v.lost, v.records, share, mostLate.Round(time.Millisecond))
	return limit, share
}
