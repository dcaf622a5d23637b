package pcap_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/wiretest"
	"github.com/svrec/svrec/internal/wire/pcap"
)

const epoch = 1_700_000_000_000_000_000

// someFrames are of every length modulo 4, at whole microseconds.
func someFrames(count int) (frames []frame.Frame) {
	for i := range count {
		link := frame.Link{Src: frame.MAC{2, 0, 0, 0, byte(i >> 8), byte(i)}, EtherType: 0x88B5}
		frames = append(frames, frame.Frame{Data: link.Append(nil, bytes.Repeat([]byte{byte(i)}, 60+i%150)), Time: epoch + int64(i)*250_000})
	}
	return frames
}

func encode(t testing.TB, ng bool, frames []frame.Frame, ports ...string) []byte {
	t.Helper()
	var file bytes.Buffer
	w := pcap.NewWriter(&file)
	if ng {
		w = pcap.NewNGWriter(&file, ports, "a comment")
	}
	for _, f := range frames {
		must(t, w.Write(f))
	}
	must(t, w.Flush())
	return file.Bytes()
}

var must = testkit.Must

func save(t testing.TB, data []byte) string {
	path := filepath.Join(t.TempDir(), "capture")
	must(t, os.WriteFile(path, data, 0o600))
	return path
}

func zipped(data []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(data)
	w.Close()
	return packed.Bytes()
}

type result struct {
	frames   []frame.Frame
	ports    []string
	warnings string
	err      error
}

func read(source io.Reader) result {
	r, err := pcap.NewReader("x", source)
	if err != nil {
		return result{err: err}
	}
	frames, err := wiretest.Drain(r)
	return result{frames, r.Ports(), strings.Join(r.Warnings(), "\n"), err}
}

func sameFrames(a, b []frame.Frame) bool {
	return slices.EqualFunc(a, b, func(a, b frame.Frame) bool {
		return a.Time == b.Time && a.Port == b.Port && bytes.Equal(a.Data, b.Data)
	})
}

func (r result) require(t *testing.T, name string, frames []frame.Frame, warning string) {
	t.Helper()
	if r.err != nil || !sameFrames(r.frames, frames) || !strings.Contains(r.warnings, warning) || (warning == "") != (r.warnings == "") {
		t.Errorf("%s: got %d frames, want %d; same: %v; warnings %q; %v", name, len(r.frames), len(frames), sameFrames(r.frames, frames), r.warnings, r.err)
	}
}

func TestFilesOfOtherWriters(t *testing.T) {
	t.Parallel()
	frames := someFrames(5000) // several blocks
	frames[7].Time -= 5e9
	var micro bytes.Buffer
	w := pcapgo.NewWriter(&micro)
	must(t, w.WriteFileHeader(65535, layers.LinkTypeEthernet))
	for _, f := range frames {
		must(t, w.WritePacket(gopacket.CaptureInfo{Timestamp: time.Unix(0, f.Time), CaptureLength: len(f.Data), Length: len(f.Data)}, f.Data))
	}
	files := map[string][]byte{"gopacket": micro.Bytes()}
	for _, format := range []string{"nsecpcap", "pcapng"} {
		converted, err := exec.Command(testkit.Tool(t, "editcap"), "-F", format, save(t, micro.Bytes()), "-").Output()
		must(t, err)
		files[format] = converted
	}
	for name, file := range files {
		read(bytes.NewReader(file)).require(t, name, frames, "")
		read(iotest.OneByteReader(bytes.NewReader(file))).require(t, name+" from a slow pipe", frames, "")
		read(iotest.DataErrReader(bytes.NewReader(zipped(file)))).require(t, name+" gzipped", frames, "")
	}
}

func TestPublicPcapngReadsAsInGopacket(t *testing.T) {
	path := testkit.Shared(t, "captures", "sv-abb-with-ptp.pcapng")
	file, err := os.ReadFile(path)
	must(t, err)
	theirs, err := pcapgo.NewNgReader(bytes.NewReader(file), pcapgo.DefaultNgReaderOptions)
	must(t, err)
	var want []frame.Frame
	for {
		data, info, err := theirs.ReadPacketData()
		if errors.Is(err, io.EOF) {
			break
		}
		must(t, err)
		want = append(want, frame.Frame{Data: data, Time: info.Timestamp.UnixNano()})
	}
	read(bytes.NewReader(file)).require(t, path, want, "")
}

