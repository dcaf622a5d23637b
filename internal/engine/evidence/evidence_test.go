package evidence

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/testkit/wiretest"
	"github.com/svrec/svrec/recorder"
)

const epoch = 1_700_000_000_000_000_000

var failure = recorder.Event{Time: time.Unix(0, epoch), Kind: recorder.SourceFailed, Source: "../line1", Reason: "continuity"}

// bus feeds a Keeper numbered frames, one a millisecond, on two ports in turn.
type bus struct {
	*Keeper
	t    *testing.T
	dir  string
	log  bytes.Buffer
	sent int
	step int64         // of the capture clock
	disk chan struct{} // holds the writer up until it is closed
}

func newBus(t *testing.T, dir, settings string) *bus {
	cfg, err := config.Parse("", fmt.Appendf(nil, "evidence: {dir: %q, %s}", dir, settings))
	if err != nil {
		t.Fatal(err)
	}
	b := &bus{t: t, dir: dir, disk: make(chan struct{})}
	b.Keeper = New(cfg, func() []string { <-b.disk; return []string{"eth1", "eth2"} }, slog.New(slog.NewTextHandler(&b.log, nil)))
	return b
}

// until feeds the frames up to and including a number.
func (b *bus) until(last int) {
	var batch []frame.Frame
	for ; b.sent <= last; b.sent++ {
		link := frame.Link{EtherType: 0x88B5}
		data := link.Append(nil, binary.BigEndian.AppendUint32(make([]byte, 100), uint32(b.sent)))
		batch = append(batch, frame.Frame{Data: data, Time: epoch + int64(b.sent)*1e6 + b.step, Port: uint8(b.sent % 2)})
	}
	b.Add(batch)
}

func (b *bus) files() []string {
	paths, _ := filepath.Glob(filepath.Join(b.dir, "2*"))
	return paths
}

// finish lists each file's name and its runs of consecutive frames.
func (b *bus) finish() (kept []string) {
	close(b.disk)
	b.Close()
	for _, path := range b.files() {
		line, last := strings.TrimPrefix(filepath.Base(path), "20231114T"), -2
		for _, f := range wiretest.Read(b.t, path) {
			number := int(binary.BigEndian.Uint32(f.Data[114:]))
			if int(f.Port) != number%2 {
				b.t.Errorf("frame %d is on port %d", number, f.Port)
			}
			if number != last+1 {
				line += strings.TrimPrefix(fmt.Sprintf("%d %d-", last, number), "-2")
			}
			last = number
		}
		kept = append(kept, fmt.Sprint(line, last))
	}
	return kept
}

func TestFailuresKeepTheFramesAroundThem(t *testing.T) {
	b := newBus(t, t.TempDir(), "on: failure")
	b.until(5000)
	b.OnEvent(failure)
	b.until(5500)
	b.OnEvent(recorder.Event{Kind: recorder.Switchover, Reason: "validity"}) // stretches the first
	b.until(12000)
	b.OnEvent(recorder.Event{Kind: recorder.Switchover, Reason: "restored"})
	b.Sink(nowhere{}).Begin(recorder.Header{}).End(recorder.Summary{})
	b.until(20000)
	b.OnEvent(recorder.Event{Kind: recorder.GooseExpired})
	b.until(20300) // and the service stops
	wiretest.SameLines(t, b.finish(), []string{"221323.000Z-source_failed.pcapng 3000-6500", "221338.000Z-goose_expired.pcapng 18000-20300"})
	wiretest.SameLines(t, wiretest.Tshark(t, b.files()[0], wiretest.Clean+" && frame.number <= 2", "frame.interface_name", "frame.time_epoch"),
		[]string{"eth1 1700000003.000000000", "eth2 1700000003.001000000"})
}

type nowhere struct{ recorder.Writer }

func (nowhere) Begin(recorder.Header) recorder.Writer { return nowhere{} }
func (nowhere) End(recorder.Summary)                  {}

func TestARecordIsKeptToItsEndThroughAClockStep(t *testing.T) {
	b := newBus(t, t.TempDir(), "pre: 0s, post: 100ms")
	b.until(5000)
	sink := b.Sink(nowhere{})
	record, sibling := sink.Begin(recorder.Header{}), sink.Begin(recorder.Header{})
	b.until(7000)
	record.End(recorder.Summary{})
	b.step = -3600e9
	b.until(9000)
	sibling.End(recorder.Summary{})
	b.until(15000)
	// Before the trigger: record.pre, max_delay and a second to settle.
	wiretest.SameLines(t, b.finish(), []string{"221323.750Z-record.pcapng 3750-9100"})
}

