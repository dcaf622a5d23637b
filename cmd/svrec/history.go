package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/history"
)

const historyGroup = "History"

// moment is a time on the command line.
type moment struct{ time.Time }

// UnmarshalText takes RFC 3339, also with a space for its T. A time without a zone is UTC.
func (m *moment) UnmarshalText(text []byte) error {
	given := strings.ToUpper(strings.Replace(strings.TrimSpace(string(text)), " ", "T", 1))
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04Z07:00", "2006-01-02T15:04", time.DateOnly} {
		if at, err := time.Parse(layout, given); err == nil {
			m.Time = at.UTC()
			return nil
		}
	}
	return fmt.Errorf("needs a time such as 2026-01-31T12:00:00.5Z or 2026-01-31T15:00:00+03:00, not %q", text)
}

// spanFlags are shared by the commands that read a history.
type spanFlags struct {
	From    moment `required:"" placeholder:"TIME" help:"The start of the span, as in 2026-01-31T12:00:00Z. Without a zone it is UTC."`
	To      moment `required:"" placeholder:"TIME" help:"Its end, which it does not include."`
	Config  string `short:"c" placeholder:"FILE" help:"The configuration of the service whose history is read."`
	History string `placeholder:"DIR" help:"The history's folder, instead of the service's."`
}

// open also returns the configuration, if one is given.
func (f *spanFlags) open() (h *history.History, cfg *config.Config, err error) {
	if !f.From.Before(f.To.Time) {
		return nil, nil, usageError{errors.New("--to must be later than --from")}
	}
	if f.Config == "" && f.History == "" {
		return nil, nil, usageError{errors.New("give -c FILE for the service's history, or --history DIR")}
	}
	dir := f.History
	if f.Config != "" {
		cfg, err = config.Load(f.Config)
		if err != nil {
			return nil, nil, usageError{err}
		}
	}
	if dir == "" {
		dir = cfg.HistoryDir()
	}
	h, err = history.Open(dir)
	return h, cfg, err
}

// historyError makes a request that cannot be met an error of usage.
func historyError(err error) error {
	if errors.As(err, new(history.RequestError)) {
		return usageError{err}
	}
	return err
}

func warnOfAll(warnings []string) {
	for i, warning := range warnings {
		if i == eventsShown {
			warn(fmt.Sprintf("and %d more", len(warnings)-i))
			return
		}
		warn(warning)
	}
}

// cutReport is the JSON of cut, and of replay --history.
type cutReport struct {
	Records  []replayedRecord `json:"records"`
	Holes    []history.Hole   `json:"holes"`
	Warnings []string         `json:"warnings"`
}

// reportOfCut also tells, on standard error, what the records lack.
func reportOfCut(result *history.Result) cutReport {
	report := cutReport{[]replayedRecord{}, append([]history.Hole{}, result.Holes...), append([]string{}, result.Warnings...)}
	for _, r := range result.Records {
		report.Records = append(report.Records, replayedRecord{r.Path, r})
	}
	for _, hole := range result.Holes {
		report.Warnings = append(report.Warnings, hole.String())
	}
	warnOfAll(report.Warnings)
	return report
}

// historyInWords words the history's part of a service's status.
func historyInWords(part any) string {
	var s history.Status
	text, _ := json.Marshal(part) // it came as JSON
	if json.Unmarshal(text, &s) != nil || s.From.IsZero() {
		return locale.Text("no samples yet")
	}
	words := locale.Sprintf("%s to %s, %s", s.From.Format(time.RFC3339), s.To.Format(time.RFC3339), locale.Bytes(s.Bytes))
	if s.BytesPerSecond > 0 {
		words += locale.Sprintf("; %s fit, at %s a day", locale.Translate(history.Days(s.Days)), locale.Bytes(int64(s.BytesPerSecond*24*time.Hour.Seconds())))
	}
	if s.LostSeconds > 0 {
		words += locale.Sprintf("; %.0f s lost since the start", s.LostSeconds)
	}
	return words
}