func TestTsharkReadsOurPcapng(t *testing.T) {
	t.Parallel()
	frames, ports := someFrames(8), []string{"eth1", "lan b"}
	for i := range frames {
		frames[i].Port, frames[i].Time = uint8(i%2), frames[i].Time+123
	}
	file := encode(t, true, frames, ports...)
	var want []string
	for _, f := range frames {
		want = append(want, fmt.Sprintf("%d.%09d %v %d %s", f.Time/1e9, f.Time%1e9, frame.MAC(f.Data[6:]), len(f.Data), ports[f.Port]))
	}
	wiretest.SameLines(t, wiretest.Tshark(t, save(t, file), wiretest.Clean, "frame.time_epoch", "eth.src", "frame.len", "frame.interface_name"), want)
	got := read(bytes.NewReader(slices.Concat(file, file))) // two sections
	got.require(t, "concatenated", slices.Concat(frames, frames), "")
	wiretest.SameLines(t, got.ports, []string{"x:eth1", "x:lan b"})
}

func TestInterfacesOutOfOrderAreWarnedOf(t *testing.T) {
	frames := someFrames(2)
	frames[1].Port, frames[1].Time = 1, epoch-250e6
	read(bytes.NewReader(encode(t, true, frames, "a", "b"))).require(t, "two interfaces", frames, "250ms out of order")
}

func TestWriterRefusesWhatACaptureCannotHold(t *testing.T) {
	for _, f := range []frame.Frame{{}, {Data: []byte{1}, Time: -1}, {Data: []byte{1}, Time: 5e18}, {Data: []byte{1}, Port: 1}} {
		if pcap.NewNGWriter(io.Discard, nil, "").Write(f) == nil {
			t.Errorf("%+v was written", f)
		}
	}
}

// bigEndianNG has one frame, at the given ticks of an interface with the given options, after other blocks.
func bigEndianNG(options string, ticks uint64, others ...[]byte) []byte {
	return slices.Concat(
		block(0x0A0D0D0A, wiretest.Hex("1A2B3C4D 0001 0000 FFFFFFFFFFFFFFFF")),
		block(1, wiretest.Hex("0001 0000 0000FFFF"+options)),
		slices.Concat(others...),
		block(6, wiretest.Hex(fmt.Sprintf("00000000 %016X 00000004 00000004 01020304", ticks))),
	)
}

func block(kind uint32, body []byte) []byte {
	size := binary.BigEndian.AppendUint32(nil, uint32(len(body)+12))
	return slices.Concat(binary.BigEndian.AppendUint32(nil, kind), size, body, size)
}

var oddFiles = []struct {
	name    string
	file    []byte
	time    int64 // of the one frame, or 0 for none
	warning string
}{
	{"big-endian pcap", wiretest.Hex("A1B2C3D4 0002 0004 0000000000000000 0000FFFF 00000001 00000005 00000007 00000004 00000004 01020304"), 5_000_007_000, ""},
	{"a fraction over a second", wiretest.Hex("A1B2C3D4 0002 0004 0000000000000000 0000FFFF 00000001 00000005 001E8480 00000004 00000004 01020304"), 7e9, ""},
	{"a short snapshot", wiretest.Hex("A1B23C4D 0002 0004 0000000000000000 00000004 00000001 00000005 00000007 00000004 00000080 01020304"), 5_000_000_007, "snapshot length"},
	{"no frames", wiretest.Hex("A1B23C4D 0002 0004 0000000000000000 00000004 00000001"), 0, ""},
	{"microseconds by default", bigEndianNG("", 1_500_000), 1_500_000_000, ""},
	{"a binary resolution", bigEndianNG("0009 0001 94000000", 1_700_000_000<<20|1<<19|1), epoch + 500_000_953, ""},
	{"picoseconds and an offset", bigEndianNG("0009 0001 0C000000 000E 0008 000000006553F100", 2_000_000_001_999), epoch + 2_000_000_001, ""},
	{"an impossible resolution", bigEndianNG("0009 0001 C0000000", 5), 0, "no usable timestamp"},
	{"a time past 2106", bigEndianNG("", 1<<63), 0, "no usable timestamp"},
	{"a simple packet block", bigEndianNG("", 1, block(3, wiretest.Hex("00000004 01020304"))), 1000, "1 frames have no usable timestamp"},
	{"a frame of another link type", bigEndianNG("", 1, block(1, wiretest.Hex("0069 0000 0000FFFF")), block(6, wiretest.Hex("00000001 0000000000000001 00000000 00000000"))), 1000, "link type 105"},
	{"an unknown interface", bigEndianNG("", 1, block(6, wiretest.Hex("00000009 0000000000000001 00000000 00000000"))), 1000, "damaged in 1 place"},
	{"damage that looks like a large block", bigEndianNG("", 1, wiretest.Hex("12345678 0FFFFFF0 00000000")), 1000, "damaged in 1 place"},
	{"a block that claims 4 GB", bigEndianNG("", 1, wiretest.Hex("00000006 FFFFFFF0 00000000")), 1000, "damaged in 1 place"},
}

