package bench

import (
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
	"github.com/svrec/svrec/internal/wire/pcap"
	"github.com/svrec/svrec/sv"
)

// realNoise is about that of the merging unit in sv-abb-with-ptp: the history takes as many bits for it.
const realNoise = "channels: {I: {rms: 400, noise: 1}, In: {rms: 0, noise: 1}, U: {rms: 127000, noise: 14}, Un: {rms: 0, noise: 14}}"

func withHistory(b *testing.B, config string) {
	text, err := os.ReadFile(config)
	testkit.Must(b, err)
	testkit.Must(b, os.WriteFile(config, append(text, "history: {}\n"...), 0o644))
}

func samplesBytes(b *testing.B, out string) (size float64) {
	paths, err := filepath.Glob(filepath.Join(out, "history", "samples", "*", "*"))
	testkit.Must(b, err)
	for _, path := range paths {
		info, err := os.Stat(path)
		testkit.Must(b, err)
		size += float64(info.Size())
	}
	return size
}

func BenchmarkReplayWithHistoryBesideTcpdump(b *testing.B) {
	binary := daemon.Binary(b)
	tcpdump := testkit.Tool(b, "tcpdump")
	w := newWorkloadOf(b, 200, 10*time.Second, realNoise)
	withHistory(b, w.config)
	out := b.TempDir()
	ours, theirs := compare(b, func() cost {
		testkit.Must(b, os.RemoveAll(out))
		return w.run(b, "Nothing started a record", binary, "replay", w.capture, "-c", w.config, "-o", out)
	}, func() cost { return w.run(b, "reading from", tcpdump, "-Z", "root", "-r", w.capture, "-w", os.DevNull) })
	b.ReportMetric(ours.nsPerFrame/theirs.nsPerFrame, "x-tcpdump")
	b.ReportMetric(ours.nsPerFrame, "ns/frame")
	b.ReportMetric(theirs.nsPerFrame, "tcpdump-ns/frame")
	b.ReportMetric(ours.megabytes, "MB")
	b.ReportMetric(samplesBytes(b, out)/float64(w.frames), "bits/value") // a frame has as many values as a byte has bits
}

// BenchmarkHistorySizeBesideFlac counts the whole files of samples, with their headers, marks and events.
func BenchmarkHistorySizeBesideFlac(b *testing.B) {
	for _, name := range []string{"sv-abb-with-ptp.pcapng", "sv-60hz-vlan.cap"} {
		b.Run(name, func(b *testing.B) {
			capture := testkit.Shared(b, "captures", name)
			config := filepath.Join(b.TempDir(), "svrec.yaml")
			testkit.Must(b, os.WriteFile(config, []byte("history: {}"), 0o644))
			for b.Loop() {
				out := b.TempDir()
				daemon.Run(b, "replay", capture, "-c", config, "-o", out)
				raw := rawSamples(b, capture)
				flac := exec.Command(testkit.Tool(b, "flac"), strings.Fields("-8 --silent --stdout --no-padding --no-seektable --force-raw-format "+
					"--endian=little --sign=signed --bps=32 --channels=8 --sample-rate=48000 -")...)
				flac.Stdin = strings.NewReader(string(raw))
				coded, err := flac.Output()
				testkit.Must(b, err)
				b.ReportMetric(samplesBytes(b, out)/float64(len(coded)), "x-flac")
				b.ReportMetric(samplesBytes(b, out)*8/float64(len(raw)/4), "bits/value")
				b.ReportMetric(0, "ns/op")
			}
		})
	}
}

// rawSamples gives the values of a capture's one stream as little-endian int32.
func rawSamples(b *testing.B, path string) (raw []byte) {
	reader, err := pcap.Open(path)
	testkit.Must(b, err)
	defer reader.Close()
	for err == nil {
		var frames []frame.Frame
		frames, err = reader.Read()
		for _, f := range frames {
			var link frame.Link
			var m sv.Message
			if payload, problem := link.Decode(f.Data); problem == nil && link.EtherType == frame.TypeSV && m.Decode(payload) == nil {
				for channel := range 8 {
					value, _ := m.ASDUs[0].Channel(channel)
					raw = binary.LittleEndian.AppendUint32(raw, uint32(value))
				}
			}
		}
	}
	return raw
}
