package writer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/record/inf"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/recorder"
)

const rate = 4000

var start = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

var must = testkit.Must

var expect = testkit.Expect

// bench is a sink on a folder, with what it has reported.
type bench struct {
	*Sink
	dir      string
	mu       sync.Mutex
	records  []Record
	problems []error
}

func newBench(cfg *config.Config, dir string, wait bool) *bench {
	b := &bench{dir: dir}
	b.Sink = NewSink(cfg, Folder(dir), Options{
		Wait:     wait,
		OnRecord: func(r Record) { b.mu.Lock(); b.records = append(b.records, r); b.mu.Unlock() },
		OnError:  func(err error) { b.mu.Lock(); b.problems = append(b.problems, err); b.mu.Unlock() },
	})
	return b
}

func (b *bench) reported(target error) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.ContainsFunc(b.problems, func(err error) bool { return errors.Is(err, target) })
}

// only closes the sink and returns its one record.
func (b *bench) only(t *testing.T) Record {
	t.Helper()
	must(t, b.Close())
	if entries, _ := os.ReadDir(b.dir); len(b.records) != 1 || len(entries) != 4 {
		t.Fatalf("%d records in %v; problems: %v", len(b.records), entries, b.problems)
	}
	return b.records[0]
}

func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("never saw " + what)
		}
	}
}

// streamsHeader has 9-2LE's columns, currents first, and five status columns for each stream.
func streamsHeader(streams int) recorder.Header {
	header := recorder.Header{Start: start, Trigger: start.Add(200 * time.Millisecond), Rate: rate, Frequency: 50}
	for s := range streams {
		name := fmt.Sprint("MU", s)
		for i := range 8 {
			column := recorder.Analog{Equipment: name, Source: name, Quantity: recorder.Current, Phase: "ABCN"[i%4:][:1], Scale: 0.001}
			if i >= 4 {
				column.Quantity, column.Scale = recorder.Voltage, 0.01
			}
			header.Analogs = append(header.Analogs, column)
		}
		for _, signal := range []recorder.Signal{recorder.BackupInUse, recorder.Failed, recorder.QualityNotGood, recorder.NotSynchronised, recorder.Interpolated} {
			header.Statuses = append(header.Statuses, recorder.Status{Signal: signal, Name: name})
		}
	}
	header.Statuses = append(header.Statuses, recorder.Status{Signal: recorder.DiscreteState, Name: "Trip", Equipment: "MU0"})
	return header
}

// count is a value that no other sample nearby has, over the whole range of int32.
func count(row, column int) int32 {
	if row == 7 && column == 1 {
		return recorder.Missing
	}
	return int32(uint32(row*2000+column)*2654435761) | 1
}

func tripped(row int) bool { return row/333%2 == 1 }

// feed writes rows from..to in small blocks that it reuses, as the recorder does.
func feed(w recorder.Writer, header recorder.Header, from, to int, value func(row, column int) int32) {
	trip, block := len(header.Statuses)-1, &recorder.Block{}
	for ; from < to; from += block.Rows {
		block.Rows, block.Analog, block.Status = min(37, to-from), block.Analog[:0], block.Status[:0]
		for row := from; row < from+block.Rows; row++ {
			for column := range header.Analogs {
				block.Analog = append(block.Analog, value(row, column))
			}
			block.Status = append(block.Status, make([]uint16, trip/16+1)...)
			if tripped(row) {
				block.Status[len(block.Status)-1] = 1 << (trip % 16)
			}
		}
		w.Write(block)
	}
}

// verify holds a record against count, within a share of each channel's step, and returns the rows that are all missing.
func verify(t *testing.T, path string, rows int, steps float64) (gaps []int, details *inf.Details) {
	t.Helper()
	reader, err := comtrade.Open(path, comtrade.Options{})
	must(t, err)
	defer reader.Close()
	row := reader.NewRow()
	for n := range rows {
		must(t, reader.Read(row))
		if math.IsNaN(row.Raw[0]) && !slices.ContainsFunc(row.Raw, func(v float64) bool { return !math.IsNaN(v) }) {
			gaps = append(gaps, n)
			continue
		}
		for channel, raw := range row.Raw {
			want, scale := count(n, channel^4), 0.01 // voltages come first in the file
			if channel&4 != 0 {
				scale = 0.001
			}
			step := math.Round(reader.Analogs[channel].A / scale)
			if math.IsNaN(raw) != (want == recorder.Missing) || math.Abs(raw*step-float64(want)) > steps*step {
				t.Fatalf("row %d, channel %d is %v × %v, want %d", n, channel, raw, step, want)
			}
		}
		if row.State(0) != tripped(n) || row.Stamp != int64(250*n) {
			t.Fatalf("row %d has the state %v and the timestamp %d", n, row.State(0), row.Stamp)
		}
	}
	if err := reader.Read(row); err == nil || len(reader.Warnings()) > 0 {
		t.Errorf("the record goes on, or has warnings: %q", reader.Warnings())
	}
	details, err = inf.Read(reader.Info)
	must(t, err)
	return gaps, details
}

