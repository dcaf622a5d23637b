package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/cmd/svrec/internal/show"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/service/client"
	"github.com/svrec/svrec/internal/storage/store"
)

func init() {
	register("records", serviceGroup, "List the service's records, or lock some.", &recordsCommand{})
}

// recordFilter picks records for `records` and `export`.
type recordFilter struct {
	From      string `placeholder:"TIME" help:"Only triggers from this UTC date or RFC 3339 time on."`
	To        string `placeholder:"TIME" help:"Only triggers before this time, or up to the end of this date."`
	Equipment string `placeholder:"NAME" help:"Only records that this equipment started, or in which it had a fault."`
	Cause     string `placeholder:"NAME" help:"Only records with this condition, such as I1> or manual."`
	Fault     string `placeholder:"TYPE" help:"Only records with this type of fault, such as A0."`
	Locked    bool   `help:"Only locked records."`
	Last      uint16 `placeholder:"N" help:"Only the latest N."`
}

// pick returns the records with the given IDs or, without any, those that match.
func (f recordFilter) pick(ctx context.Context, service *client.Client, ids []string) (api.RecordPage, error) {
	if len(ids) == 0 {
		query, err := f.query()
		if err != nil {
			return api.RecordPage{}, usageError{err}
		}
		page, err := service.Records(ctx, query, int(f.Last))
		for _, hint := range page.Hints {
			fmt.Fprintln(os.Stderr, locale.Text("No record matches:"), show.Plain(locale.Message(hint, "")))
		}
		return page, err
	}
	page := api.RecordPage{Total: len(ids)}
	if f != (recordFilter{}) {
		return page, usageError{errors.New("name records either by ID or by filter")}
	}
	for _, id := range ids {
		record, err := service.Record(ctx, id)
		if err != nil {
			return page, fmt.Errorf("%s: %w", id, err)
		}
		page.Records = append(page.Records, record)
	}
	return page, nil
}

func (f recordFilter) query() (url.Values, error) {
	from, fromErr := timeBound("--from", f.From, 0)
	to, toErr := timeBound("--to", f.To, 1)
	query := url.Values{"from": {from}, "to": {to}, "equipment": {f.Equipment}, "cause": {f.Cause}, "fault": {f.Fault}}
	if f.Locked {
		query.Set("locked", "true")
	}
	return query, cmp.Or(fromErr, toErr)
}

func timeBound(flag, text string, daysOn int) (string, error) {
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return day.AddDate(0, 0, daysOn).Format(time.RFC3339), nil
	}
	if _, err := time.Parse(time.RFC3339, text); err != nil && text != "" {
		return "", fmt.Errorf("%s needs a date such as 2026-01-31, or a time such as 2026-01-31T15:00:00+03:00, not %q", flag, text)
	}
	return text, nil
}

type recordsCommand struct {
	IDs    []string `arg:"" optional:"" name:"id" help:"Only these records."`
	Lock   bool     `xor:"lock" help:"Keep the records from being replaced."`
	Unlock bool     `xor:"lock" help:"Let the records be replaced again."`
	recordFilter
	connectFlags
	JSON bool `help:"Print JSON."`
}

func (c *recordsCommand) Run(ctx context.Context) error {
	if (c.Lock || c.Unlock) && len(c.IDs) == 0 && c.recordFilter == (recordFilter{}) {
		return usageError{errors.New("name the records to lock or unlock, by ID or by filter")}
	}
	service, err := c.connect()
	if err != nil {
		return err
	}
	defer service.Close()
	page, err := c.pick(ctx, service, c.IDs)
	for i := 0; err == nil && (c.Lock || c.Unlock) && i < len(page.Records); i++ {
		page.Records[i], err = service.SetLocked(ctx, page.Records[i].ID, c.Lock)
	}
	if err != nil {
		return err
	}
	if c.JSON {
		return printJSON(page)
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, locale.Text("ID\tTRIGGER (UTC)\tLENGTH\tSIZE\tCAUSE\tFAULT\tNOTES"))
	for _, r := range page.Records {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\t%s\n", show.Plain(r.ID), r.Trigger.Format("2006-01-02 15:04:05.000"), locale.Sprintf("%.2f s", r.Duration),
			locale.Bytes(r.Size), show.Plain(firstCause(r)), show.Plain(firstFault(r)), show.Plain(recordNotes(r)))
	}
	return table.Flush()
}

func firstCause(r store.Record) string {
	if len(r.Causes) == 0 {
		return "-"
	}
	cause := r.Causes[0]
	text := strings.TrimSpace(show.Condition(cause) + " " + cmp.Or(show.CauseName(cause), cause.Equipment))
	if len(r.Causes) > 1 {
		text += fmt.Sprintf(" (+%d)", len(r.Causes)-1)
	}
	return text
}

// firstFault prefers one that was located: other equipment sees the same fault from outside.
func firstFault(r store.Record) string {
	if i := slices.IndexFunc(r.Faults, func(f store.Fault) bool { return f.DistanceKM != nil }); i >= 0 {
		return locale.Sprintf("%s %s, %.1f km", r.Faults[i].Type, r.Faults[i].Equipment, *r.Faults[i].DistanceKM)
	}
	if len(r.Faults) > 0 {
		return r.Faults[0].Type + " " + r.Faults[0].Equipment
	}
	return "-"
}

func recordNotes(r store.Record) string {
	var notes []string
	for note, applies := range map[string]bool{
		locale.Text("locked"): r.Locked, locale.Text("recovered"): r.Recovered, locale.Text("impaired"): r.Impaired,
		locale.Sprintf("from %s", r.Origin): r.Origin != "",
	} {
		if applies {
			notes = append(notes, note)
		}
	}
	slices.Sort(notes)
	return strings.Join(notes, ", ")
}
