package comtrade

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/svrec/svrec/internal/wire/textenc"
)

// maxFieldBytes bounds a line, at this much for each of its fields.
const maxFieldBytes = 64

// asciiRows decodes an ASCII DAT.
type asciiRows struct {
	config   *Config
	lines    *bufio.Scanner
	line     int64
	rows     int64
	fields   int
	surplus  int       // fields of the first row that the CFG does not describe
	missing  float64   // the revision's code, or NaN
	previous []float64 // the last row, for telling that code from a peak
	states   []uint16  // the last row, for a state that is left empty
	joined   []byte
	unended  bool // the last line had no line end
	warn     *warnings
}

func newASCIIRows(config *Config, data io.Reader, warn *warnings) *asciiRows {
	a := &asciiRows{
		config: config, fields: 2 + len(config.Analogs) + len(config.Statuses), missing: math.NaN(), warn: warn,
		previous: make([]float64, len(config.Analogs)), states: make([]uint16, config.statusWords()),
	}
	switch config.Revision {
	case 1991:
		a.missing = missingASCII1991
	case 1999:
		a.missing = missingASCII1999
	}
	a.lines = bufio.NewScanner(textenc.Narrow(data))
	a.lines.Buffer(make([]byte, 64<<10), bufferSize+maxFieldBytes*a.fields)
	a.lines.Split(a.split)
	return a
}

// split ends a line at LF, at a lone CR, or where padding begins.
func (a *asciiRows) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	if end := bytes.IndexByte(data, '\n'); end >= 0 {
		return end + 1, data[:end], nil
	}
	if end := bytes.IndexByte(data, '\r'); end >= 0 && (atEOF || end < len(data)-1) {
		return end + 1, data[:end], nil
	}
	if atEOF && len(data) > 0 || len(data) > 0 && onlyPadding(data) {
		a.unended = atEOF && data[len(data)-1] != endOfFile
		return len(data), data, nil
	}
	return 0, nil, nil
}

func isBlank(b byte) bool { return b <= ' ' }

func trimBlanks(text []byte) []byte {
	for len(text) > 0 && isBlank(text[0]) {
		text = text[1:]
	}
	for len(text) > 0 && isBlank(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	return text
}

func (a *asciiRows) nextLine() ([]byte, error) {
	for a.lines.Scan() {
		a.line++
		if line := trimBlanks(a.lines.Bytes()); len(bytes.TrimLeft(line, ",")) > 0 { // a spreadsheet's empty row keeps its commas
			return line, nil
		}
	}
	switch err := a.lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, fmt.Errorf("line %d is too long for a row of %d fields: is the data binary?", a.line+1, a.fields)
	case err != nil:
		return nil, err
	}
	return nil, io.EOF
}

func countFields(line []byte) int { return bytes.Count(line, []byte{','}) + 1 }

// nextRow returns the text of a row, which old devices fold over several lines.
func (a *asciiRows) nextRow() ([]byte, error) {
	line, err := a.nextLine()
	if err != nil {
		return nil, err
	}
	found := countFields(line)
	if found >= a.fields {
		return line, a.checkSurplus(line, found)
	}
	if bytes.ContainsRune(line, ';') || found == 1 && bytes.ContainsRune(line, '\t') {
		return nil, fmt.Errorf("line %d: %s", a.line, wrongSeparator)
	}
	first := a.line
	firstFound := found
	a.joined = append(a.joined[:0], line...)
	for found < a.fields || found == a.fields && bytes.HasSuffix(a.joined, []byte{','}) && len(a.config.Statuses) > 0 {
		line, err = a.nextLine()
		if err != nil {
			if errors.Is(err, io.EOF) {
				a.warn.add("the DAT ends with %d fields of a row of %d, which are left out", found, a.fields)
			}
			return nil, err
		}
		if !bytes.HasSuffix(a.joined, []byte{','}) {
			a.joined = append(a.joined, ',')
			found++
		}
		a.joined = append(a.joined, line...)
		found += countFields(line) - 1
	}
	if countFields(bytes.TrimSuffix(a.joined, []byte{','})) > a.fields || !a.looksFolded(firstFound) {
		return nil, fmt.Errorf("line %d has %d fields, and the CFG describes %d", first, firstFound, a.fields)
	}
	return a.joined, nil
}