func TestEachFormatHoldsTheSamples(t *testing.T) {
	for format, steps := range map[string]float64{"binary32": 0, "ascii": 0, "binary": 0.5, "float32": 64} {
		t.Run(format, func(t *testing.T) {
			cfg := config.Default()
			cfg.Record.Format = format
			b, header := newBench(cfg, filepath.Join(t.TempDir(), "new"), true), streamsHeader(4)
			w := b.Begin(header)
			feed(w, header, 0, 1001, count)
			w.End(recorder.Summary{Rows: 1001})
			record := b.only(t)
			gaps, details := verify(t, record.Path, 1001, steps)
			if text, _ := os.ReadFile(record.Path); len(gaps) > 0 || details.Interrupted || !strings.Contains(string(text), "\n"+strings.ToUpper(format)+"\r") {
				t.Errorf("gaps %v, details %+v, CFG\n%s", gaps, details, text)
			}
		})
	}
}

const russianStation = `
station: {name: ПС Южная, recorder: РАС, company: МЭС, territory: Московская, timezone: Europe/Moscow, language: ru}
sources: [{name: MU0, primary: {svid: MU0}}, {name: MU1, primary: {svid: MU1}}]
equipment:
  - {name: MU0, type: line, kv: 220, voltage: MU0, current: MU0, line: {length_km: 100, z1: [0, 0.4], z0: [0, 1.2], parallel: MU1, z0m: [0, 0.001]}}
  - {name: MU1, type: line, kv: 220, voltage: MU1, current: MU1}
discretes: [{name: Trip, equipment: MU0, kind: Output_Relay, goose: {gocb: G, index: 0}}]
record: {encoding: windows-1251, tmq_includes_validity: true}
`

// earthFault is a bolted fault of phase A, 30 km along the first line, from 0.2 to 0.3 s.
func earthFault(row, column int) int32 {
	phase, faulted := column%4, row >= 800 && row < 1200
	angle := 2 * math.Pi * (float64(row)/80 - float64(phase)/3)
	switch voltage := column&4 != 0; {
	case phase == 3:
		return 0
	case voltage && faulted && phase == 0:
		return int32(100 * math.Sqrt2 * 3000 * 30 * (2*0.4 + 1.2) / 3 * math.Cos(angle))
	case voltage:
		return int32(100 * math.Sqrt2 * 127000 * math.Cos(angle))
	case faulted && column == 0:
		return int32(1000 * math.Sqrt2 * 3000 * math.Sin(angle))
	}
	return 0
}

