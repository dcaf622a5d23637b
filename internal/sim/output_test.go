package sim

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/wire/pcap"
)

var update = flag.Bool("update", false, "write the captures in testdata/pcap again")

func readCapture(t *testing.T, path string) (frames []frame.Frame) {
	t.Helper()
	reader, err := pcap.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	for batch, err := reader.Read(); err == nil; batch, err = reader.Read() {
		for _, f := range batch {
			f.Data = bytes.Clone(f.Data)
			frames = append(frames, f)
		}
	}
	return frames
}

func TestStoredCapturesAreWhatTheirScenariosMake(t *testing.T) {
	paths, _ := filepath.Glob(testkit.Project("testdata", "pcap", "*.yaml"))
	if len(paths) == 0 {
		t.Fatal("found no scenarios")
	}
	for _, path := range paths {
		s, err := Load(path)
		if err != nil {
			t.Fatal(err)
		}
		capture := strings.TrimSuffix(path, ".yaml") + ".pcapng.gz"
		if *update {
			if _, err := s.WriteFiles(t.Context(), capture); err != nil {
				t.Fatal(err)
			}
		}
		stored, made := readCapture(t, capture), s.Frames()
		if len(stored) != len(made) {
			t.Fatalf("%s has %d frames, and its scenario makes %d", capture, len(stored), len(made))
		}
		unlike := 0
		for i, f := range made {
			if f.Time != stored[i].Time || f.Port != stored[i].Port || !bytes.Equal(f.Data, stored[i].Data) {
				unlike++
			}
		}
		// Processors that fuse multiplication and addition may round a rare sample the other way.
		if unlike > len(made)/1000 {
			t.Errorf("%s differs from its scenario in %d frames; if that is meant, run this test with -update", capture, unlike)
		}
	}
}

func TestEachLANCanHaveItsFile(t *testing.T) {
	s := parse(t, "network: mirror\nsteps: [{duration: 10ms, lans: {B: {cut: true, after: 6ms}}}]")
	a, b := filepath.Join(t.TempDir(), "a.pcap"), filepath.Join(t.TempDir(), "b.pcapng")
	if n, err := s.WriteFiles(t.Context(), a, b); err != nil || n != 60 || len(readCapture(t, a)) != 40 || len(readCapture(t, b)) != 20 {
		t.Errorf("%d frames, %v", n, err)
	}
}

func TestAnUnfinishedFileIsRemoved(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	path := filepath.Join(t.TempDir(), "a.pcap")
	_, err := parse(t, "steps: [{duration: 1h}]").WriteFiles(ctx, path)
	if _, gone := os.Stat(path); !errors.Is(err, context.Canceled) || !errors.Is(gone, fs.ErrNotExist) {
		t.Errorf("writing gives %v, and the file %v", err, gone)
	}
}

type portFunc func([][]byte) error

func (p portFunc) Send(frames [][]byte) error { return p(frames) }

func TestSendKeepsOrderAndIsNeverEarly(t *testing.T) {
	s := parse(t, everyKind+"network: prp")
	s.MoveAfter(time.Now())
	var due [2][]frame.Frame
	for _, f := range s.Frames() {
		due[f.Port] = append(due[f.Port], f)
	}
	total := len(due[0]) + len(due[1])
	port := func(lan int) Port {
		return portFunc(func(frames [][]byte) error {
			for _, data := range frames {
				// The margin allows for slewing of the host's clock.
				if next := due[lan][0]; !bytes.Equal(data, next.Data) || time.Now().UnixNano() < next.Time-int64(time.Millisecond) {
					return errors.New("a frame is early or out of turn")
				}
				due[lan] = due[lan][1:]
			}
			return nil
		})
	}
	if sent, err := s.Send(t.Context(), port(0), port(1)); err != nil || sent.Frames != int64(total) || len(due[0])+len(due[1]) > 0 {
		t.Errorf("sent %d frames of %d: %v", sent.Frames, total, err)
	}
}

func TestSendStopsWhenAsked(t *testing.T) {
	s := parse(t, "steps: [{duration: 100h}]")
	s.MoveAfter(time.Now().Add(-time.Second))
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := s.Send(ctx, portFunc(func([][]byte) error { cancel(); return nil })); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupt gives %v", err)
	}
	if _, err := s.Send(t.Context(), portFunc(func([][]byte) error { return fs.ErrClosed })); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("a failed port gives %v", err)
	}
}

func TestSimulateMarksEvenBrokenFrames(t *testing.T) {
	s := parse(t, everyKind+"  - {duration: 10ms, publishers: {all: {broken: 1, simulate: false}}, goose: {all: {broken: 1}}, signals: {trip: false}}")
	s.Simulate, s.NoPTP = true, true
	for _, f := range s.Frames() {
		var link frame.Link
		if payload, _ := link.Decode(f.Data); link.EtherType == frame.TypePTP || payload[4]&0x80 == 0 {
			t.Fatalf("a real device could take this for real: %x", f.Data)
		}
	}
}
