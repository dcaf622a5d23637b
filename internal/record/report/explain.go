// Package report words the analysis of a record, in English or Russian, as GOST R 58601 table Г.1 orders it.
package report

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/version"
	"github.com/svrec/svrec/recorder"
)

// Facts is what the recorder knows of a record that it has just written.
type Facts struct {
	Station            config.Station
	FileName, TimeCode string
	Start, Trigger     time.Time
	Rate               int
	Equipment          []analysis.Equipment
	Summary            recorder.Summary
	Interrupted        bool
	Signals            map[int]string // the Signal_Type by status channel number
}

// Explain analyses the record at cfgPath and returns its HDR, with CR LF. If the analysis fails, the result is nil
// and the HDR still has everything that the facts alone give.
func Explain(ctx context.Context, cfgPath string, facts Facts) (hdr string, result *analysis.Result, err error) {
	setup := analysis.Setup{Equipment: facts.Equipment, Causes: facts.Summary.Causes, Intervals: facts.Summary.Intervals}
	err = contained(func() (err error) {
		result, err = analysis.Analyze(ctx, analysis.File{Path: cfgPath}, setup)
		if err == nil {
			hdr = facts.header(result, nil)
		}
		return err
	})
	if err != nil {
		return facts.header(nil, err), nil, err
	}
	return hdr, result, nil
}

// contained turns a panic into an error: no mistake in the mathematics may cost a record.
func contained(run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return run()
}

func (f Facts) header(result *analysis.Result, failure error) string {
	p := &page{language: gost.Language(f.Station.Language), zone: f.Station.Timezone.Location(), result: result, about: &about{
		territory: f.Station.Territory, company: f.Station.Company, station: f.Station.Name, device: f.Station.Recorder,
		software: "svrec " + version.Number, file: f.FileName, timeCode: f.TimeCode,
		start: f.Start, trigger: f.Trigger, rate: float64(f.Rate),
		summary: f.Summary, ours: true, interrupted: f.Interrupted, signals: f.Signals, failure: failure,
	}}
	p.table()
	return strings.ReplaceAll(p.String(), "\n", "\r\n")
}
