package typetest

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
)

// Report holds the standard's tables.
type Report struct {
	Passed bool    `json:"passed"`
	Tables []Table `json:"tables"`
}

// Table is the result of one test.
type Table struct {
	Test   string `json:"test"`
	Title  string `json:"title"`
	Note   string `json:"note"`
	Passed bool   `json:"passed"`
	Rows   []Row  `json:"rows"`
}

// Row is one criterion.
type Row struct {
	Parameter string   `json:"parameter"`
	Unit      string   `json:"unit"`
	Limit     *float64 `json:"limit"`
	Value     float64  `json:"value"`
	Complies  *bool    `json:"complies"` // nil if it is not judged

	timed bool
}

func (r *Report) judge(dataOnly bool) {
	r.Passed = true
	for i := range r.Tables {
		t := &r.Tables[i]
		t.Passed = true
		for j := range t.Rows {
			if row := &t.Rows[j]; row.Limit != nil && (!row.timed || !dataOnly) {
				row.Complies = new(row.Value <= *row.Limit)
				t.Passed = t.Passed && *row.Complies
			}
		}
		r.Passed = r.Passed && t.Passed
	}
}

// WriteText prints each table, and then the summary of table В.15.
func (r *Report) WriteText(to io.Writer) error {
	w := tabwriter.NewWriter(to, 0, 0, 2, ' ', 0)
	for _, t := range r.Tables {
		fmt.Fprintf(w, "%s %s\n%s\n  Parameter\tAllowed\tResult\tComplies\n", t.Test, t.Title, t.Note)
		for _, row := range t.Rows {
			allowed := ""
			complies := "not judged"
			if row.Limit != nil {
				allowed = "≤ " + row.quantity(*row.Limit)
			}
			if row.Complies != nil {
				complies = map[bool]string{true: "yes", false: "NO"}[*row.Complies]
			}
			fmt.Fprintf(w, "  %s\t%s\t%s\t%s\n", row.Parameter, allowed, row.quantity(row.Value), complies)
		}
		fmt.Fprintln(w)
	}
	fmt.Fprintln(w, "Summary (table В.15)")
	for _, t := range r.Tables {
		fmt.Fprintf(w, "  %s\t%s\t%s\n", t.Test, t.Title, map[bool]string{true: "passed", false: "FAILED"}[t.Passed])
	}
	return w.Flush()
}

// quantity keeps three digits, and all of a count.
func (r Row) quantity(value float64) string {
	if value < 1000 {
		value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 3, 64), 64)
		return strings.TrimSpace(strconv.FormatFloat(value, 'f', -1, 64) + " " + r.Unit)
	}
	return strings.TrimSpace(fmt.Sprintf("%.0f %s", value, r.Unit))
}