func TestASilentBusStillGetsItsFile(t *testing.T) {
	b := newBus(t, t.TempDir(), "post: 0s")
	defer b.Close()
	close(b.disk)
	b.until(100)
	b.OnEvent(failure)
	for deadline := time.Now().Add(time.Minute); len(b.files()) == 0; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("no file")
		}
	}
	if frames := wiretest.Read(t, b.files()...); len(frames) != 101 {
		t.Errorf("got %d frames", len(frames))
	}
}

func TestMissingFramesAreSaid(t *testing.T) {
	for cause, failAt := range map[string]int{"from before the event": 30000, "the disk was too slow": 1000} {
		b := newBus(t, t.TempDir(), "buffer: 1MiB, pre: 20s, post: 60s")
		b.until(failAt)
		b.OnEvent(failure)
		if failAt == 1000 {
			b.disk <- struct{}{} // the file has begun
			b.until(30000)       // at once, so the ring laps the writer
		}
		kept := b.finish()
		if len(kept) != 1 || !strings.Contains(kept[0], "-incomplete.pcapng") || !strings.HasSuffix(kept[0], "-30000") || !strings.Contains(b.log.String(), cause) {
			t.Errorf("got %q and the log %s", kept, &b.log)
		}
	}
}

func TestTheQuotaDeletesOnlyOurOldestFiles(t *testing.T) {
	dir := t.TempDir()
	foreign := filepath.Join(dir, "10231114T000000.000Z-record (for the report).pcapng")
	if err := os.WriteFile(foreign, make([]byte, 2e6), 0o600); err != nil {
		t.Fatal(err)
	}
	b := newBus(t, dir, "max_size: 1MB, pre: 0s, post: 0s")
	for i := range 100 { // more than may wait
		b.until(i * 300)
		b.OnEvent(failure)
	}
	kept := b.finish()
	var size int64
	for _, path := range b.files() {
		info, _ := os.Stat(path)
		size += info.Size()
	}
	if size > 1e6 || size < 5e5 || !strings.HasSuffix(kept[len(kept)-1], "-29700") || !durable.Exists(foreign) {
		t.Errorf("%d bytes in %q", size, kept)
	}
}

func TestAFileLeftOpenByACrashIsPublished(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{".open-20231114T000000.000Z-record", "20231114T000000.000Z-record-incomplete.pcapng"} {
		if err := os.Rename(wiretest.Write(t, make([]byte, 118)), filepath.Join(dir, name)); err != nil {
			t.Fatal(err)
		}
	}
	wiretest.SameLines(t, newBus(t, dir, "").finish(), []string{"000000.000Z-record-incomplete-2.pcapng 0-0", "000000.000Z-record-incomplete.pcapng 0-0"})
}

func TestTheKeeperOfAReloadLeavesItsForerunnersFileAlone(t *testing.T) {
	shared := folder{t.TempDir(), 1 << 20}
	const name = "20231114T000000.000Z-record"
	file, err := shared.create(name)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	if _, err := file.WriteString("frames"); err != nil {
		t.Fatal(err)
	}
	if kept := newBus(t, shared.path, "").finish(); len(kept) != 0 {
		t.Errorf("the new Keeper published %q", kept)
	}
	if path, err := shared.publish(name, true); err != nil || filepath.Base(path) != name+extension {
		t.Errorf("the file became %q: %v", path, err)
	}
}

func TestAnUnwritableFolderIsLoggedAndStopsNothing(t *testing.T) {
	b := newBus(t, filepath.Join(wiretest.Write(t), "below-a-file"), "")
	b.until(100)
	b.OnEvent(failure)
	b.until(5000)
	if kept := b.finish(); len(kept) != 0 || strings.Count(b.log.String(), "could not be kept") != 1 {
		t.Errorf("got %q and the log %s", kept, &b.log)
	}
}

func TestOffByDefault(t *testing.T) {
	k := New(config.Default(), nil, nil)
	k.Add([]frame.Frame{{}})
	k.OnEvent(failure)
	if k.Close(); k != nil || k.Sink(nowhere{}) != (nowhere{}) {
		t.Error("frames are kept with no evidence section")
	}
}
