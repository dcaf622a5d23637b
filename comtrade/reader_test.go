package comtrade

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/wire/textenc"
)

var nan = math.NaN()

// cfgText is a CFG of two analogs, one status and three samples, with pairs of old and new text replaced.
func cfgText(revision int, kind string, replacements ...string) string {
	text := "ПС Южная,РАС\r\n3,2A,1D\r\n1,Ia,A,L,A,1,0,0,-999,999\r\n2,Ua,A,L,V,2,1,12.5,-999,999\r\n1,Trip,0\r\n" +
		"50\r\n1\r\n1000,3\r\n02/01/20,03:04:05.000000\r\n02/01/20,03:04:05.001000\r\n" + kind + "\r\n"
	if revision > 1991 {
		text = strings.NewReplacer("РАС", fmt.Sprint("РАС,", revision), ",999\r", ",999,1,1,P\r", "Trip,", "Trip,,,", "02/01/20,", "01/02/2020,").Replace(text) + "1\r\n"
	}
	if revision > 1999 {
		text += "0,+3\r\n0,0\r\n"
	}
	return strings.NewReplacer(replacements...).Replace(text)
}

func binaryRow(number, stamp uint32, a, b int16, status uint16) string {
	row := little.AppendUint32(little.AppendUint32(nil, number), stamp)
	return string(little.AppendUint16(little.AppendUint16(little.AppendUint16(row, uint16(a)), uint16(b)), status))
}

func readTexts(cfg, dat string) (*Record, error) {
	reader, err := NewReader([]byte(cfg), strings.NewReader(dat), Options{})
	if err != nil {
		return nil, err
	}
	return reader.ReadAll(nil)
}

func mustRead(t *testing.T, cfg, dat string) *Record {
	t.Helper()
	record, err := readTexts(cfg, dat)
	if err != nil {
		t.Fatal(err)
	}
	return record
}

func expect(t *testing.T, got, want any) {
	t.Helper()
	testkit.Expect(t, got, want, cmpopts.EquateNaNs(), cmpopts.EquateApprox(0, 1e-12), cmpopts.EquateEmpty())
}

func expectWarning(t *testing.T, record *Record, want string) {
	t.Helper()
	if got := strings.Join(record.Warnings, "\n"); !strings.Contains(got, want) || want == "" && got != "" {
		t.Errorf("warnings are %q, want %q", got, want)
	}
}

const plainRows = "1,0,1,4,0\r\n2,1000,2,5,1\r\n3,2000,3,6,0\r\n"

func TestReadsEveryFieldOfTheCFG(t *testing.T) {
	record := mustRead(t, cfgText(2013, "ascii", "12.5,-999,999,1,1,P", "12.5,-999,999,110000,100,s", "Trip,,,0", "Trip,B,Q1,1", "0,+3\r\n0,0", "-5h30,x\r\nb,1"), plainRows)
	expect(t, record.Config, Config{
		Station: "ПС Южная", Device: "РАС", Revision: 2013, Frequency: 50, Rates: []Rate{{1000, 3}}, Samples: 3, Type: ASCII, TimeMultiplier: 1,
		Analogs: []Analog{
			{Name: "Ia", Phase: "A", Circuit: "L", Unit: "A", A: 1, Min: -999, Max: 999, Primary: 1, Secondary: 1},
			{Name: "Ua", Phase: "A", Circuit: "L", Unit: "V", A: 2, B: 1, Skew: 12.5, Min: -999, Max: 999, Primary: 110000, Secondary: 100, IsSecondary: true},
		},
		Statuses: []Status{{Name: "Trip", Phase: "B", Circuit: "Q1", Normal: true}},
		Start:    time.Date(2020, 2, 1, 8, 34, 5, 0, time.UTC), Trigger: time.Date(2020, 2, 1, 8, 34, 5, 1e6, time.UTC),
		TimeCode: "-5h30", LocalCode: "x", TimeQuality: 11, LeapSecond: 1,
	})
	expect(t, record.Analog, [][]float64{{1, 2, 3}, {9, 11, 13}})
	expect(t, record.Status, [][]bool{{false, true, false}})
	expect(t, record.Analogs[1].ToPrimary(), 1100.0)
}

