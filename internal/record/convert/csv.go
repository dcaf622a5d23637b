package convert

import (
	"bufio"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/record/scan"
	"github.com/svrec/svrec/internal/wire/textenc"
)

// formulaStart matches where a spreadsheet may see a formula begin. In many locales it splits a line at semicolons.
var formulaStart = regexp.MustCompile(`(^|[;,\t\r])([\s\p{Z}"]*[=+\-@＝＋－＠])`)

// PlainCell keeps a spreadsheet from taking a name for a formula.
func PlainCell(name string) string { return formulaStart.ReplaceAllString(name, "$1'$2") }

func csvHeader(config *comtrade.Config, encodingName string) ([]byte, error) {
	names := []string{"time"}
	for _, a := range config.Analogs {
		names = append(names, a.Name)
	}
	for _, s := range config.Statuses {
		names = append(names, s.Name)
	}
	for i, name := range names {
		names[i] = PlainCell(name)
	}
	var line strings.Builder
	if err := csv.NewWriter(&line).WriteAll([][]string{names}); err != nil {
		return nil, err
	}
	text := line.String()
	encoding, err := textenc.Parse(encodingName)
	switch {
	case err != nil:
		return nil, err
	case encoding == textenc.UTF16LE, encoding == textenc.UTF16BE:
		return nil, usagef("a CSV cannot be written in UTF-16")
	case encoding == "" && utf8.RuneCountInString(text) != len(text):
		text = "\uFEFF" + text // without it, Excel reads the names in the system's code page
	}
	header, lost := encoding.Encode(text)
	if lost > 0 {
		return nil, fmt.Errorf("%s lacks %d of the characters in the channels' names", encoding, lost)
	}
	return header, nil
}

func appendRow(line []byte, config *comtrade.Config, row *comtrade.Row) []byte {
	line = strconv.AppendFloat(line, math.Round(row.Time*1e12)/1e12, 'f', -1, 64)
	for i, raw := range row.Raw {
		line = append(line, ',')
		if a := &config.Analogs[i]; !math.IsNaN(raw) {
			// Fifteen digits tell all raw values apart, and hide the binary fraction's noise.
			line = strconv.AppendFloat(line, a.A*raw+a.B, 'g', 15, 64)
		}
	}
	for i := range config.Statuses {
		line = append(line, ',', '0')
		if row.State(i) {
			line[len(line)-1] = '1'
		}
	}
	return append(line, '\n')
}

func writeCSV(ctx context.Context, scan *scan.Scan, out, encoding string) error {
	header, err := csvHeader(&scan.Config, encoding)
	if err != nil {
		return err
	}
	return durable.Stream(out, func(file io.Writer) error {
		buffered := bufio.NewWriterSize(file, 256<<10)
		if _, err := buffered.Write(header); err != nil {
			return err
		}
		err := scan.Each(ctx, func(row *comtrade.Row) error {
			_, err := buffered.Write(appendRow(buffered.AvailableBuffer(), &scan.Config, row))
			return err
		})
		if err != nil {
			return err
		}
		return buffered.Flush()
	})
}
