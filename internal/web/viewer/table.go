package viewer

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/svrec/svrec/internal/record/convert"
)

const maxCells = 5_000_000

type tableRequest struct {
	scope
	Signals []string `json:"signals"`
	// Headings has the time's first.
	Headings []string `json:"headings"`
	Mode     string   `json:"mode"`
	From     float64  `json:"from"`
	To       float64  `json:"to"`
}

// table answers with a CSV of every sample within a span. In Russian it has the semicolons and decimal commas
// that a spreadsheet there expects.
func (v *Viewer) table(ctx context.Context, request tableRequest) (any, error) {
	if len(request.Signals) == 0 || len(request.Headings) != len(request.Signals)+1 {
		return nil, errors.New("a table needs signals, and a heading for each")
	}
	c, err := v.calculator(ctx, request.scope, 0)
	if err != nil {
		return nil, err
	}
	first := c.nearest(request.From)
	end := max(c.nearest(request.To), first) + 1
	if (end-first)*len(request.Signals) > maxCells {
		return nil, fmt.Errorf("a table holds at most %d values: zoom in, or hide some signals", maxCells)
	}
	var columns [][]float64
	for _, text := range request.Signals {
		t, err := c.trace(text, request.Mode)
		if err != nil {
			return nil, err
		}
		columns = append(columns, append([]float64(nil), t.values[first:end]...))
	}
	text := bytes.NewBufferString("\uFEFF") // without it, Excel reads the headings in the system's code page
	out, point := csv.NewWriter(text), "."
	out.UseCRLF = true
	if languageOf(ctx) == "ru" {
		out.Comma = ';'
		point = ","
	}
	cell := func(value float64, format byte, digits int) string {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return ""
		}
		return strings.Replace(strconv.FormatFloat(value+0, format, digits, 64), ".", point, 1)
	}
	cells := make([]string, len(request.Headings))
	for i, heading := range request.Headings {
		cells[i] = convert.PlainCell(heading)
	}
	_ = out.Write(cells) // a buffer takes everything
	for row := range end - first {
		cells[0] = cell(math.Round(c.times[first+row]*1e9)/1e9, 'f', -1)
		for i, column := range columns {
			cells[i+1] = cell(column[row], 'g', 10)
		}
		_ = out.Write(cells)
	}
	out.Flush()
	return text.Bytes(), nil
}
