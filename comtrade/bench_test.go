//go:build unix

package comtrade

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

// benchmarkRecord writes 5 s of 48 analogs and 64 statuses, and returns the CFG's path and the DAT's size.
func benchmarkRecord(b *testing.B, kind DataType) (string, int64) {
	config := &Config{Revision: 2013, Type: kind, Rates: []Rate{{Hz: 4000}}, Analogs: make([]Analog, 48), Statuses: make([]Status, 64)}
	path := filepath.Join(b.TempDir(), "a.cfg")
	file, err := Create(path, config)
	must(b, err)
	row := config.NewRow()
	for n := range 20000 {
		for i := range row.Raw {
			row.Raw[i] = math.Round(30000 * math.Sin(float64(n)*math.Pi/40+float64(i)))
		}
		row.Stamp, row.Status[0] = int64(250*n), uint16(n/1000)
		must(b, file.Write(row))
	}
	must(b, file.Close())
	info, err := os.Stat(sibling(path, ".dat"))
	must(b, err)
	return path, info.Size()
}

// measure adds a rate by CPU time, which other work on the machine does not lower.
func measure(b *testing.B, size int64) (stop func()) {
	seconds := func() float64 {
		var usage syscall.Rusage
		must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
	}
	b.SetBytes(size)
	began := seconds()
	return func() { b.ReportMetric(float64(size)*float64(b.N)/1e6/(seconds()-began), "MB/cpu-s") }
}

func BenchmarkRead(b *testing.B) {
	for _, kind := range []DataType{Binary, Binary32, Float32, ASCII} {
		path, size := benchmarkRecord(b, kind)
		b.Run(string(kind)+"/stream", func(b *testing.B) {
			defer measure(b, size)()
			for b.Loop() {
				reader, err := Open(path, Options{})
				must(b, err)
				for row := reader.NewRow(); err == nil; {
					err = reader.Read(row)
				}
				if reader.Close(); !errors.Is(err, io.EOF) {
					b.Fatal(err)
				}
			}
		})
		b.Run(string(kind)+"/load", func(b *testing.B) {
			defer measure(b, size)()
			for b.Loop() {
				_, err := Load(path, Options{})
				must(b, err)
			}
		})
	}
}

func TestStreamingAllocatesNothingPerRow(t *testing.T) {
	for kind, row := range map[string]string{"ASCII": "0,,1.5,-4,0\r\n", "BINARY": binaryRow(0, missingStamp, 1, 2, 0)} {
		reader, err := NewReader([]byte(cfgText(2013, kind)), bytes.NewReader(bytes.Repeat([]byte(row), 2000)), Options{})
		must(t, err)
		into := reader.NewRow()
		if n := testing.AllocsPerRun(1000, func() { must(t, reader.Read(into)) }); n != 0 {
			t.Errorf("%s: %v allocations a row", kind, n)
		}
	}
}