// checkSurplus allows further states, as many in every row. Any other surplus may come from decimal commas,
// which would move values into the wrong channels.
func (a *asciiRows) checkSurplus(line []byte, found int) error {
	if found > a.fields {
		line = bytes.TrimRight(line, ", \t")
		found = max(countFields(line), a.fields)
	}
	if found == a.fields && a.surplus == 0 {
		return nil
	}
	if a.rows == 0 {
		a.surplus = found - a.fields
	}
	if found != a.fields+a.surplus {
		return fmt.Errorf("line %d has %d fields, and the first row %d: %s", a.line, found, a.fields+a.surplus, decimalCommas)
	}
	notState := func(field []byte) bool { field = trimBlanks(field); return len(field) != 1 || field[0]-'0' > 1 }
	if slices.ContainsFunc(bytes.Split(line, []byte{','})[2+len(a.config.Analogs):], notState) {
		return fmt.Errorf("line %d has %d fields, and the CFG describes %d: %s", a.line, found, a.fields, decimalCommas)
	}
	a.warn.add("DAT line %d has %d fields, and the CFG describes %d; the rest are left out", a.line, found, a.fields)
	return nil
}

// looksFolded tells a folded row from two short ones, whose second would begin with the next sample number.
func (a *asciiRows) looksFolded(firstFields int) bool {
	fields := bytes.SplitN(a.joined, []byte{','}, firstFields+2)
	if len(fields) <= firstFields || a.rows > 0 {
		return true
	}
	number, _, _ := scanNumber(fields[0])
	next, _, _ := scanNumber(fields[firstFields])
	return next != number+1 || next == 1
}

// scanNumber reads the first field. It is NaN if empty, and not ok if it is no number.
func scanNumber(text []byte) (value float64, rest []byte, ok bool) {
	i := 0
	for i < len(text) && text[i] == ' ' {
		i++
	}
	negative := i < len(text) && text[i] == '-'
	if negative || i < len(text) && text[i] == '+' {
		i++
	}
	first := i
	whole := int64(0)
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		whole = whole*10 + int64(text[i]-'0')
	}
	if digits := i - first; digits > 0 && digits <= 15 && (i == len(text) || text[i] == ',') {
		if negative {
			whole = -whole
		}
		return float64(whole), text[min(i+1, len(text)):], true
	}
	field, rest, _ := bytes.Cut(text, []byte{','})
	field = trimBlanks(field)
	if len(field) == 0 {
		return math.NaN(), rest, true
	}
	value, ok = parseReal(string(field))
	if !ok {
		value = math.NaN()
	}
	return value, rest, ok
}

func (a *asciiRows) read(row *Row) (int64, error) {
	text, err := a.nextRow()
	if err != nil {
		return 0, err
	}
	number, text, ok := scanNumber(text)
	if !ok {
		return 0, fmt.Errorf("line %d does not begin with a sample number: is the data ASCII, as the CFG says?", a.line)
	}
	a.rows++
	if a.unended && a.rows < a.config.Samples && len(a.config.Statuses) == 0 {
		a.warn.add("the DAT is cut off in line %d, whose last value may be short of digits", a.line)
	}
	stamp, text, _ := scanNumber(text)
	row.Stamp = NoStamp
	if math.Abs(stamp) < 1<<53 {
		row.Stamp = int64(math.Round(stamp))
	}
	for i := range row.Raw {
		var value float64
		value, text, ok = scanNumber(text)
		if !ok {
			a.warn.add("DAT line %d: analog channel %d is not a number; taken as missing", a.line, i+1)
		}
		if value == a.missing {
			if a.isPeak(i) {
				a.warn.add("DAT line %d: %g is the code of a missing sample, but continues analog channel %d; taken as a value",
					a.line, a.missing, i+1)
			} else {
				value = math.NaN()
			}
		}
		row.Raw[i] = value
	}
	copy(a.previous, row.Raw)
	a.statuses(text, row)
	if !(math.Abs(number) < 1<<53) {
		return a.rows, nil
	}
	return int64(number), nil
}

// isPeak reports whether the code of a missing sample is a value here. Some programs scale each channel to end
// exactly on it; then the declared range includes it, and the waveform was already close.
func (a *asciiRows) isPeak(channel int) bool {
	declared := &a.config.Analogs[channel]
	if declared.Max < a.missing || a.rows == 1 {
		return false
	}
	return math.Abs(a.missing-a.previous[channel]) < a.missing/10
}

func (a *asciiRows) statuses(text []byte, row *Row) {
	clear(row.Status)
	for i := range a.config.Statuses {
		if len(text) >= 2 && text[1] == ',' && text[0]-'0' <= 1 {
			row.Status[i/16] |= uint16(text[0]-'0') << (i % 16)
			text = text[2:]
			continue
		}
		var value float64
		value, text, _ = scanNumber(text)
		switch {
		case math.IsNaN(value):
			a.warn.add("DAT line %d: status channel %d has no state; the last one is kept", a.line, i+1)
			row.Status[i/16] |= a.states[i/16] & (1 << (i % 16))
		case value != 0:
			if value != 1 {
				a.warn.add("DAT line %d: status channel %d is %g; taken as 1", a.line, i+1, value)
			}
			row.SetState(i, true)
		}
	}
	copy(a.states, row.Status)
}