func TestDATQuirks(t *testing.T) {
	rows := binaryRow(1, 0, 1, 4, 0) + binaryRow(2, 1000, 2, 5, 1) + binaryRow(3, 2000, 3, 6, 0)
	ascii, binary := cfgText(1999, "ASCII"), cfgText(1999, "BINARY")
	wide, _ := textenc.UTF16LE.Encode(plainRows)
	for name, c := range map[string]struct {
		cfg, dat string
		first    []float64
		warning  string
	}{
		"LF, blank lines, padded fields": {ascii, "\n1, 0, +01 ,4, 0\n\n\n 2,1000,\t2,5,1 \n3,2000,3.0,6,0", []float64{1, 2, 3}, ""},
		"empty rows of a spreadsheet":    {ascii, plainRows + ",,,,\r\n", []float64{1, 2, 3}, ""},
		"CR alone":                       {ascii, strings.ReplaceAll(plainRows, "\n", ""), []float64{1, 2, 3}, ""},
		"trailing commas":                {ascii, strings.ReplaceAll(plainRows, "\r", ",\r"), []float64{1, 2, 3}, ""},
		"end mark and NULs":              {ascii, plainRows + "\x1a" + strings.Repeat("\x00", 1<<20), []float64{1, 2, 3}, ""},
		"BOM":                            {ascii, "\uFEFF" + plainRows, []float64{1, 2, 3}, ""},
		"UTF-16":                         {ascii, string(wide), []float64{1, 2, 3}, ""},
		"UTF-16 without a mark":          {ascii, string(wide[2:]), []float64{1, 2, 3}, ""},
		"UTF-16BE without a mark":        {ascii, "\x00" + string(wide[2:len(wide)-1]), []float64{1, 2, 3}, ""},
		"folded rows":                    {ascii, "1,0,1,\n4,0\n2,1000,2\n5,1\n3,2000,3,6\n0\n", []float64{1, 2, 3}, ""},
		"numbered from 0":                {ascii, "0,0,1,4,0\n1,1000,2,5,1\n2,2000,3,6,0\n", []float64{1, 2, 3}, ""},
		"a row skipped":                  {ascii, "1,0,1,4,0\n2,1000,2,5,1\n7,2000,3,6,0\n", []float64{1, 2, 3}, "number 7 follows 2"},
		"more rows":                      {ascii, plainRows + "4,3000,4,7,0\n", []float64{1, 2, 3, 4}, "declares 3 samples, and the DAT holds 4"},
		"fewer rows":                     {ascii, plainRows[:25], []float64{1, 2}, "holds 2"},
		"cut within a row":               {ascii, plainRows[:33], []float64{1, 2}, "fields of a row"},
		"extra states":                   {ascii, "1,0,1,4,0,1\n", []float64{1}, "the rest are left out"},
		"no number":                      {ascii, "1,0,1.#INF,4,0\n", []float64{nan}, "not a number"},
		"an empty state":                 {ascii, "1,0,1,4,1\n2,1000,2,5,\n", []float64{1, 2}, "has no state"},
		"missing in 1991":                {cfgText(1991, "ASCII"), "1,0,999999,4,0\n2,1000,99999,5,1\n3,2000,,6,0\n", []float64{nan, 99999, nan}, ""},
		"missing in 1999":                {ascii, "1,0,999999,4,0\n2,1000,99999,5,1\n3,2000,,6,0\n", []float64{999999, nan, nan}, ""},
		"missing in 2013":                {cfgText(2013, "ASCII"), "1,0,999999,4,0\n2,1000,99999,5,1\n3,2000,,6,0\n", []float64{999999, 99999, nan}, ""},
		"99999 as a peak":                {cfgText(1999, "ASCII", ",999,", ",99999,"), "1,0,99900,4,0\n2,1000,99999,5,1\n3,2000,5,6,0\n4,3000,99999,1,0\n", []float64{99900, 99999, 5, nan}, "taken as a value"},
		"binary, padded with 0x1A":       {binary, rows + strings.Repeat("\x1a", 40), []float64{1, 2, 3}, ""},
		"binary, padded with NULs":       {binary, rows + strings.Repeat("\x00", 512), []float64{1, 2, 3}, ""},
		"binary, short and padded":       {binary, rows[:28] + strings.Repeat("\x00", 512), []float64{1, 2}, "holds 2"},
		"binary, cut within a row":       {binary, rows[:35], []float64{1, 2}, "7 bytes of a row"},
		"binary, a first row of zeros":   {binary, binaryRow(0, 0, 0, 0, 0) + binaryRow(1, 1000, 2, 0, 0) + binaryRow(2, 2000, 3, 0, 0), []float64{0, 2, 3}, ""},
		"binary, a row zeroed":           {binary, rows[:14] + binaryRow(0, 0, 0, 0, 0) + rows[28:], []float64{1, nan, 3}, "holds only padding"},
		"binary missing":                 {binary, binaryRow(1, 0, -32768, 0, 0) + binaryRow(2, 1000, -1, 0, 0), []float64{nan, -1}, "holds 2"},
		"1991 binary -1 is a value":      {cfgText(1991, "BINARY"), binaryRow(1, 0, -1, 0, 0), []float64{-1}, "holds 1"},
		"1991 binary -1 out of range":    {cfgText(1991, "BINARY", "-999", "0"), binaryRow(1, 0, -1, 0, 0), []float64{nan}, "holds 1"},
		"BINARY32 missing":               {cfgText(2013, "BINARY32"), "\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x80\x00\x00\x00\x00\x00\x00", []float64{nan}, "holds 1"},
		"FLOAT32 missing":                {cfgText(2013, "FLOAT32"), "\x01\x00\x00\x00\x00\x00\x00\x00\xff\xff\x7f\xff\x00\x00\x00\x00\x00\x00", []float64{nan}, "holds 1"},
	} {
		t.Run(name, func(t *testing.T) {
			record := mustRead(t, c.cfg, c.dat)
			expect(t, record.Analog[0], c.first)
			expectWarning(t, record, c.warning)
			expect(t, record.Rates, []Rate{{1000, int64(len(c.first))}})
		})
	}
}

