package e2e

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
	"github.com/svrec/svrec/internal/testkit/wiretest"
	"github.com/svrec/svrec/recorder"
)

// replayed is the JSON of replay and streams.
type replayed struct {
	Records []struct {
		Path    string
		Trigger time.Time
		Causes  []struct{ Equipment, Condition string }
	}
	Streams []recorder.StreamState
	Events  []recorder.Event
	Paths   []recorder.PathState
	Nodes   []recorder.NodeState
	Clock   recorder.ClockState
}

func parseReplayed(t *testing.T, text string) (r replayed) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &r); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return r
}

func replayJSON(t *testing.T, args ...string) replayed {
	t.Helper()
	return parseReplayed(t, svrec(t, append([]string{"replay", "--json", "-o", t.TempDir()}, args...)...))
}

// file returns one of the files of the only record.
func (r replayed) file(t *testing.T, extension string) []byte {
	t.Helper()
	if len(r.Records) != 1 {
		t.Fatalf("%d records, want 1", len(r.Records))
	}
	data, err := os.ReadFile(strings.TrimSuffix(r.Records[0].Path, ".cfg") + extension)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// wireRows reads a BINARY32 record's own integers, with no help from our reader, in the order of the data set.
func wireRows(t *testing.T, r replayed) (rows []string) {
	cfg := strings.Split(string(r.file(t, ".cfg")), "\r\n")
	var all, analogs, statuses int
	if _, err := fmt.Sscanf(cfg[1], "%d,%dA,%dD", &all, &analogs, &statuses); err != nil {
		t.Fatal(err)
	}
	for row := range slices.Chunk(r.file(t, ".dat"), 8+4*analogs+(statuses+15)/16*2) {
		values := make([]string, analogs)
		for column := range analogs {
			fields, member := strings.Split(cfg[2+column], ","), column
			if i := slices.Index(strings.Fields("AA BA CA NA AV BV CV NV"), fields[2]+fields[4]); i >= 0 {
				member = i
			}
			values[member] = strconv.Itoa(int(int32(binary.LittleEndian.Uint32(row[8+4*column:]))))
		}
		rows = append(rows, strings.Join(values, ","))
	}
	return rows
}

func TestPublicCapturesGiveTsharksSamples(t *testing.T) {
	for name, rate := range map[string]int{
		"sv-fault-ab.pcap": 4000, "sv-abb-with-ptp.pcapng": 4000, "sv-60hz-vlan.cap": 4800,
		"sv-12-channels.pcap": 4000,
		// One cycle each, sent at a hundred frames a second, shows no rate.
		"sv-gap.pcap": 0, "sv-validity.pcap": 0,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := testkit.Shared(t, "captures", name)
			decoded := wiretest.Tshark(t, path, "sv", "sv.smpCnt", "sv.meas_value")
			var want []string
			last := -1
			for _, line := range decoded {
				counter, values, _ := strings.Cut(line, " ")
				count, _ := strconv.Atoi(counter)
				for last >= 0 && (last+1)%cmp.Or(rate, 4000) != count {
					want, last = append(want, strings.Repeat(",-2147483648", strings.Count(values, ",")+1)[1:]), last+1
				}
				want, last = append(want, values), count
			}
			r := replayJSON(t, path, "--all")
			wiretest.SameLines(t, wireRows(t, r), want)
			if s := r.Streams[0]; s.Rate != rate || int(s.Samples) != len(decoded) || int(s.Lost) != len(want)-len(decoded) {
				t.Errorf("%+v", s)
			}
		})
	}
}

func TestOnlyThePublicFaultStartsARecord(t *testing.T) {
	for _, healthy := range []string{"sv-abb-with-ptp.pcapng", "sv-60hz-vlan.cap"} {
		if r := replayJSON(t, testkit.Shared(t, "captures", healthy)); len(r.Records) != 0 || len(r.Streams) != 1 {
			t.Errorf("%s: %+v", healthy, r.Records)
		}
	}
	path := testkit.Shared(t, "captures", "sv-fault-ab.pcap")
	r := replayJSON(t, path)
	whole, err := comtrade.Load(replayJSON(t, path, "--all").Records[0].Path, comtrade.Options{})
	if err != nil || len(r.Records) != 1 {
		t.Fatalf("%v, %d records", err, len(r.Records))
	}
	const inception = 1225 // the frame, by SOURCES.md
	if wait := r.Records[0].Trigger.Sub(whole.Start) - inception*time.Second/4000; wait < -2*time.Millisecond || wait > 20*time.Millisecond {
		t.Errorf("the trigger comes %v after the fault", wait)
	}
}

