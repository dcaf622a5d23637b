package archive

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
)

const step = int64(20 * time.Millisecond)

// start lies two seconds before a full hour.
var (
	start = time.Date(2026, 3, 15, 11, 59, 58, 0, time.UTC).UnixNano()
	roomy = Limits{Keep: time.Hour, MaxSize: 1 << 30}
)

func started(t testing.TB, dir string, o Options) *Archive {
	a, err := Open(dir)
	pdctest.Must(t, err)
	if o.Failed == nil {
		o.Failed = func(err error) { t.Error(err) }
	}
	o.Removed = func(int, int64, bool) {}
	pdctest.Must(t, a.Start(o))
	return a
}

// write adds frames whose voltage is their number, with a chunk for each 50.
func write(a *Archive, feed *Feed, config *c37118.Config, from, to int) {
	for n := from; n < to; n++ {
		if feed.Add(pdctest.Sample(config, start+int64(n)*step, float64(n), 0)); n%50 == 49 {
			a.Flush()
		}
	}
}

// stored returns the numbers of the frames in a folder, having checked each against its time.
func stored(t testing.TB, dir string) (numbers []int, damage []error) {
	a, err := Open(dir)
	pdctest.Must(t, err)
	for _, track := range a.Select(0, math.MaxInt64/2, func(err error) { damage = append(damage, err) }) {
		track.Load()
		track.Read(0, math.MaxInt64, func(at int64, _ uint8, block []byte) {
			var v c37118.Values
			if track.PMU.Decode(block, &v); v.Analogs[0] != float64((at-start)/step) {
				t.Fatalf("the frame of %v holds %v", time.Unix(0, at), v.Analogs[0])
			}
			numbers = append(numbers, int(v.Analogs[0]))
		})
	}
	return numbers, damage
}

func files(t testing.TB, dir string) []string {
	paths, err := filepath.Glob(filepath.Join(dir, "*", "*"+extension))
	pdctest.Must(t, err)
	return paths
}

func TestAnyBytesComeBackExactly(t *testing.T) {
	config, parent := pdctest.Config(1, 2), t.TempDir()
	size := config.PMUs[0].Size()
	rapid.Check(t, func(r *rapid.T) {
		dir, err := os.MkdirTemp(parent, "")
		pdctest.Must(t, err)
		a := &Archive{dir: dir, options: Options{Limits: roomy}}
		feed := a.Feed("../ПС 1", 0)
		var want, got [2][]string
		for range rapid.IntRange(1, 8).Draw(r, "frames") {
			s := c37118.Sample{
				Config: config, Time: start + rapid.Int64Range(0, 4e9).Draw(r, "time"), Quality: rapid.Byte().Draw(r, "quality"),
				Body: rapid.SliceOfN(rapid.Byte(), 2*size, 2*size).Draw(r, "body"),
			}
			feed.Add(s)
			for i := range want {
				want[i] = append(want[i], fmt.Sprintf("%d %d %x", s.Time, s.Quality, s.Body[i*size:][:size]))
			}
		}
		for i, track := range a.Select(start, start+5e9, func(err error) { r.Fatal(err) }) {
			track.Load()
			track.Read(start, start+5e9, func(at int64, quality uint8, block []byte) {
				got[i] = append(got[i], fmt.Sprintf("%d %d %x", at, quality, block))
			})
		}
		for i := range want {
			if !slices.Equal(slices.Sorted(slices.Values(got[i])), slices.Sorted(slices.Values(want[i]))) || len(files(t, dir)) < 2 {
				r.Fatalf("PMU %d: wrote %v, read %v", i, want[i], got[i])
			}
		}
	})
}

func TestDamageCostsOneChunkAtMost(t *testing.T) {
	dir := t.TempDir()
	a := started(t, dir, Options{Limits: roomy})
	write(a, a.Feed("pmu", 0), pdctest.Config(1), 100, 300)
	a.Close()
	path := files(t, dir)[0]
	whole, err := os.ReadFile(path)
	pdctest.Must(t, err)
	for at := 0; at < len(whole); at += 11 {
		damaged := slices.Clone(whole)
		damaged[at] ^= 0x10
		pdctest.Must(t, os.WriteFile(path, damaged, 0o600))
		numbers, damage := stored(t, dir)
		if len(numbers) < 150 || len(numbers) < 200 && (len(damage) == 0 || !errors.As(damage[0], new(*CorruptionError))) {
			t.Fatalf("byte %d of %d is damaged: %d frames are left, with the reports %v", at, len(whole), len(numbers), damage)
		}
		pdctest.Must(t, os.WriteFile(path, whole[:at], 0o600))
		if numbers, damage := stored(t, dir); damage != nil || len(numbers) > 0 && numbers[len(numbers)-1] != 99+len(numbers) {
			t.Fatalf("cut at %d: %d frames, %v", at, len(numbers), damage)
		}
	}
}

func TestLaterFormatIsNamedNotMisread(t *testing.T) {
	data := record{kind: chunkRecord}.append(nil)
	data[3]++
	if _, err := parseRecord(data); err == nil || !strings.Contains(err.Error(), "format version 2") {
		t.Errorf("got %v", err)
	}
}