func TestARecordExplainsItself(t *testing.T) {
	cfg, err := config.Parse("test.yaml", []byte(russianStation))
	must(t, err)
	cfg.Station.Serial, cfg.Station.Hardware, cfg.Station.Panel, cfg.Station.CIM = "0042", "B", "17", "device-id"
	cfg.Equipment[0].ShortName, cfg.Equipment[0].CIM, cfg.Discretes[0].CIM = "Зап", "line-id", "trip-id"
	b, header := newBench(cfg, t.TempDir(), false), streamsHeader(2)
	w := b.Begin(header)
	feed(w, header, 0, 2400, earthFault)
	summary := recorder.Summary{
		Rows: 2400, Impaired: true, Causes: []recorder.Cause{{Time: header.Trigger, Condition: "manual", Name: "anna"}},
		Intervals: []recorder.Interval{{Source: "MU1", Kind: "invalid", First: 2000, Rows: 10}},
	}
	w.End(summary)
	record := b.only(t)
	expect(t, filepath.Base(record.Path), "260301,150000.2,+3t,ПС Южная,РАС.cfg")
	if len(record.Faults) == 0 || record.Faults[0].Type != "A0" || record.Faults[0].DistanceKM == nil || math.Abs(*record.Faults[0].DistanceKM-30) > 0.5 {
		t.Fatalf("the faults are %+v; problems: %v", record.Faults, b.problems)
	}

	reader, err := comtrade.Open(record.Path, comtrade.Options{})
	must(t, err)
	defer reader.Close()
	expect(t, []any{reader.Encoding, reader.TimeQuality, reader.LocalCode, reader.Start}, []any{"windows-1251", uint8(15), "+3", start})
	for _, want := range []string{
		"Serial_Number=0042", "Hardware_Revision=B", "Box_Number=17", "Cim_Device_ID=device-id", "Short_Name=Зап", "Cim_Channel_ID=line-id", "Cim_Channel_ID=trip-id",
		"Record_Information=Fault,AG,,MU0", "kilometers", "max_current=4242.64", ",Prefault", ",Fault A0", ",Close", "801,Manual_Start anna", "334,Trip Trip MU0",
	} {
		if !strings.Contains(reader.Info, want) {
			t.Errorf("the INF lacks %q", want)
		}
	}
	if !strings.Contains(reader.Header, "Московская") || !strings.Contains(reader.Header, record.Name) {
		t.Errorf("the HDR is\n%s", reader.Header)
	}
	details, err := inf.Read(reader.Info)
	must(t, err)
	line := details.Equipment[0]
	expect(t, line.Sources, []string{"MU0"})
	expect(t, details.Sources[1].Channels, []int{9, 10, 11, 12, 13, 14, 15, 16})
	expect(t, []any{details.Summary, line.Voltage, line.Currents, line.Parallel, line.Line.LengthKM},
		[]any{summary, [3]int{1, 2, 3}, [][3]int{{5, 6, 7}}, []int{13, 14, 15}, 100.0})
}

func TestAFailedAnalysisCostsNoRecord(t *testing.T) {
	for name, broken := range map[string]explainer{
		"panic": func(context.Context, *draft) (string, *analysis.Result, error) { panic("boom") },
		"error": func(context.Context, *draft) (string, *analysis.Result, error) { return "", nil, errors.New("boom") },
		"nonsense": func(context.Context, *draft) (string, *analysis.Result, error) {
			return "x", &analysis.Result{Faults: []analysis.Fault{{Duration: math.NaN()}}, Discretes: []analysis.Change{{Channel: 99, State: 1}}}, nil
		},
	} {
		b, header := newBench(config.Default(), t.TempDir(), true), streamsHeader(1)
		b.explain = broken
		w := b.Begin(header)
		feed(w, header, 0, 100, count)
		w.End(recorder.Summary{Rows: 100, Causes: []recorder.Cause{{Value: math.Inf(1)}}})
		verify(t, b.only(t).Path, 100, 0)
		expect(t, b.reported(ErrAnalysis), name != "nonsense")
	}
}

func TestRecordsOfOneTriggerKeepTheirOrderAndGetTheirOwnNames(t *testing.T) {
	b, header := newBench(config.Default(), t.TempDir(), true), streamsHeader(1)
	var writers []recorder.Writer
	for range 7 {
		writers = append(writers, b.Begin(header))
	}
	for i, w := range writers {
		feed(w, header, 0, 100-i, count)
		w.End(recorder.Summary{})
	}
	must(t, b.Close())
	expect(t, len(b.records), 7)
	for i, record := range b.records {
		verify(t, record.Path, 100-i, 0)
	}
	expect(t, b.Stats(), Stats{})
}

func TestReplayReportsAFolderItCannotWrite(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(file, nil, 0o644))
	b, header := newBench(config.Default(), file, true), streamsHeader(200)
	w := b.Begin(header)
	feed(w, header, 0, 2000, count) // more than the queue holds
	w.End(recorder.Summary{})
	if err := b.Close(); err == nil || !strings.Contains(err.Error(), file) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkWrite200Streams(b *testing.B) {
	header := streamsHeader(200)
	block := &recorder.Block{Rows: 40, Analog: make([]int32, 40*1600), Status: make([]uint16, 40*63)}
	b.SetBytes(rate * 4 * 1600)
	for b.Loop() {
		sink := NewSink(config.Default(), Folder(b.TempDir()), Options{Wait: true})
		w := sink.Begin(header)
		for range rate / block.Rows {
			w.Write(block)
		}
		w.End(recorder.Summary{})
		must(b, sink.Close())
	}
}