func TestSampleTimes(t *testing.T) {
	const rates = "1\r\n1000,3"
	stamped := func(stamps ...string) (dat string) {
		for i, stamp := range stamps {
			dat += fmt.Sprintf("%d,%s,0,0,0\n", i+1, stamp)
		}
		return dat
	}
	for name, c := range map[string]struct {
		cfg, dat string
		want     []float64
	}{
		"the rate beats the timestamps": {cfgText(1999, "ASCII"), stamped("0", "5000", "9000"), []float64{0, .001, .002}},
		"two rates":                     {cfgText(1999, "ASCII", rates, "2\r\n1000,2\r\n100,4"), stamped("", "", "", ""), []float64{0, .001, .011, .021}},
		"a pause between rates":         {cfgText(1999, "ASCII", rates, "2\r\n1000,2\r\n1000,4"), stamped("-1000", "0", "500000", "501000"), []float64{0, .001, .501, .502}},
		"run lengths for last numbers":  {cfgText(1999, "ASCII", rates, "2\r\n1000,3\r\n100,1"), stamped("", "", "", ""), []float64{0, .001, .002, .012}},
		"no rate, with a multiplier":    {cfgText(1999, "ASCII", rates, "0\r\n0,3", "ASCII\r\n1", "ASCII\r\n0.25"), stamped("40", "80", "440"), []float64{0, 1e-5, 1e-4}},
		"no rate and no line for it":    {cfgText(1999, "ASCII", rates, "0"), stamped("0", "10", "", "5"), []float64{0, 1e-5, 2e-5, 2e-5}},
		"nanoseconds in 2013":           {cfgText(2013, "ASCII", rates, "0\r\n0,2", "05.000000", "05.000000001"), stamped("0", "500"), []float64{0, 5e-7}},
		"nine decimals in 1999":         {cfgText(1999, "ASCII", rates, "0\r\n0,2", "05.000000", "05.000000001"), stamped("0", "500"), []float64{0, 5e-4}},
		"a timestamp that wraps":        {cfgText(1999, "BINARY", rates, "0\r\n0,2"), binaryRow(1, 1<<32-400, 0, 0, 0) + binaryRow(2, 600, 0, 0, 0), []float64{0, .001}},
	} {
		t.Run(name, func(t *testing.T) { expect(t, mustRead(t, c.cfg, c.dat).Time, c.want) })
	}
}

