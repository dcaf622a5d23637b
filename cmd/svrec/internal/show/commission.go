package show

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/internal/commission"
	"github.com/svrec/svrec/message"
)

// Commissioning prints each subject, then the findings, and last the verdict.
func Commissioning(w io.Writer, r *commission.Report) {
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	section := ""
	for _, s := range r.Subjects {
		if s.Section != section {
			section = s.Section
			fmt.Fprintf(columns, "\n%s\n", locale.Term("section", section))
		}
		fmt.Fprintf(columns, "  %s\t%s\t%s\n", locale.Term("status", s.Status), Plain(s.Name), Plain(locale.Units(s.Reading)))
	}
	columns.Flush()
	fmt.Fprintln(w)
	counts := map[string]int{}
	for _, f := range r.Findings {
		counts[f.Severity]++
		fmt.Fprintf(w, "%s: %s: %s\n", locale.Term("status", f.Severity), Plain(strings.TrimSuffix(f.Name+", "+f.Key, ", ")), Plain(locale.Message(f.Message, f.Detail)))
	}
	verdict := message.New("check_pass", counts[commission.Error], counts[commission.Warning], counts[commission.Unchecked])
	if r.Verdict == commission.Fail {
		verdict = message.New("check_fail", counts[commission.Error], counts[commission.Warning], counts[commission.Unchecked])
	}
	fmt.Fprintln(w, verdict.In(locale.Language()))
}
