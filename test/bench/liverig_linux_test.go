package bench

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/netns"
)

func liveCheck(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

// svrecBinary builds svrec, unless SVREC names one.
func svrecBinary(b *testing.B) string {
	if path := os.Getenv("SVREC"); path != "" {
		return path
	}
	path := filepath.Join(b.TempDir(), "svrec")
	build := exec.Command("go", "build", "-buildvcs=false", "-o", path, "./cmd/svrec")
	build.Dir, build.Stderr = testkit.Project(), os.Stderr
	liveCheck(b, build.Run())
	return path
}

// liveRig is `svrec run` on the interface "bus" of a namespace, with six start conditions on each of a sender's streams.
type liveRig struct {
	*netns.Namespace
	b        *testing.B
	recorder *exec.Cmd
	folder   string
}

func newLiveRig(b *testing.B, binary string, sender *liveSender) *liveRig {
	testkit.Root(b)
	r := &liveRig{Namespace: netns.New(b), b: b, folder: b.TempDir()}
	r.Veth("units", "bus")
	var sources, equipment string
	for _, id := range sender.svIDs {
		sources += fmt.Sprintf("- {name: %s, primary: %[1]s, rate: %d}\n", id, liveRate)
		equipment += fmt.Sprintf("- {name: %s, type: line, kv: 220, voltage: %[1]s, current: %[1]s, "+
			"triggers: {I1>: 1200, I2>: 150, 3I0>: 200, U1<: 100000, U2>: 8000, f>: 50.5}}\n", id)
	}
	config := filepath.Join(r.folder, "svrec.yaml")
	liveCheck(b, os.WriteFile(config, []byte("data_dir: data\nstation: {frequency: 50}\nhttp: {listen: \"127.0.0.1:8618\"}\n"+
		"capture: {interfaces: [bus]}\nsources:\n"+sources+"equipment:\n"+equipment), 0o644))
	r.recorder = r.launch("msg=ready", binary, "run", "-c", config)
	return r
}

// launch starts a program and waits until its standard error says that it is ready.
func (r *liveRig) launch(ready, program string, args ...string) *exec.Cmd {
	log, err := os.Create(r.logOf(program))
	liveCheck(r.b, err)
	defer log.Close()
	cmd := r.Command(program, args...)
	cmd.Stderr = log
	liveCheck(r.b, cmd.Start())
	for deadline := time.Now().Add(time.Minute); !strings.Contains(r.read(log.Name()), ready); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.b.Fatalf("%s did not start: %s", program, r.read(log.Name()))
		}
	}
	return cmd
}

func (r *liveRig) logOf(program string) string {
	return filepath.Join(r.folder, filepath.Base(program)+".log")
}

func (r *liveRig) read(path string) string {
	text, err := os.ReadFile(path)
	liveCheck(r.b, err)
	return string(text)
}

func (r *liveRig) end(cmd *exec.Cmd) {
	liveCheck(r.b, cmd.Process.Signal(syscall.SIGTERM))
	liveCheck(r.b, cmd.Wait())
}

// cpu is the processor time of all a process's threads.
func (r *liveRig) cpu(cmd *exec.Cmd) time.Duration {
	const schedulerClock = 2 // as clock_getcpuclockid(3) names it
	var used unix.Timespec
	liveCheck(r.b, unix.ClockGettime(int32(^cmd.Process.Pid<<3|schedulerClock), &used))
	return time.Duration(used.Nano())
}

// liveReading is the recorder's state, with totals since its start.
type liveReading struct {
	frames, dropped, lost, lostRows, records float64
	residentMB                               float64 // the ring included
}

// reading must be taken while the sender runs, since silence counts as loss.
func (r *liveRig) reading() liveReading {
	var conn net.Conn
	r.Do(func() (err error) {
		conn, err = net.Dial("tcp", "127.0.0.1:8618")
		return err
	})
	defer conn.Close()
	client := http.Client{Transport: &http.Transport{DisableCompression: true,
		DialContext: func(context.Context, string, string) (net.Conn, error) { return conn, nil }}}
	response, err := client.Get("http://127.0.0.1:8618/metrics")
	liveCheck(r.b, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	liveCheck(r.b, err)
	sum := func(name string) (total float64) {
		found := false
		for line := range strings.Lines(string(page)) {
			if strings.HasPrefix(line, name+" ") || strings.HasPrefix(line, name+"{") {
				total, found = total+r.number(`(\S+)\n`, line), true
			}
		}
		if !found {
			r.b.Fatalf("there is no metric %s", name)
		}
		return total
	}
	return liveReading{
		frames: sum("svrec_interface_frames_total"), dropped: sum("svrec_capture_dropped_frames_total"),
		lost: sum("svrec_sv_lost_samples_total"), lostRows: sum("svrec_record_lost_rows_total"),
		records: sum("svrec_records_total"), residentMB: sum("process_resident_memory_bytes") / 1e6,
	}
}

func (r *liveRig) number(pattern, text string) float64 {
	match := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if match == nil {
		r.b.Fatalf("%q lacks %s", text, pattern)
	}
	value, err := strconv.ParseFloat(match[1], 64)
	liveCheck(r.b, err)
	return value
}