func TestCFGQuirks(t *testing.T) {
	day := func(r *Record) string { return r.Start.Format("2006-01-02 15:04:05.999") }
	revision := func(r *Record) string { return fmt.Sprint(r.Revision) }
	names := func(r *Record) string { return r.Device + "|" + r.Analogs[0].Name + "|" + r.Statuses[0].Name }
	for name, c := range map[string]struct {
		cfg           string
		get           func(*Record) string
		want, warning string
	}{
		"1991 puts the month first": {cfgText(1991, "ASCII"), day, "2020-02-01 03:04:05", ""},
		"the other order":           {cfgText(1999, "ASCII", "01/02/", "02/28/"), day, "2020-02-28 03:04:05", "wrong order"},
		"an impossible date":        {cfgText(1999, "ASCII", "01/02/", "09/44/"), day, "1970-01-01 03:04:05", "impossible"},
		"dots, a decimal comma":     {cfgText(1999, "ASCII", "01/02/", "1.2.", "05.000000", "05,25"), day, "2020-02-01 03:04:05.25", ""},
		"an ISO date":               {cfgText(1999, "ASCII", "01/02/2020", "2020-02-01"), day, "2020-02-01 03:04:05", ""},
		"the year 1997":             {cfgText(1997, "ASCII"), revision, "1999", "1997"},
		"the year 2001":             {cfgText(1999, "ASCII", "1999", "2001"), revision, "1999", "2001"},
		"the year 2011":             {cfgText(2011, "ASCII"), revision, "2013", "2011"},
		"2013 without its tail":     {cfgText(1999, "ASCII", "1999", "2013"), func(r *Record) string { return fmt.Sprint(r.TimeQuality) }, "15", ""},
		"commas in names":           {cfgText(1999, "ASCII", "РАС", "R,1", "Ia", "I,a", "Trip", "T,1"), names, "R,1|I,a|T,1", ""},
		"commas in names of 1991":   {cfgText(1991, "ASCII", "Ia", "I,a", "Trip", "T,1"), names, "РАС|I,a|T,1", ""},
		"blank lines and padding":   {strings.ReplaceAll(cfgText(1999, "ASCII"), "\r\n", " \n\n") + "\x1a\x00", names, "РАС|Ia|Trip", ""},
		"trailing commas":           {strings.ReplaceAll(cfgText(1999, "ASCII"), "\r\n", ",\r\n"), names, "РАС|Ia|Trip", ""},
		"an empty line frequency":   {cfgText(1999, "ASCII", "\r\n50\r\n", "\r\n\r\n"), func(r *Record) string { return fmt.Sprint(r.Frequency, r.Rates) }, "0 [{1000 3}]", ""},
		"decimal commas alone":      {cfgText(1999, "ASCII", "\n50\r", "\n59,94\r", "1000,3", "999,5,3", "ASCII\r\n1", "ASCII\r\n0,25"), func(r *Record) string { return fmt.Sprint(r.Frequency, r.Rates, r.TimeMultiplier) }, "59.94 [{999.5 3}] 0.25", "decimal comma"},
		"ratios without a side":     {cfgText(1999, "ASCII", "1,1,P", "600,5"), func(r *Record) string { return fmt.Sprint(r.Analogs[1].A, r.Analogs[1].Primary) }, "2 600", ""},
		"a stray byte":              {cfgText(1999, "ASCII", "Trip", "Tr\xffp"), revision, "1999", "no text in utf-8"},
		"a wrong total":             {cfgText(1999, "ASCII", "3,2A,1D", "4,2a,1d"), names, "РАС|Ia|Trip", "channels in all"},
	} {
		t.Run(name, func(t *testing.T) {
			record := mustRead(t, c.cfg, plainRows)
			expect(t, c.get(record), c.want)
			expectWarning(t, record, c.warning)
		})
	}
}

