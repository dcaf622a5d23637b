package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/cmd/svrec/internal/show"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/wire/textenc"
	"github.com/svrec/svrec/message"
)

func init() {
	register("incidents", "", "Tell what tripped, how fast and where, from records or from the service.", &incidentsCommand{})
}

type incidentsCommand struct {
	Records   []string `arg:"" optional:"" name:"record" sep:"none" help:"The .cfg or .cff files, zips, or folders of them. Without any, the service is asked."`
	JSON      bool     `help:"Print JSON."`
	Sequence  bool     `help:"Print each incident's sequence of events, too."`
	Language  string   `enum:"en,ru," default:"" placeholder:"en|ru" help:"By default ru where the configuration or the locale has it, or else en."`
	Encoding  string   `placeholder:"NAME" help:"Of the records' text, such as windows-1251. Detected by default."`
	Equipment string   `placeholder:"NAME" help:"Only this equipment's."`
	Limit     int      `default:"100" placeholder:"N" help:"How many of the service's latest to list, up to 5000."`
	connectFlags
}

func (c *incidentsCommand) Run(ctx context.Context) error {
	if len(c.Records) == 0 {
		return c.ofService(ctx)
	}
	source := incident.Source{Encoding: c.Encoding}
	if _, err := textenc.Parse(c.Encoding); c.Encoding != "" && err != nil {
		return usageError{err}
	}
	configured := func(path string) (string, error) { return path, nil }
	if c.Config != defaultConfig {
		cfg, err := config.Load(c.Config)
		if err != nil {
			return usageError{err}
		}
		scratch, err := os.MkdirTemp("", "svrec-incidents")
		if err != nil {
			return err
		}
		defer os.RemoveAll(scratch)
		configured = func(path string) (string, error) { return incident.Configured(path, c.Encoding, cfg, scratch) }
		source.Settings = incident.Settings(cfg)
		c.Language = cmp.Or(c.Language, locale.ForStation(cfg.Station.Language))
	}
	paths, err := findRecords(c.Records)
	if err != nil {
		return err
	}
	var digests []*incident.Digest
	readAt := map[string]string{}
	for _, source.Record = range paths {
		var digest *incident.Digest
		if source.Path, err = configured(source.Record); err == nil {
			digest, err = incident.Read(ctx, source)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			warnOfRecord(source.Record, err)
			continue
		}
		readAt[source.Record] = source.Path
		digests = append(digests, digest)
	}
	incidents := incident.Build(digests, incident.Options{AnyZone: true, Locate: func(ends incident.Ends) []incident.Located {
		record := ends.Record
		ends.Record, ends.RemoteRecord = readAt[record], readAt[ends.RemoteRecord]
		located, err := incident.Locate(ctx, ends, c.Encoding)
		if err != nil {
			warnOfRecord(record, err)
		}
		return located
	}})
	incidents, hints := incidentsOf(c.Equipment, incidents)
	printIncidentHints(hints)
	if err := c.print(incidents); err != nil {
		return err
	}
	if failed := len(paths) - len(digests); failed > 0 {
		return fmt.Errorf("%d of %d records could not be read", failed, len(paths))
	}
	return ctx.Err()
}

// ofService prints the service's latest incidents, in the order of time as those of records are.
func (c *incidentsCommand) ofService(ctx context.Context) error {
	if c.Limit < 1 || c.Limit > 5000 {
		return usageError{errors.New("--limit must be from 1 to 5000")}
	}
	service, err := c.connect()
	if err != nil {
		return err
	}
	defer service.Close()
	if c.URL == "" {
		if cfg, err := config.Load(c.Config); err == nil {
			c.Language = cmp.Or(c.Language, locale.ForStation(cfg.Station.Language))
		}
	}
	page, err := service.Incidents(ctx, url.Values{"limit": {strconv.Itoa(c.Limit)}, "equipment": {c.Equipment}})
	for i := 0; err == nil && c.Sequence && i < len(page.Incidents); i++ {
		page.Incidents[i], err = service.Incident(ctx, page.Incidents[i].ID)
	}
	if err != nil {
		return err
	}
	printIncidentHints(page.Hints)
	if page.More {
		fmt.Fprintln(os.Stderr, locale.Sprintf("These are the latest %d. --limit lists more.", c.Limit))
	}
	slices.Reverse(page.Incidents)
	return c.print(page.Incidents)
}

