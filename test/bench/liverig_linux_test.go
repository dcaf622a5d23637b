package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
	"github.com/svrec/svrec/internal/testkit/netns"
)

// liveRig is `svrec run` on the interface "bus" of a namespace, with six start conditions on each of a sender's streams.
type liveRig struct {
	*netns.Namespace
	b        *testing.B
	recorder *daemon.Process
}

func newLiveRig(b *testing.B, sender *liveSender, sections ...string) *liveRig {
	testkit.Root(b)
	r := &liveRig{Namespace: netns.New(b), b: b}
	r.Veth("units", "bus")
	var sources, equipment string
	for _, id := range sender.svIDs {
		sources += fmt.Sprintf("- {name: %s, primary: %[1]s, rate: %d}\n", id, liveRate)
		equipment += fmt.Sprintf("- {name: %s, type: line, kv: 220, voltage: %[1]s, current: %[1]s, "+
			"triggers: {I1>: 1200, I2>: 150, 3I0>: 200, U1<: 100000, U2>: 8000, f>: 50.5}}\n", id)
	}
	config := filepath.Join(b.TempDir(), "svrec.yaml")
	testkit.Must(b, os.WriteFile(config, []byte("data_dir: data\nstation: {frequency: 50}\nhttp: {listen: \"127.0.0.1:8618\"}\n"+
		"capture: {interfaces: [bus]}\nsources:\n"+sources+"equipment:\n"+equipment+strings.Join(sections, "\n")), 0o644))
	r.recorder = daemon.Start(b, r.Namespace, config)
	return r
}

// cpu is the processor time of all a process's threads.
func (r *liveRig) cpu(process *daemon.Process) time.Duration {
	const schedulerClock = 2 // as clock_getcpuclockid(3) names it
	var used unix.Timespec
	testkit.Must(r.b, unix.ClockGettime(int32(^process.PID()<<3|schedulerClock), &used))
	return time.Duration(used.Nano())
}

// liveReading is the recorder's state, with totals since its start.
type liveReading struct {
	frames, dropped, lost, lostRows, records float64
	historyLost, historyKept                 float64 // seconds
	residentMB                               float64 // the ring included
}

// reading must be taken while the sender runs, since silence counts as loss.
func (r *liveRig) reading() liveReading {
	metrics := daemon.Web{Namespace: r.Namespace}.Metrics(r.b)
	sum := func(name string) float64 { return metrics.Sum(r.b, name) }
	return liveReading{
		frames: sum("svrec_interface_frames_total"), dropped: sum("svrec_capture_dropped_frames_total"),
		lost: sum("svrec_sv_lost_samples_total"), lostRows: sum("svrec_record_lost_rows_total"),
		records: sum("svrec_records_total"), residentMB: sum("process_resident_memory_bytes") / 1e6,
		historyLost: metrics["svrec_history_lost_seconds_total"], historyKept: metrics["svrec_history_kept_seconds"],
	}
}

func (r *liveRig) number(pattern, text string) float64 {
	match := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if match == nil {
		r.b.Fatalf("%q lacks %s", text, pattern)
	}
	value, err := strconv.ParseFloat(match[1], 64)
	testkit.Must(r.b, err)
	return value
}
