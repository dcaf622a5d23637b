package export

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/pdc/archive"
	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
)

var noon = time.Date(2026, 3, 15, 12, 0, 0, 0, time.UTC)

func slot(n int) time.Time { return noon.Add(time.Duration(n) * 20 * time.Millisecond) }

type shelf struct {
	*testing.T
	*archive.Archive
}

func newShelf(t *testing.T) shelf {
	a, err := archive.Open(t.TempDir())
	pdctest.Must(t, err)
	pdctest.Must(t, a.Start(archive.Options{Limits: archive.Limits{Keep: time.Hour, MaxSize: 1e9}}))
	t.Cleanup(a.Close)
	return shelf{t, a}
}

// put stores frames whose voltage is base plus their slot. Their timestamps are a little early, as a real device's.
func put(feed *archive.Feed, config *c37118.Config, base float64, stat c37118.Stat, slots ...int) {
	for _, n := range slots {
		s := pdctest.Sample(config, slot(n).UnixNano()-60, base+float64(n), stat)
		s.Quality = uint8(stat>>13) * 5
		feed.Add(s)
	}
}

func (s shelf) plan(from, to int, tags ...string) (*Table, error) {
	return Plan(s.Context(), s.Archive, Request{From: slot(from), To: slot(to), Tags: tags, Damaged: func(err error) { s.Error(err) }})
}

func (s shelf) export(from, to int, tags ...string) (string, *comtrade.Record) {
	s.Helper()
	table, err := s.plan(from, to, tags...)
	pdctest.Must(s, err)
	config := table.Config(Origin{"East", 200, time.FixedZone("", 3*3600)})
	cfg, err := config.MarshalText()
	var dat bytes.Buffer
	pdctest.Must(s, errors.Join(err, table.WriteDAT(s.Context(), config, &dat)))
	reader, err := comtrade.NewReader(cfg, &dat, comtrade.Options{})
	pdctest.Must(s, err)
	record, err := reader.ReadAll(nil)
	if pdctest.Must(s, err); len(record.Warnings) > 0 {
		s.Error(record.Warnings)
	}
	return string(cfg), record
}

func (s shelf) requireColumns(record *comtrade.Record, want ...string) {
	s.Helper()
	var got []string
	for i, a := range record.Analogs {
		got = append(got, fmt.Sprint(a.Name, " ", record.Analog[i]))
	}
	if !slices.Equal(got, want) {
		s.Errorf("got %q, want %q", got, want)
	}
}

func TestAnnexH(t *testing.T) {
	s := newShelf(t)
	feed, config := s.Feed("in", 0), pdctest.Config(1)
	put(feed, config, 100, 0, -1, 0, 4)
	put(feed, config, 100, c37118.Unsynchronised, 2, 3)
	cfg, record := s.export(0, 4)
	for _, line := range []string{
		"East,200,2013\r\n49,15A,34D", "1,PMU1:VA,Ar,PMU1,V,1,0,", "2,PMU1:VA,Ai,", "12,PMU1:IC,Ci,PMU1,A,", "13,PMU1:Frequency,F,PMU1,Hz", "14,PMU1:df/dt,df,",
		"15,PMU1:T,,PMU1,NONE", "1,TQ_CNT0,T0,", "16,RESV8,T15", "17,PMU1_TRG1,S0", "30,PMU1_SYNC,SD", "32,PMU1_DTVLD,SF", "34,PMU1:closed,,PMU1,1",
		"50\r\n1\r\n50,4\r\n15/03/2026,12:00:00.000000", "ASCII\r\n1\r\n0,+3\r\n5,0\r\n",
	} {
		if !strings.Contains(cfg, line) {
			t.Fatalf("no %q in\n%s", line, cfg)
		}
	}
	got := fmt.Sprint(record.Analog[0], record.Analog[12], record.Status[0], record.Status[29], record.Status[31], record.Status[33])
	if want := "[100 NaN 102 103] [50.25 NaN 50.25 50.25] [false false true true] [false false true true] [false true false false] [true false true true]"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestSignalsAreFollowedAcrossConfigurationsAndDuplicates(t *testing.T) {
	s := newShelf(t)
	main, backup, changed := s.Feed("main", 1), s.Feed("backup", 2), pdctest.Config(1)
	changed.PMUs[0].Format |= c37118.Polar
	changed.PMUs[0].Analogs[0].Name = "X"
	put(main, pdctest.Config(1), 100, 0, 0)
	put(main, changed, 100, c37118.DeviceError, 1)
	put(main, changed, 100, 0, 3)
	put(backup, pdctest.Config(1), 200, 0, 0, 1, 2, 3)
	_, record := s.export(-100, 100, "PMU1:VA.Am", "backup:T", "x")
	s.requireColumns(record, "PMU1:VA.Am [100 201 202 103]", "backup:T [100 201 202 NaN]", "PMU1:X [NaN NaN NaN 103]")
	if _, all := s.export(0, 4); len(all.Analogs) != 16 {
		t.Errorf("%+v", all.Analogs)
	}
}

func TestRatesNamesakesAndSilentPMUs(t *testing.T) {
	s := newShelf(t)
	slow := pdctest.Config(1)
	slow.Rate = 25
	put(s.Feed("a", 0), pdctest.Config(1), 100, 0, 0, 1, 2)
	put(s.Feed("b", 0), slow, 200, 0, 0, 2)
	put(s.Feed("c", 0), pdctest.Config(3), 300, 0, -500000)
	_, record := s.export(0, 50, "PMU1:T", "PMU3:T")
	s.requireColumns(record, "a/1:T [100 101 102]", "b/1:T [200 NaN 202]", "PMU3:T [NaN NaN NaN]")
	if _, err := s.plan(0, 50, "a:T", "PMU4:T"); !errors.As(err, new(RequestError)) || !strings.Contains(err.Error(), "PMU4:T") {
		t.Errorf("an unknown tag gives %v", err)
	}
}

func TestTooManyValuesAreRefused(t *testing.T) {
	s := newShelf(t)
	put(s.Feed("a", 0), pdctest.Config(1, 2), 0, 0, 0, 4_000_000)
	if _, err := s.plan(0, 4_000_001); err == nil || !strings.Contains(err.Error(), "more than 100000000 values") {
		t.Errorf("got %v", err)
	}
}

func TestGraphKeepsPeaksAndGaps(t *testing.T) {
	s := newShelf(t)
	feed, config := s.Feed("a", 0), pdctest.Config(1)
	put(feed, config, 0, 0, 0, 2, 3, 9)
	put(feed, config, 999, 0, 1)
	table, err := s.plan(0, 10, "VA.Am", "closed")
	pdctest.Must(t, err)
	g, err := table.Graph(t.Context(), 3)
	pdctest.Must(t, err)
	if va := g.Series[0]; len(g.Times) != 3 || *va.Min[0] != 0 || *va.Max[0] != 1000 || va.Max[1] != nil || *va.Min[2] != 9 || *g.Series[1].Max[0] != 1 {
		t.Errorf("%+v", g)
	}
}

func TestRoundingKeepsAFloat32AndFitsAField(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.Float32Range(-1e15, 1e15).Draw(t, "x")
		got, size := rounded(float64(x)), math.Abs(float64(x))
		exact := size >= 0.01 && size < 1e12
		shortest := min(len(strconv.FormatFloat(got, 'f', -1, 64)), len(strconv.FormatFloat(got, 'E', -1, 64)))
		if exact && float32(got) != x || math.Abs(got-float64(x)) > 1e-6*size || shortest > 13 {
			t.Fatalf("%v becomes %v", x, got)
		}
	})
}
