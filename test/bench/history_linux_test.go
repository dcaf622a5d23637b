package bench

import (
	"bytes"
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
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

// realFaults are the public records of real faults.
var realFaults = strings.Fields(`fl-ge-bg-A fl-ge-bg-B fl-sel421-cag-A fl-sel421-cag-B fl-rpv-ag-GPS fl-rpv-ag-PFL fl-dfr-cg-A fl-dfr-cg-B
	ge-850 ru-swing ru-110kv-backup cn-220kv-xtz cn-220kv-ygz sepam-s40 ion7650`)

// BenchmarkHistorySizeBesideFlac counts the whole files of samples, with their headers, marks and events.
// The test set makes a capture of each fault record.
func BenchmarkHistorySizeBesideFlac(b *testing.B) {
	for _, name := range []string{"sv-abb-with-ptp.pcapng", "sv-60hz-vlan.cap"} {
		b.Run(name, func(b *testing.B) { compareSizes(b, testkit.Shared(b, "captures", name)) })
	}
	for _, name := range realFaults {
		b.Run(name, func(b *testing.B) {
			records, _ := filepath.Glob(filepath.Join(testkit.Shared(b, "comtrade", name), "*.[cC][fF][gG]"))
			capture := filepath.Join(b.TempDir(), "fault.pcap")
			daemon.Run(b, "simulate", records[0], "-o", capture)
			compareSizes(b, capture)
		})
	}
}

func compareSizes(b *testing.B, capture string) {
	config := filepath.Join(b.TempDir(), "svrec.yaml")
	testkit.Must(b, os.WriteFile(config, []byte("history: {}"), 0o644))
	for b.Loop() {
		out := b.TempDir()
		daemon.Run(b, "replay", capture, "-c", config, "-o", out)
		var flacBytes, values float64
		for set, raw := range rawSamples(b, capture) {
			flac := exec.Command(testkit.Tool(b, "flac"), strings.Fields("-8 --silent --stdout --no-padding --no-seektable --force-raw-format "+
				"--endian=little --sign=signed --bps=32 --sample-rate=48000 - --channels="+strconv.Itoa(set.channels))...)
			flac.Stdin = bytes.NewReader(raw)
			coded, err := flac.Output()
			testkit.Must(b, err)
			flacBytes += float64(len(coded))
			values += float64(len(raw) / 4)
		}
		b.ReportMetric(samplesBytes(b, out)/flacBytes, "x-flac")
		b.ReportMetric(samplesBytes(b, out)*8/values, "bits/value")
		b.ReportMetric(0, "ns/op")
	}
}

// channelSet is up to flacChannels of a stream.
type channelSet struct {
	svID            string
	first, channels int
}

const flacChannels = 8

// rawSamples gives the values of a capture's streams as little-endian int32.
func rawSamples(b *testing.B, path string) map[channelSet][]byte {
	reader, err := pcap.Open(path)
	testkit.Must(b, err)
	defer reader.Close()
	raw := map[channelSet][]byte{}
	for err == nil {
		var frames []frame.Frame
		frames, err = reader.Read()
		for _, f := range frames {
			var link frame.Link
			var m sv.Message
			if payload, problem := link.Decode(f.Data); problem == nil && link.EtherType == frame.TypeSV && m.Decode(payload) == nil {
				for i := range m.ASDUs {
					appendSample(raw, &m.ASDUs[i])
				}
			}
		}
	}
	return raw
}

func appendSample(raw map[channelSet][]byte, a *sv.ASDU) {
	for first := 0; first < a.Channels(); first += flacChannels {
		set := channelSet{string(a.SVID), first, min(flacChannels, a.Channels()-first)}
		for channel := range set.channels {
			value, _ := a.Channel(first + channel)
			raw[set] = binary.LittleEndian.AppendUint32(raw[set], uint32(value))
		}
	}
}