func TestErrorsNameTheirCause(t *testing.T) {
	for _, c := range []struct{ cfg, dat, want string }{
		{"", "", "line 1: the file ends before the station's name"},
		{"hello\nworld\n", "", "line 2: expected channel counts"},
		{cfgText(1999, "ASCII", "3,2A", "4,3A"), "", "line 5: an analog channel needs"},
		{cfgText(1999, "ASCII", "V,2,", "V,two,"), "", `line 4: the multiplier is "two"`},
		{cfgText(1999, "ASCII", "2A", "-2A"), "", "must be a whole number"},
		{cfgText(1999, "ASCII", "V,2,", "V,0,25,"), "", "line 4: the analog channel has too many fields: if the numbers have decimal commas"},
		{cfgText(1999, "ASCII", "12.5", "12,5"), "", "decimal commas"},
		{cfgText(1991, "ASCII", "V,2,", "V,0,25,"), "", "decimal commas"},
		{cfgText(1991, "ASCII", "12.5", "12,5"), "", "decimal commas"},
		{cfgText(1991, "ASCII", "V,2,1,12.5", "V,2,5,1,5,12,5"), "", "decimal commas"},
		{strings.ReplaceAll(cfgText(1999, "ASCII"), ",", ";"), "", "line 2: the fields must be separated by commas"},
		{cfgText(1999, "ASCII"), "1,0,1,5,4,25,0\n", "line 1 has 7 fields, and the CFG describes 5: if the numbers have decimal commas"},
		{cfgText(1999, "ASCII"), "1,0,1,0,0\n2,1000,1,5,0,0\n", "line 2 has 6 fields, and the first row 5"},
		{cfgText(1999, "ASCII"), "1,0,1,5,0,0\n2,1000,1,0,0\n", "line 2 has 5 fields, and the first row 6"},
		{cfgText(1999, "BINARY64"), "", "line 11: the data type"},
		{cfgText(1999, "ASCII"), "1,0,1,4,0\n2,1000,2\n3,2000,3,6,0\n", "line 2 has 3 fields"},
		{cfgText(1999, "ASCII"), "1,0,1\n2,1000,2\n3,2000,3\n", "line 1 has 3 fields"},
		{cfgText(1999, "ASCII", "1,Trip,,,0", "1,a,,,0\n2,b,,,0", "3,2A,1D", "4,2A,2D"), "1,0,1\n2,1,2\n3,2,3\n", "line 1 has 3 fields"},
		{cfgText(1999, "ASCII"), "1;0;1,5;4;0\n", "separated by commas"},
		{cfgText(1999, "ASCII"), "n,t,Ia,Ua,Trip\n", "does not begin with a sample number"},
		{cfgText(1999, "ASCII"), strings.Repeat("7", 1<<20), "too long"},
		{cfgText(1999, "ASCII"), binaryRow(1, 0, 1, 4, 0) + binaryRow(2, 1000, 2, 5, 1), "holds no whole sample"},
		{cfgText(1999, "BINARY"), "", "holds no whole sample"},
		{cfgText(1999, "BINARY"), plainRows + plainRows, "is text"},
	} {
		if _, err := readTexts(c.cfg, c.dat); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func writeFiles(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestAHeaderThatPromisesMuchAllocatesLittle(t *testing.T) {
	dir := writeFiles(t, map[string]string{
		"rows.cfg": cfgText(1999, "BINARY", "1000,3", "1000,9999999999"), "rows.dat": binaryRow(1, 0, 1, 2, 0),
		"text.cfg": cfgText(1999, "ASCII", "1000,3", "1000,9999999999"), "text.dat": plainRows,
		"wide.cfg": cfgText(1999, "ASCII", "3,2A,1D", "1999998,999999A,999999D"), "wide.dat": plainRows,
		"long.cff": string(cffHead([]byte(cfgText(2013, "BINARY")), nil, nil, Binary, 1<<50)) + binaryRow(1, 0, 1, 2, 0),
	})
	for name, opens := range map[string]bool{"rows.cfg": true, "text.cfg": true, "wide.cfg": false, "long.cff": true} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Load(filepath.Join(dir, name), Options{})
		runtime.ReadMemStats(&after)
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 2<<20 || (err == nil) != opens {
			t.Errorf("%s: %d bytes allocated, error %v", name, allocated, err)
		}
	}
}

func TestOpenFindsTheFilesAndDecodesEachByItself(t *testing.T) {
	cfg, _ := textenc.CP866.Encode(cfgText(1999, "ASCII"))
	inf, _ := textenc.UTF16BE.Encode("[Своя секция]")
	dir := writeFiles(t, map[string]string{"a.CFG": string(cfg), "A.dat": plainRows, "a.hdr": "Отчет\x1a", "a.INF": string(inf), "b.cfg": string(cfg)})
	for _, name := range []string{"a.CFG", "a.hdr"} {
		record, err := Load(filepath.Join(dir, name), Options{})
		if err != nil {
			t.Fatal(err)
		}
		expect(t, []string{record.Station, record.Header, record.Info}, []string{"ПС Южная", "Отчет", "[Своя секция]"})
	}
	record, err := Load(filepath.Join(dir, "a.CFG"), Options{Encoding: "cp1251"})
	if err != nil || record.Station != "Џ‘ ћ¦\u00ad\u00a0п" {
		t.Errorf("the encoding is not overridden: %v, %v", record, err)
	}
	if _, err := Load(filepath.Join(dir, "b.cfg"), Options{}); err == nil || !strings.Contains(err.Error(), "no .dat") {
		t.Errorf("without a DAT: %v", err)
	}
}

func TestReadAllKeepsChosenChannels(t *testing.T) {
	reader, err := NewReader([]byte(cfgText(1999, "ASCII")), bytes.NewBufferString(plainRows), Options{})
	if err != nil {
		t.Fatal(err)
	}
	record, err := reader.ReadAll(func(channel int) bool { return channel == 1 })
	if err != nil {
		t.Fatal(err)
	}
	expect(t, record.Analog, [][]float64{nil, {9, 11, 13}})
}
