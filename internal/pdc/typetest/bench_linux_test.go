package typetest

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc"
	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
	"github.com/svrec/svrec/internal/pdc/soap"
)

const benchSeconds = 20

func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	pdctest.Must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkDelay100 is В.5.1.2 with the archive on.
func BenchmarkDelay100(b *testing.B) {
	for b.Loop() {
		r := &rig{
			streams: 100, instants: benchSeconds * int(rate), format: rectangular, wait: 50 * time.Millisecond, archived: true,
			probes: []probe{{rate: rate, format: rectangular}},
		}
		_, err := runRound(b.Context(), b.TempDir(), []*rig{r})
		pdctest.Must(b, err)
		o := r.registrars[0].outcome()
		if o.distorted > 0 {
			b.Fatalf("%d blocks are distorted", o.distorted)
		}
		b.ReportMetric(o.delay, "ms-mean-delay")
		b.ReportMetric(o.deviation, "ms-deviation")
		b.ReportMetric(float64(o.lost), "blocks-lost")
		b.ReportMetric(float64(o.stalls), "multiplier-stalls")
	}
}

// TestMain lets this binary be the multiplier, so that a benchmark's own CPU time is the concentrator's.
func TestMain(m *testing.M) {
	if os.Getenv("BE_MULTIPLIER") == "" {
		os.Exit(m.Run())
	}
	if err := beMultiplier(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func beMultiplier() error {
	m, err := startMultiplier(1000, rectangular, nil)
	if err != nil {
		return err
	}
	defer m.close()
	fmt.Println(m.server.Address())
	ctx := context.Background()
	if err := await(ctx, m.ready); err != nil {
		return err
	}
	_, _ = fmt.Scanln()
	m.send(ctx, rate.Index(time.Now().UnixNano())+1, benchSeconds*int(rate))
	_, err = io.Copy(io.Discard, os.Stdin)
	return err
}

// BenchmarkLoad1000 takes 1,000 streams over TCP into one output and the archive. Its long wait keeps it a measure of
// work, whatever else the machine does.
func BenchmarkLoad1000(b *testing.B) {
	for b.Loop() {
		child := exec.CommandContext(b.Context(), os.Args[0])
		child.Env, child.Stderr = append(os.Environ(), "BE_MULTIPLIER=1"), os.Stderr
		orders, inErr := child.StdinPipe()
		replies, outErr := child.StdoutPipe()
		pdctest.Must(b, errors.Join(inErr, outErr, child.Start()))
		address, err := bufio.NewReader(replies).ReadString('\n')
		pdctest.Must(b, err)
		c, err := startConcentrator(b.TempDir(), "pdc:\n  archive: {min_free: 0}\n  outputs: [{listen: '127.0.0.1:0', wait: 15s}]\n  inputs:\n"+
			new(rig).inputs(strings.TrimSpace(address), 1, 1000))
		pdctest.Must(b, err)
		pdctest.Eventually(b, "all inputs are known", func() bool { time.Sleep(100 * time.Millisecond); return c.Status().Outputs[0].PMUs == 1000 })
		receiver := pdctest.Dial(b, "tcp", c.Status().Outputs[0].Listen, 1)
		receiver.Command(c37118.SendConfig3, c37118.Start)
		go func() { _, _ = io.Copy(io.Discard, receiver) }()

		before := cpuTime(b)
		fmt.Fprintln(orders)
		time.Sleep(benchSeconds * time.Second)
		var status pdc.Status
		pdctest.Must(b, await(b.Context(), func() bool {
			time.Sleep(200 * time.Millisecond)
			status = c.Status()
			return status.Archive.Rows == 1000*benchSeconds*uint64(rate) && !slices.ContainsFunc(status.Inputs, func(in pdc.InputStatus) bool { return in.Lost > 0 })
		}))
		b.ReportMetric((cpuTime(b)-before).Seconds()/benchSeconds, "cores")
		b.ReportMetric(float64(status.Archive.Rows-status.Outputs[0].Blocks+status.Outputs[0].Absent), "blocks-lost")
		b.ReportMetric(status.Archive.Compression, "x-compression")
		c.Close()
		pdctest.Must(b, errors.Join(orders.Close(), child.Wait()))
	}
}

// BenchmarkHourOf13Signals is the request of В.5.7. Its time and its CPU time include the client's.
func BenchmarkHourOf13Signals(b *testing.B) {
	s, err := stock(b.TempDir(), 1_800_000_000*int64(rate), 3600*int(rate))
	pdctest.Must(b, err)
	defer s.close()
	before := cpuTime(b)
	for b.Loop() {
		archive, err := soap.Client{URL: s.url}.Get(b.Context(), s.query)
		pdctest.Must(b, err)
		size, err := io.Copy(io.Discard, archive.DAT)
		pdctest.Must(b, err)
		b.SetBytes(size)
	}
	b.ReportMetric((cpuTime(b)-before).Seconds()/float64(b.N), "cpu-s/op")
}