func TestOddFiles(t *testing.T) {
	for _, c := range oddFiles {
		var want []frame.Frame
		if c.time != 0 {
			want = []frame.Frame{{Data: []byte{1, 2, 3, 4}, Time: c.time}}
		}
		read(bytes.NewReader(c.file)).require(t, c.name, want, c.warning)
	}
	large := bigEndianNG("", 1, block(10, make([]byte, 2<<20)))
	read(bytes.NewReader(large)).require(t, "a large block of no interest", []frame.Frame{{Data: []byte{1, 2, 3, 4}, Time: 1000}}, "")
}

func TestACutCaptureGivesItsWholeFrames(t *testing.T) {
	frames := someFrames(3)
	for _, ng := range []bool{false, true} {
		file, two := encode(t, ng, frames), len(encode(t, ng, frames[:2]))
		for size := two + 1; size < len(file); size++ {
			read(bytes.NewReader(file[:size])).require(t, fmt.Sprint("cut at ", size), frames[:2], "cut off")
		}
	}
	frames = someFrames(20000)
	packed := zipped(encode(t, false, frames))
	got := read(bytes.NewReader(packed[:len(packed)*3/4]))
	got.require(t, "cut gzip", frames[:max(len(got.frames), len(frames)/2)], "cut off")
	packed[len(packed)-6]++
	read(bytes.NewReader(packed)).require(t, "wrong gzip checksum", frames, "compressed data is damaged")
}

