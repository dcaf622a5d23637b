package comtrade

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/svrec/svrec/internal/testkit"
)

func drawConfig(t *rapid.T, revision int, kind DataType) *Config {
	name := rapid.StringMatching(`([A-Za-zА-я母0-9\[=;-]([A-Za-zА-я0-9 ./:]{0,9}[a-zя0-9])?)?`)
	number := rapid.OneOf(rapid.Float64Range(-1e4, 1e4), rapid.Float64Range(-1e300, 1e300))
	c := &Config{
		Station: name.Draw(t, "station"), Device: name.Draw(t, "device"), Revision: revision, Type: kind,
		Frequency: rapid.SampledFrom([]float64{16.7, 50, 60}).Draw(t, "frequency"), TimeMultiplier: 1,
	}
	grain := int64(1000)
	if revision > 1991 {
		c.TimeMultiplier = rapid.Float64Range(1e-3, 1e3).Draw(t, "multiplier")
	}
	if revision > 1999 {
		c.TimeCode, c.LocalCode = rapid.SampledFrom([]string{"0", "+3", "-5h30"}).Draw(t, "code"), rapid.SampledFrom([]string{"x", "+10"}).Draw(t, "local")
		c.TimeQuality, c.LeapSecond = rapid.Uint8Max(15).Draw(t, "tmq"), rapid.Uint8Max(3).Draw(t, "leap")
		if c.Nanoseconds = rapid.Bool().Draw(t, "nanoseconds"); c.Nanoseconds {
			grain = 1
		}
	}
	c.Start = time.Unix(0, rapid.Int64Range(1e15, 3e18).Draw(t, "start")/grain*grain)
	c.Trigger = c.Start.Add(time.Duration(rapid.Int64Range(0, 1e14).Draw(t, "trigger") / grain * grain))
	for range rapid.IntRange(0, 5).Draw(t, "analogs") {
		a := Analog{
			Name: name.Draw(t, "name"), Phase: name.Draw(t, "phase"), Circuit: name.Draw(t, "circuit"), Unit: name.Draw(t, "unit"),
			A: number.Draw(t, "a"), B: number.Draw(t, "b"), Skew: number.Draw(t, "skew"),
			Min: rapid.SampledFrom([]float64{-32767, 0}).Draw(t, "min"), Max: 32767, Primary: 1, Secondary: 1,
		}
		if revision > 1991 {
			a.Primary, a.Secondary, a.IsSecondary = rapid.Float64Range(1, 1e6).Draw(t, "primary"), 5, rapid.Bool().Draw(t, "side")
		}
		c.Analogs = append(c.Analogs, a)
	}
	for range rapid.SampledFrom([]int{0, 1, 16, 17, 33}).Draw(t, "statuses") {
		s := Status{Name: name.Draw(t, "name"), Normal: rapid.Bool().Draw(t, "normal")}
		if revision > 1991 {
			s.Phase, s.Circuit = "A", name.Draw(t, "circuit")
		}
		c.Statuses = append(c.Statuses, s)
	}
	for range rapid.IntRange(0, 3).Draw(t, "rates") {
		c.Samples += rapid.Int64Range(1, 10).Draw(t, "run")
		c.Rates = append(c.Rates, Rate{rapid.Float64Range(1, 2e6).Draw(t, "hz"), c.Samples})
	}
	if c.Samples == 0 {
		c.Samples = rapid.Int64Range(0, 30).Draw(t, "samples")
	}
	return c
}

func drawRow(t *rapid.T, c *Config) *Row {
	row := c.NewRow()
	if row.Stamp = rapid.Int64Range(-1, missingStamp-1).Draw(t, "stamp"); row.Stamp < 0 {
		if row.Stamp = NoStamp; len(c.Rates) == 0 {
			row.Stamp = 0
		}
	}
	for i, a := range c.Analogs {
		low, high, whole := c.Range()
		hasCode := c.Revision > 1991 || c.Type == ASCII || a.excludesMinusOne()
		if c.Revision == 1991 && c.Type == Binary && hasCode {
			low = 0
		}
		value := rapid.OneOf(rapid.Float64Range(low, high), rapid.SampledFrom([]float64{low, high, 0, nan})).Draw(t, "value")
		switch {
		case math.IsNaN(value) && !hasCode:
			value = -1
		case whole:
			value = math.Trunc(value)
		case c.Type == Float32:
			value = float64(float32(value))
		}
		row.Raw[i] = value
	}
	for i := range row.Status {
		row.Status[i] = rapid.Uint16Max(uint16(1<<min(16, len(c.Statuses)-16*i)-1)).Draw(t, "states")
	}
	return row
}

var must = testkit.Must

type form struct {
	revision int
	kind     DataType
}

var forms = []form{{1991, ASCII}, {1991, Binary}, {1999, ASCII}, {1999, Binary}, {2013, ASCII}, {2013, Binary}, {2013, Binary32}, {2013, Float32}}

func writeRows(t *rapid.T, config *Config, writer *Writer) (rows []*Row) {
	for range config.Samples {
		rows = append(rows, drawRow(t, config))
		must(t, writer.Write(rows[len(rows)-1]))
	}
	return rows
}

func expectSameRecord(t *rapid.T, reader *Reader, config *Config, rows []*Row) {
	var read []*Row
	for {
		row := reader.NewRow()
		err := reader.Read(row)
		if errors.Is(err, io.EOF) {
			break
		}
		must(t, err)
		row.Time, read = 0, append(read, row)
	}
	if diff := cmp.Diff([]any{*config, rows}, []any{reader.Config, read}, cmpopts.EquateNaNs()); diff != "" {
		t.Fatal(diff)
	}
}