// TestFirstFormatStaysReadable opens files that the first release wrote.
func TestFirstFormatStaysReadable(t *testing.T) {
	if numbers, damage := stored(t, "testdata/v1"); len(numbers) != 150 || damage != nil {
		t.Errorf("%d frames, %v", len(numbers), damage)
	}
}

func TestKillLosesNothingThatWasFlushed(t *testing.T) {
	if dir := os.Getenv("ARCHIVE_TO_WRITE"); dir != "" {
		a, config := started(t, dir, Options{Limits: roomy}), pdctest.Config(1)
		for feed, n := a.Feed("pmu", 0), 0; n < 1e6; n += 50 {
			write(a, feed, config, n, n+50)
			fmt.Println(n + 50)
		}
		return
	}
	dir := t.TempDir()
	writer := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	writer.Env = append(os.Environ(), "ARCHIVE_TO_WRITE="+dir)
	out, err := writer.StdoutPipe()
	pdctest.Must(t, errors.Join(err, writer.Start()))
	for lines := bufio.NewScanner(out); lines.Scan() && lines.Text() != "2000"; {
		continue
	}
	pdctest.Must(t, writer.Process.Kill())
	_ = writer.Wait()
	before, damage := stored(t, dir)
	if len(before) < 2000 || before[len(before)-1] != len(before)-1 || damage != nil {
		t.Fatalf("%d frames are left, %v", len(before), damage)
	}
	a := started(t, dir, Options{Limits: roomy})
	write(a, a.Feed("pmu", 0), pdctest.Config(1), len(before), len(before)+100)
	a.Close()
	if after, damage := stored(t, dir); len(after) != len(before)+100 || damage != nil {
		t.Errorf("%d frames after the restart, want %d; %v", len(after), len(before)+100, damage)
	}
}

func TestRetention(t *testing.T) {
	dir := t.TempDir()
	a := &Archive{dir: dir, options: Options{Limits: Limits{Keep: time.Hour, MaxSize: 40_000}, Removed: func(int, int64, bool) {}}}
	write(a, a.Feed("pmu", 0), pdctest.Config(1), 0, 10000)
	a.trim()
	numbers, _ := stored(t, dir)
	if size := a.Stats().Bytes; size > 40_000 || size < 30_000 || numbers[0] == 0 || numbers[0]+len(numbers) != 10000 {
		t.Errorf("by size: %d bytes hold %d frames from number %d", size, len(numbers), numbers[0])
	}
	a.options.MinFree = 100
	if gone, forDisk := a.expired(time.Now(), 99); len(gone) != 1 || !forDisk {
		t.Errorf("for the disk: %d files go", len(gone))
	}
	if gone, _ := a.expired(time.Now().Add(50*time.Minute), 100); len(gone) != 0 {
		t.Errorf("%d files go before their time", len(gone))
	}
	if a.expired(time.Now().Add(61*time.Minute), 100); a.Stats().Files != 0 {
		t.Errorf("by age: %d files stay", a.Stats().Files)
	}
}

func TestFailureToWriteIsCountedAndPasses(t *testing.T) {
	dir, reports := t.TempDir(), make(chan error, 4)
	obstacle := filepath.Join(dir, folderName("pmu", 1))
	pdctest.Must(t, os.WriteFile(obstacle, nil, 0o600))
	a, config := started(t, dir, Options{Limits: roomy, Failed: func(err error) { reports <- err }}), pdctest.Config(1)
	feed := a.Feed("pmu", 0)
	write(a, feed, config, 0, 50)
	pdctest.Must(t, os.Remove(obstacle))
	write(a, feed, config, 50, 100)
	a.Close()
	if numbers, _ := stored(t, dir); <-reports == nil || <-reports != nil || a.Stats().Dropped != 50 || len(numbers) != 50 {
		t.Errorf("%+v, %d frames", a.Stats(), len(numbers))
	}
}

// FuzzFile seals the fuzzed payloads with right checksums, so that they reach the code behind the check.
func FuzzFile(f *testing.F) {
	config := pdctest.Config(1)
	description, _ := describe("pmu", 0, 50, &config.PMUs[0])
	body := pdctest.Sample(config, 0, 1, 0).Body
	chunk := new(scratch).chunk(&batch{config, []int64{5}, []uint8{0}, body}, 0, len(body))
	f.Add(string(description), chunk.payload, 1, chunk.append([]byte("PDA")))
	f.Fuzz(func(t *testing.T, description string, payload []byte, rows int, loose []byte) {
		scan("", loose, func(offset int, r record) {
			if !bytes.HasPrefix(loose[offset:], r.append(nil)) {
				t.Fatalf("no such record at %d", offset)
			}
		}, func(error) {})
		track, err := parseDescription(description)
		if err != nil {
			return
		}
		data, width := record{kind: chunkRecord, rows: rows, payload: payload}.append(nil), rowPrefix+track.PMU.Size()
		if track.scratch.expand(bytes.NewReader(data), chunkOf(data), width) == nil {
			for row := range slices.Chunk(track.scratch.rows, width) {
				track.PMU.Decode(row[rowPrefix:], new(c37118.Values))
			}
		}
	})
}

func chunkOf(data []byte) chunk { return chunk{size: len(data)} }
