package codec

import (
	"encoding/binary"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/wire/pcap"
	"github.com/svrec/svrec/sv"
)

// signal is real samples, row by row.
type signal struct {
	values                []int32
	channels, rate, cycle int
}

func capturedSignal(t testing.TB, name string, rate int) signal {
	reader, err := pcap.Open(testkit.Shared(t, "captures", name))
	testkit.Must(t, err)
	defer reader.Close()
	s := signal{channels: 8, rate: rate, cycle: 80}
	for err == nil {
		var frames []frame.Frame
		frames, err = reader.Read()
		for _, f := range frames {
			var link frame.Link
			var m sv.Message
			payload, problem := link.Decode(f.Data)
			if problem != nil || link.EtherType != frame.TypeSV || m.Decode(payload) != nil {
				continue
			}
			for c := range s.channels {
				value, _ := m.ASDUs[0].Channel(c)
				s.values = append(s.values, value)
			}
		}
	}
	return s
}

// faultRecords are the public records of real faults, with their samples a cycle.
var faultRecords = map[string]int{
	"fl-ge-bg-A": 64, "fl-ge-bg-B": 64, "fl-sel421-cag-A": 33, "fl-sel421-cag-B": 33, "fl-rpv-ag-GPS": 256, "fl-rpv-ag-PFL": 256,
	"fl-dfr-cg-A": 256, "fl-dfr-cg-B": 256, "ge-850": 32, "ru-swing": 24, "ru-110kv-backup": 24, "cn-220kv-xtz": 64, "cn-220kv-ygz": 64,
	"sepam-s40": 12, "ion7650": 512,
}

// recordedSignals gives all analog channels of a record, eight at a time, which is the most that flac takes.
func recordedSignals(t testing.TB, name string) (signals []signal) {
	paths, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "comtrade", name), "*.[cC][fF][gG]"))
	reader, err := comtrade.Open(paths[0], comtrade.Options{})
	testkit.Must(t, err)
	defer reader.Close()
	cycle := faultRecords[name]
	for channels := range slices.Chunk(reader.Analogs, 8) {
		signals = append(signals, signal{channels: len(channels), rate: cycle * int(reader.Frequency), cycle: cycle})
	}
	for row := reader.NewRow(); reader.Read(row) == nil; {
		for c, raw := range row.Raw {
			if math.IsNaN(raw) {
				raw = 0
			}
			signals[c/8].values = append(signals[c/8].values, int32(raw))
		}
	}
	return signals
}

// encode codes a second at a time, and returns the bytes.
func (s signal) encode(e *Encoder, memory *Memory, check func(coded []byte, rows []int32, shape Shape)) (size int) {
	var coded []byte
	for rows := range slices.Chunk(s.values, s.rate*s.channels) {
		shape := Shape{Rows: len(rows) / s.channels, Channels: s.channels, Stride: s.channels, Cycle: s.cycle}
		coded = e.Append(coded[:0], rows, shape, memory)
		size += len(coded)
		if check != nil {
			check(coded, rows, shape)
		}
	}
	return size
}

// flac returns the bytes and the CPU time of flac -8, without padding or a seek table.
func (s signal) flac(t testing.TB) (size int, cpu time.Duration) {
	raw, err := binary.Append(nil, binary.LittleEndian, s.values)
	testkit.Must(t, err)
	path := filepath.Join(t.TempDir(), "samples.raw")
	testkit.Must(t, os.WriteFile(path, raw, 0o600))
	arguments := "-8 --silent --stdout --no-padding --no-seektable --force-raw-format --endian=little --sign=signed --bps=32 --sample-rate=48000"
	cmd := exec.Command(testkit.Tool(t, "flac"), append(strings.Fields(arguments), "--channels="+string(rune('0'+s.channels)), path)...)
	coded, err := cmd.Output()
	testkit.Must(t, err)
	return len(coded), cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
}

func sizeBesideFlac(t testing.TB, signals ...signal) float64 {
	var ours, theirs int
	for _, s := range signals {
		ours += s.encode(&Encoder{}, &Memory{}, func(coded []byte, rows []int32, shape Shape) {
			got := make([]int32, len(rows))
			if err := new(Decoder).Decode(got, coded, shape); err != nil || !slices.Equal(got, rows) {
				t.Fatalf("the samples differ; error %v", err)
			}
		})
		size, _ := s.flac(t)
		theirs += size
	}
	return float64(ours) / float64(theirs)
}

func TestRealFaultsComeBackAndTakeNoMoreThanFlac(t *testing.T) {
	for name := range faultRecords {
		ratio := sizeBesideFlac(t, recordedSignals(t, name)...)
		t.Logf("%s: %.3f of flac -8", name, ratio)
		if ratio > 1 {
			t.Errorf("%s takes %.3f of flac's bytes", name, ratio)
		}
	}
}

func processCPU(t testing.TB) time.Duration {
	var usage syscall.Rusage
	testkit.Must(t, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkCodingBesideFlac gives both coders a real stream ten times over, so that flac's start hardly counts.
// Ours begins each time knowing nothing, so it fits its weights far more often than in service.
func BenchmarkCodingBesideFlac(b *testing.B) {
	const repeats = 10
	for name, rate := range map[string]int{"sv-abb-with-ptp.pcapng": 4000, "sv-60hz-vlan.cap": 4800} {
		b.Run(name, func(b *testing.B) {
			s := capturedSignal(b, name, rate)
			long := s
			long.values = slices.Repeat(s.values, repeats)
			var encoder Encoder
			timed := func() time.Duration {
				before := processCPU(b)
				for range repeats {
					s.encode(&encoder, &Memory{}, nil)
				}
				return processCPU(b) - before
			}
			var vector, portable, flac time.Duration
			for b.Loop() {
				vector += timed()
				portably(func() { portable += timed() })
				_, cpu := long.flac(b)
				flac += cpu
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(vector)/float64(b.N*len(long.values)), "ns/value")
			b.ReportMetric(float64(vector)/float64(flac), "x-flac-cpu")
			b.ReportMetric(float64(portable)/float64(flac), "portable-x-flac-cpu")
			b.ReportMetric(sizeBesideFlac(b, s), "x-flac-size")
		})
	}
}