// incidentsOf keeps an equipment's incidents, or all for no name. Where that leaves none, it names those that have some.
func incidentsOf(equipment string, all []incident.Incident) (its []incident.Incident, hints []message.Message) {
	if equipment == "" {
		return all, nil
	}
	var names []string
	for _, in := range all {
		names = append(names, in.Equipment)
	}
	if len(all) > 0 && !slices.Contains(names, equipment) {
		slices.Sort(names)
		hints = append(hints, message.New("hint_choices", strings.Join(slices.Compact(names), ", ")))
	}
	return slices.DeleteFunc(all, func(in incident.Incident) bool { return in.Equipment != equipment }), hints
}

func printIncidentHints(hints []message.Message) {
	for _, hint := range hints {
		fmt.Fprintln(os.Stderr, locale.Text("No incident matches:"), show.Plain(locale.Message(hint, "")))
	}
}

func warnOfRecord(path string, err error) {
	fmt.Fprintln(os.Stderr, show.Plain(fmt.Sprintf("svrec: %s: %s", path, locale.Translate(strings.TrimPrefix(err.Error(), path+": ")))))
}

// findRecords opens folders and zips. Of the files that a pattern such as name.* gives, it keeps the CFG.
func findRecords(given []string) (paths []string, err error) {
	hasExtension := func(path string, extensions ...string) bool {
		return slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
	}
	var files []string
	for _, name := range given {
		if info, err := os.Stat(name); err != nil || !info.IsDir() {
			files = append(files, name)
			continue
		}
		before := len(files)
		err := filepath.WalkDir(name+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") && hasExtension(path, ".cfg", ".cff", ".zip", ".zic") {
				files = append(files, path)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
		if len(files) == before {
			fmt.Fprintln(os.Stderr, show.Plain(locale.Sprintf("svrec: %s holds no record", name)))
		}
	}
	for _, path := range distinctRecords(files) {
		paths = append(paths, filepath.Clean(path))
	}
	slices.Sort(paths)
	return slices.Compact(paths), nil
}

func (c *incidentsCommand) print(incidents []incident.Incident) error {
	if c.JSON {
		return printJSON(map[string]any{"incidents": incidents})
	}
	var text string
	locale.Within(cmp.Or(c.Language, locale.Language()), func() { text = c.inWords(incidents) })
	_, err := os.Stdout.WriteString(text)
	return err
}

func (c *incidentsCommand) inWords(incidents []incident.Incident) string {
	var text strings.Builder
	line := func(format string, values ...any) {
		text.WriteString(show.Plain(locale.Sprintf(format, values...)) + "\n")
	}
	if len(incidents) == 0 {
		line("No incidents.")
	}
	for i, in := range incidents {
		if i > 0 {
			line("")
		}
		line("%s UTC  %s", in.Time.Format("2006-01-02 15:04:05.000"), in.Title.In(locale.Language()))
		for _, sentence := range in.Conclusion[1:] {
			line("  %s", sentence.In(locale.Language()))
		}
		for _, record := range in.Records {
			line("  record  %s", record)
		}
		if in.Review.AcknowledgedBy != "" {
			line("  acknowledged by %s", in.Review.AcknowledgedBy)
		}
		if in.Review.Note != "" {
			line("  note by %s: %s", in.Review.NotedBy, in.Review.Note)
		}
		for _, step := range in.Sequence {
			if c.Sequence {
				account := in.Accounts[step.Account]
				line("  %9.1f ms  %s, %s: %s", 1e3*step.At, account.Station, account.Equipment, step.Message.In(locale.Language()))
			}
		}
	}
	return text.String()
}
