package recordfile

import (
	"context"
	"fmt"
	"time"

	"github.com/svrec/svrec/internal/analysis"
)

// longestAnalysis keeps one record from holding up those behind it.
const longestAnalysis = 2 * time.Minute

type explainer func(context.Context, *draft) (header string, result *analysis.Result, err error)

func explain(context.Context, *draft) (string, *analysis.Result, error) { return "", nil, nil }

// analyse returns the HDR, which is usable even with an error.
func (d *draft) analyse(explain explainer) (header string, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), longestAnalysis)
	defer cancel()
	defer func() {
		if problem := recover(); problem != nil {
			err = fmt.Errorf("panic: %v", problem)
		}
		if header == "" {
			header = d.name + "\r\n" + d.say("The report could not be made. The samples are not affected.",
				"Отчет не сформирован. На записанные значения это не влияет.") + "\r\n"
		}
	}()
	header, d.result, err = explain(ctx, d)
	return header, err
}