func TestPublicPRPAndHSRCapturesAreReadAsTsharkReadsThem(t *testing.T) {
	for protocol, names := range map[string][2]string{"PRP": {"prp-lan-a.pcap", "prp-lan-b.pcap"}, "HSR": {"hsr-port-a.pcap", "hsr-port-b.pcap"}} {
		paths := []string{testkit.Shared(t, "captures", names[0]), testkit.Shared(t, "captures", names[1])}
		r := parseReplayed(t, svrec(t, "streams", "--json", paths[0], paths[1]))
		var got, want []string
		for _, path := range paths {
			for _, node := range wiretest.Tshark(t, path, "hsr_prp_supervision", "hsr_prp_supervision.source_mac_address") {
				want = append(want, path+" "+node)
			}
			for _, node := range r.Nodes {
				for name, frames := range node.Frames {
					if strings.HasPrefix(name, path) && node.Type == protocol {
						got = append(got, slices.Repeat([]string{path + " " + node.MAC}, int(frames))...)
					}
				}
			}
		}
		slices.Sort(got)
		slices.Sort(want)
		wiretest.SameLines(t, got, want)
		if r.Clock.UTCOffset != 37 || slices.ContainsFunc(r.Paths, func(p recorder.PathState) bool { return p.WrongLAN > 0 || !p.Up }) {
			t.Errorf("%+v; %+v", r.Clock, r.Paths)
		}
	}
}

func TestEveryWayInGivesTheSameRecord(t *testing.T) {
	dir, config := t.TempDir(), testkit.Project("examples", "demo.yaml")
	in := func(name string) string { return filepath.Join(dir, name) }
	svrec(t, "simulate", "lan-cut", "-o", in("both.pcapng"))
	svrec(t, "simulate", "lan-cut", "-o", in("a.pcap"), "-o", in("b.pcap.gz"))
	want := replayJSON(t, "-c", config, in("both.pcapng")).file(t, ".dat")

	if !bytes.Equal(replayJSON(t, "-c", config, in("b.pcap.gz"), in("a.pcap")).file(t, ".dat"), want) {
		t.Error("two captures give another record")
	}
	capture, err := os.ReadFile(in("both.pcapng"))
	var zipped bytes.Buffer
	zipper := gzip.NewWriter(&zipped)
	if _, zipErr := zipper.Write(capture); err != nil || zipErr != nil || zipper.Close() != nil {
		t.Fatal(err, zipErr)
	}
	piped := daemon.Attempt(t, zipped.Bytes(), "replay", "-", "-c", config, "--json", "-o", t.TempDir())
	if !bytes.Equal(parseReplayed(t, piped.Stdout).file(t, ".dat"), want) {
		t.Error("standard input gives another record")
	}
	cut := daemon.Attempt(t, capture[:len(capture)-30], "replay", "-", "-c", config, "--json", "-o", t.TempDir())
	if !bytes.Equal(parseReplayed(t, cut.Stdout).file(t, ".dat"), want) || cut.Code != 0 || !strings.Contains(cut.Stderr, "warning") {
		t.Errorf("a capture cut off in a frame: exit code %d, %s", cut.Code, cut.Stderr)
	}
}

func TestTheCapturesOfTestdataGiveTheirRecords(t *testing.T) {
	captures, _ := filepath.Glob(testkit.Project("testdata", "pcap", "*.gz"))
	for _, capture := range captures {
		r := replayJSON(t, capture, "--all")
		if record, err := comtrade.Load(r.Records[0].Path, comtrade.Options{}); err != nil || len(record.Warnings) > 0 || len(r.Records) != 1 {
			t.Errorf("%s: %d records; %v", capture, len(r.Records), err)
		}
	}
	if len(captures) == 0 {
		t.Error("there are no captures")
	}
}

func TestReplayNamesWhatIsWrong(t *testing.T) {
	capture := simulated(t, "no-backup")
	for _, c := range []struct {
		args []string
		code int
		says string
	}{
		{[]string{"replay", capture}, 2, "--output"},
		{[]string{"replay", "absent.pcap", "-o", t.TempDir()}, 1, "absent.pcap"},
		{[]string{"replay", writeFile(t, "notes.pcap", strings.Repeat("no capture ", 9)), "-o", t.TempDir()}, 1, "notes.pcap"},
		{[]string{"replay", capture, "-o", capture}, 1, "folder"},
		{[]string{"replay", capture, "-o", t.TempDir(), "-c", writeFile(t, "c.yaml", "\nsorces: []")}, 2, "c.yaml:2"},
		{[]string{"replay", capture, "-o", t.TempDir(), "-c", writeFile(t, "c.yaml", "sources: [{name: a, primary: MU09}]")}, 0, "MU09 was never seen"},
		{[]string{"check", "-c", "absent.yaml"}, 2, "absent.yaml"},
		{[]string{"streams"}, 2, "-i IFACE"},
	} {
		if result := daemon.Attempt(t, nil, c.args...); result.Code != c.code || !strings.Contains(result.Stderr, c.says) {
			t.Errorf("%q: exit code %d, %s", c.args, result.Code, result.Stderr)
		}
	}
}