func TestWriteThenReadIsTheIdentity(t *testing.T) {
	for _, form := range forms {
		rapid.Check(t, func(t *rapid.T) {
			config := drawConfig(t, form.revision, form.kind)
			cfg, err := config.MarshalText()
			must(t, err)
			var dat bytes.Buffer
			writer, err := NewWriter(&dat, config)
			must(t, err)
			rows := writeRows(t, config, writer)
			must(t, writer.Flush())
			reader, err := NewReader(cfg, &dat, Options{})
			must(t, err)
			expectSameRecord(t, reader, config, rows)
		})
	}
}

func TestCreateThenOpenIsTheIdentity(t *testing.T) {
	dir := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		form := rapid.SampledFrom(forms).Draw(t, "form")
		path := filepath.Join(dir, rapid.SampledFrom([]string{"a.cff", "b.cfg", "c.CFG"}).Draw(t, "name"))
		config := drawConfig(t, form.revision, form.kind)
		file, err := Create(path, config)
		must(t, err)
		text := rapid.SampledFrom([]string{"", "Отчет\r\n\r\n--- a ---\r\n"})
		file.Header, file.Info = text.Draw(t, "hdr"), text.Draw(t, "inf")
		rows := writeRows(t, config, file.Writer)
		must(t, file.Close())
		reader, err := Open(path, Options{})
		must(t, err)
		defer reader.Close()
		expectSameRecord(t, reader, config, rows)
		if reader.Header != file.Header || reader.Info != file.Info {
			t.Fatalf("the HDR is %q and the INF %q", reader.Header, reader.Info)
		}
	})
}

func TestWritesTheStandardsBytes(t *testing.T) {
	for _, c := range []struct {
		revision  int
		kind, dat string
	}{
		{1991, "ASCII", "1,258,-2,999999,1\r\n"}, {1999, "ASCII", "1,258,-2,99999,1\r\n"}, {2013, "ASCII", "1,258,-2,,1\r\n"},
		{1999, "BINARY", "\x01\x00\x00\x00\x02\x01\x00\x00\xfe\xff\x00\x80\x01\x00"},
		{2013, "BINARY32", "\x01\x00\x00\x00\x02\x01\x00\x00\xfe\xff\xff\xff\x00\x00\x00\x80\x01\x00"},
		{2013, "FLOAT32", "\x01\x00\x00\x00\x02\x01\x00\x00\x00\x00\x00\xc0\xff\xff\x7f\xff\x01\x00"},
	} {
		config, err := parseConfig(cfgText(c.revision, c.kind), &warnings{})
		must(t, err)
		text, err := config.MarshalText()
		must(t, err)
		expect(t, string(text), cfgText(c.revision, c.kind))
		var dat bytes.Buffer
		writer, err := NewWriter(&dat, config)
		must(t, err)
		must(t, errors.Join(writer.WriteCounts(258, []int32{-2, math.MinInt32}, []uint16{1}), writer.Flush()))
		expect(t, dat.String(), c.dat)
	}
}

func TestWriterRefusesWhatWouldNotReadBack(t *testing.T) {
	for _, c := range []struct {
		revision int
		kind     string
		stamp    int64
		value    float64
	}{
		{1999, "BINARY", 0, 32768}, {1999, "BINARY", 0, -32768}, {1999, "BINARY", 0, 0.5}, {1999, "BINARY", -1, 0}, {1991, "BINARY", 0, nan},
		{1999, "ASCII", 0, 99999}, {2013, "ASCII", 0, math.Inf(1)}, {2013, "FLOAT32", 0, 0.1}, {2013, "BINARY32", 0, math.MinInt32},
	} {
		config, err := parseConfig(cfgText(c.revision, c.kind), &warnings{})
		must(t, err)
		writer, err := NewWriter(io.Discard, config)
		must(t, err)
		if writer.Write(&Row{Stamp: c.stamp, Raw: []float64{c.value, 0}, Status: []uint16{0}}) == nil || writer.Rows() != 0 {
			t.Errorf("%+v is accepted", c)
		}
	}
}

func TestTextCannotChangeTheStructure(t *testing.T) {
	dir := t.TempDir()
	config := &Config{
		Station: "a,b\r\n9,9A,0D", Revision: 2013, Type: ASCII, Rates: []Rate{{Hz: 1}},
		Analogs: []Analog{{Name: "I,a\n\x1a", Unit: "A\u2028B", A: 1}},
	}
	file, err := Create(filepath.Join(dir, "a.cff"), config)
	must(t, err)
	file.Header = "--- file type: DAT ASCII ---\r\n1,0,666\r\n"
	must(t, file.Write(&Row{Raw: []float64{7}}))
	if _, err := os.Stat(filepath.Join(dir, "a.cff")); err == nil {
		t.Error("the record is visible before it is whole")
	}
	must(t, file.Close())
	record, err := Load(filepath.Join(dir, "a.cff"), Options{})
	must(t, err)
	expect(t, []any{record.Station, record.Analogs[0].Name, record.Analog}, []any{"a_b  9_9A_0D", "I_a", [][]float64{{7}}})
	entries, _ := os.ReadDir(dir)
	if len(entries) != 1 || !strings.Contains(record.Header, "666") {
		t.Errorf("files %v, header %q", entries, record.Header)
	}
}
