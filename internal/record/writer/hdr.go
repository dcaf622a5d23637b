package writer

import (
	"context"
	"fmt"
	"time"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/record/report"
)

// longestAnalysis keeps one record from holding up those behind it.
const longestAnalysis = 2 * time.Minute

type explainer func(context.Context, *draft) (header string, result *analysis.Result, err error)

func explain(ctx context.Context, d *draft) (string, *analysis.Result, error) {
	station := config.Station{Name: d.Station.Name, Recorder: d.Station.Recorder, Company: d.Company, Territory: d.Territory, Language: d.details.Language}
	if err := station.Timezone.UnmarshalText([]byte(d.Station.Local(d.config.Trigger).Format("-07:00"))); err != nil {
		return "", nil, err
	}
	return report.Explain(ctx, d.path(samplesConfig), report.Facts{
		Station: station, FileName: d.name, TimeCode: d.config.LocalCode, Start: d.config.Start, Trigger: d.config.Trigger, Rate: d.Rate,
		Equipment: d.Equipment, Summary: d.details.Summary, Interrupted: d.details.Interrupted, Signals: d.details.Signals,
	})
}

// analyse returns the HDR, which is usable even with an error.
func (d *draft) analyse(explain explainer) (header string, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), longestAnalysis)
	defer cancel()
	defer func() {
		if problem := recover(); problem != nil {
			err = fmt.Errorf("panic: %v", problem)
		}
		if header == "" {
			header = d.name + "\r\n" + d.Station.Language.Pick("The report could not be made. The samples are not affected.",
				"Отчет не сформирован. На записанные значения это не влияет.") + "\r\n"
		}
	}()
	header, d.result, err = explain(ctx, d)
	return header, err
}