func TestReadingResumesAfterDamage(t *testing.T) {
	frames := someFrames(4000)
	for _, ng := range []bool{false, true} {
		for _, fill := range []byte{0x00, 0xFF, 0x5A} {
			file := encode(t, ng, frames)
			from, to := len(encode(t, ng, frames[:1000])), len(encode(t, ng, frames[:3000]))-9
			copy(file[from:], bytes.Repeat([]byte{fill}, to-from))
			read(bytes.NewReader(file)).require(t, fmt.Sprintf("pcapng %v, filled with %X", ng, fill),
				slices.Concat(frames[:1000], frames[3000:]), fmt.Sprintf("1 place(s), first at byte %d; %d bytes", from, to+9-from))
		}
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	good := encode(t, false, someFrames(1))
	radio := bytes.Clone(good)
	radio[20] = 105
	for cause, paths := range map[string][]string{
		"is empty":                  {save(t, nil)},
		"not a pcap or pcapng":      {save(t, good), save(t, []byte("station: {}\n"))},
		"packed with zip":           {save(t, []byte("PK\x03\x04"))},
		"within its file header":    {save(t, good[:10])},
		"gzip header is damaged":    {save(t, []byte{0x1F, 0x8B, 0})},
		"link type 105":             {save(t, radio)},
		"pcapng version 2":          {save(t, block(0x0A0D0D0A, wiretest.Hex("1A2B3C4D 0002 0000 FFFFFFFFFFFFFFFF")))},
		"more than 4096 interfaces": {save(t, bigEndianNG("", 1, bytes.Repeat(block(1, make([]byte, 8)), 4096)))},
		"is a folder":               {t.TempDir()},
		"no such file":              {filepath.Join(t.TempDir(), "absent")},
		"(-) can be read only once": {"-", "-"},
	} {
		last := paths[len(paths)-1]
		if _, err := pcap.Open(paths...); err == nil || !strings.Contains(err.Error(), cause) || !strings.Contains(err.Error(), last) {
			t.Errorf("got %v, want %q and the file's name", err, cause)
		}
	}
	broken := errors.New("bad sector")
	if got := read(io.MultiReader(bytes.NewReader(good), iotest.ErrReader(broken))); !errors.Is(got.err, broken) || len(got.frames) != 1 {
		t.Errorf("got %d frames and %v", len(got.frames), got.err)
	}
}

func TestFilesAndStandardInputMergeByTime(t *testing.T) {
	frames := someFrames(9000)
	var parts [3][]frame.Frame
	for i := range frames {
		frames[i].Port = uint8(i % 7 % 3 * min(1, i/2000))
		parts[frames[i].Port] = append(parts[frames[i].Port], frame.Frame{Data: frames[i].Data, Time: frames[i].Time})
	}
	input, err := os.Open(save(t, encode(t, false, parts[2])))
	must(t, err)
	defer func(was *os.File) { os.Stdin = was; input.Close() }(os.Stdin)
	os.Stdin = input

	paths := []string{save(t, encode(t, true, parts[0])), save(t, zipped(encode(t, false, parts[1]))), pcap.Stdin}
	r, err := pcap.Open(paths...)
	must(t, err)
	defer r.Close()
	got, err := wiretest.Drain(r)
	if done, total := r.Progress(); err != nil || !sameFrames(got, frames) || done != total || total == 0 {
		t.Errorf("got %d frames, %d of %d bytes, %v", len(got), done, total, err)
	}
	wiretest.SameLines(t, r.Ports(), []string{paths[0], paths[1], "standard input"})
}

func TestFilesWhoseOneClockStepsBackMergeInTheirTrueOrder(t *testing.T) {
	frames := someFrames(9000)
	start := frames[0].Time
	var parts [2][]frame.Frame
	for i := range frames {
		frames[i].Time = start + int64(i)*int64(time.Millisecond)
		if i > 5000 {
			frames[i].Time -= int64(2 * time.Second)
		}
		frames[i].Port = uint8(i % 2)
		parts[i%2] = append(parts[i%2], frame.Frame{Data: frames[i].Data, Time: frames[i].Time})
	}
	r, err := pcap.Open(save(t, encode(t, false, parts[0])), save(t, encode(t, false, parts[1])))
	must(t, err)
	defer r.Close()
	if got, err := wiretest.Drain(r); err != nil || !sameFrames(got, frames) {
		t.Errorf("got %d frames in another order, %v", len(got), err)
	}
}

func TestReadingAllocatesNothing(t *testing.T) {
	frames := someFrames(20000)
	for _, ng := range []bool{false, true} {
		r, err := pcap.NewReader("x", bytes.NewReader(encode(t, ng, frames)))
		must(t, err)
		if n := testing.AllocsPerRun(10, func() { _, err = r.Read() }); n != 0 || err != nil {
			t.Errorf("%v allocations, %v", n, err)
		}
	}
}

// FuzzReader holds that a file reads the same however its bytes are split among reads.
func FuzzReader(f *testing.F) {
	for _, c := range oddFiles {
		f.Add(c.file)
	}
	for _, link := range []uint16{1, 113, 276} {
		file := encode(f, false, someFrames(2))
		binary.LittleEndian.PutUint16(file[20:], link)
		f.Add(file)
	}
	f.Add(zipped(encode(f, true, someFrames(2), "eth1")))
	f.Fuzz(func(t *testing.T, file []byte) {
		whole, split := read(bytes.NewReader(file)), read(iotest.OneByteReader(bytes.NewReader(file)))
		if whole.err == nil && split.err == nil && !sameFrames(whole.frames, split.frames) {
			t.Fatalf("%d frames at once, %d by bytes", len(whole.frames), len(split.frames))
		}
		for _, got := range whole.frames {
			if got.Time < 0 || int(got.Port) >= len(whole.ports) {
				t.Fatalf("time %d, port %d of %d", got.Time, got.Port, len(whole.ports))
			}
		}
	})
}

// BenchmarkRead gives the cost of a frame from a file in the page cache, beside gopacket's.
func BenchmarkRead(b *testing.B) {
	const count = 200_000
	frames := someFrames(count)
	run := func(name string, ng bool, drain func(io.Reader) int) {
		b.Run(name, func(b *testing.B) {
			path := save(b, encode(b, ng, frames))
			for b.Loop() {
				file, err := os.Open(path)
				must(b, err)
				if n := drain(file); n != count {
					b.Fatalf("read %d frames", n)
				}
				file.Close()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*count), "ns/frame")
		})
	}
	ours := func(file io.Reader) (n int) {
		for r, err := pcap.NewReader("x", file); err == nil; {
			var batch []frame.Frame
			batch, err = r.Read()
			n += len(batch)
		}
		return n
	}
	run("pcap", false, ours)
	run("pcapng", true, ours)
	run("gopacket", false, func(file io.Reader) (n int) {
		for r, err := pcapgo.NewReader(file); err == nil; n++ {
			_, _, err = r.ZeroCopyReadPacketData()
		}
		return n - 1
	})
}
