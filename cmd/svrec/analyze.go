package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/record/report"
	"github.com/svrec/svrec/internal/wire/textenc"
	"github.com/svrec/svrec/message"
)

func init() {
	register("analyze", "", "Report on the faults in COMTRADE records, and locate them.", &analyzeCommand{})
}

type analyzeCommand struct {
	Records   []string `arg:"" name:"record" sep:"none" help:"The .cfg or .cff files, or zips of them. Each is analysed in turn."`
	Remote    string   `placeholder:"RECORD" help:"The record from the line's other end. Its clock need not agree."`
	JSON      bool     `help:"Print JSON."`
	Language  string   `placeholder:"en|ru" help:"Of the report. By default ru in a Russian locale, or else the record's own, or en."`
	Encoding  string   `placeholder:"NAME" help:"Of the records' text, such as windows-1251. Detected by default."`
	Equipment string   `placeholder:"NAME" help:"Report on this equipment only."`

	Voltage         string   `group:"Channels" placeholder:"A,B,C" help:"The CFG's numbers of the phase voltages. Found by name by default."`
	Current         []string `group:"Channels" placeholder:"A,B,C" sep:"none" help:"Those of the currents. Repeat it to sum."`
	RemoteVoltage   string   `group:"Channels" placeholder:"A,B,C" help:"In the remote record; as --voltage by default."`
	RemoteCurrent   []string `group:"Channels" placeholder:"A,B,C" sep:"none" help:"In the remote record; as --current by default."`
	RemoteEquipment string   `group:"Channels" placeholder:"NAME" help:"The line's name in the remote record."`
	Parallel        string   `group:"Channels" placeholder:"N|A,B,C" help:"The parallel line's 3I0, or its three currents."`
	VT              string   `group:"Channels" name:"vt" placeholder:"RATIO" help:"For secondary values without a ratio in the CFG, such as 110000/100."`
	CT              string   `group:"Channels" name:"ct" placeholder:"RATIO" help:"Likewise, such as 600/5."`
	RemoteVT        string   `group:"Channels" name:"remote-vt" placeholder:"RATIO" help:"In the remote record; as --vt by default."`
	RemoteCT        string   `group:"Channels" name:"remote-ct" placeholder:"RATIO" help:"In the remote record; as --ct by default."`

	Length       *float64 `group:"Line" placeholder:"KM" help:"With --z1 and --z0, for a record without line data."`
	Z1           string   `group:"Line" name:"z1" placeholder:"R,X" help:"Positive-sequence impedance, primary ohm/km."`
	Z0           string   `group:"Line" name:"z0" placeholder:"R,X" help:"Zero-sequence impedance, primary ohm/km."`
	Z0M          string   `group:"Line" name:"z0m" placeholder:"R,X" help:"Zero-sequence mutual impedance with the parallel line, ohm/km."`
	C1           float64  `group:"Line" name:"c1" placeholder:"NF" help:"Positive-sequence capacitance, nF/km."`
	C0           float64  `group:"Line" name:"c0" placeholder:"NF" help:"Zero-sequence capacitance, nF/km."`
	Section      []string `group:"Line" placeholder:"KM,R1,X1,R0,X0[,C1,C0]" sep:"none" help:"A stretch of the line, in place of --length, --z1 and --z0. Repeat it, from this end."`
	Towers       string   `group:"Line" placeholder:"FILE" help:"A CSV of each tower's name and km from this end. The report then names the span."`
	RemoteSource string   `group:"Line" placeholder:"R,X" help:"The source impedance behind the far end, ohm. It sharpens one-ended location."`
}

func (c *analyzeCommand) Run(ctx context.Context) error {
	request, err := c.request()
	if err != nil {
		return usageError{err}
	}
	paths := distinctRecords(c.Records)
	if len(paths) > 1 {
		return c.each(ctx, request, paths)
	}
	request.Path = paths[0]
	answer, err := report.Analyze(ctx, request)
	switch {
	case errors.As(err, &report.RequestError{}):
		return usageError{err}
	case err != nil:
		return err
	case c.JSON:
		return printJSON(answer.Result)
	}
	_, err = os.Stdout.WriteString(answer.Text)
	return err
}

// distinctRecords opens the zips, and drops the files that a pattern such as name.* gives beside a CFG.
// What cannot be read stays, so that its analysis says why.
func distinctRecords(names []string) []string {
	var paths []string
	for _, given := range names {
		extension := filepath.Ext(given)
		companion := slices.Contains([]string{".dat", ".hdr", ".inf"}, strings.ToLower(extension))
		cfg := strings.TrimSuffix(given, extension) + ".cfg"
		if companion && slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, cfg) }) {
			continue
		}
		found, err := comtrade.Records(given)
		if err != nil {
			found = []string{given}
		}
		paths = append(paths, found...)
	}
	return paths
}

// analysedRecord is one of several records in the JSON.
type analysedRecord struct {
	Path    string           `json:"path"`
	Error   string           `json:"error,omitempty"`
	Verdict analysis.Verdict `json:"verdict"`
	*analysis.Result
}

// each reports on several records. One that fails does not keep the others from their turn.
func (c *analyzeCommand) each(ctx context.Context, request report.Request, paths []string) error {
	if c.Remote != "" {
		return usageError{fmt.Errorf("--remote goes with one record, and %d are given", len(paths))}
	}
	var answers struct {
		Records []analysedRecord `json:"records"`
	}
	failed := 0
	for _, path := range paths {
		request.Path = path
		answer, err := report.Analyze(ctx, request)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil:
			failed++
			fmt.Fprintln(os.Stderr, withoutControls(fmt.Sprintf("svrec: %s: %s", path, locale.Translate(strings.TrimPrefix(err.Error(), path+": ")))))
			answers.Records = append(answers.Records, analysedRecord{Path: path, Error: err.Error(), Verdict: analysis.NoVerdict})
		case c.JSON:
			answers.Records = append(answers.Records, analysedRecord{Path: path, Verdict: answer.Result.Verdict, Result: answer.Result})
		default:
			if _, err := fmt.Printf("==> %s <==\n%s\n", withoutControls(path), answer.Text); err != nil {
				return err
			}
		}
	}
	if c.JSON {
		if err := printJSON(answers); err != nil {
			return err
		}
	}
	if failed > 0 {
		return fmt.Errorf("%d of %d records could not be analysed", failed, len(paths))
	}
	return nil
}

func (c *analyzeCommand) request() (report.Request, error) {
	if c.Language == "" && !c.JSON && locale.Language() == message.Russian {
		c.Language = message.Russian
	}
	var flags numberFlags
	request := report.Request{
		RemotePath: c.Remote, Encoding: c.Encoding, Language: c.Language,
		Equipment: c.Equipment, RemoteEquipment: c.RemoteEquipment,
		Voltage: flags.phases("voltage", c.Voltage), RemoteVoltage: flags.phases("remote-voltage", c.RemoteVoltage),
		Parallel:     flags.channels("parallel", c.Parallel),
		Ratios:       analysis.Ratios{VT: flags.ratio("vt", c.VT), CT: flags.ratio("ct", c.CT)},
		RemoteRatios: analysis.Ratios{VT: flags.ratio("remote-vt", c.RemoteVT), CT: flags.ratio("remote-ct", c.RemoteCT)},
	}
	for _, set := range c.Current {
		request.Currents = append(request.Currents, flags.phases("current", set))
	}
	for _, set := range c.RemoteCurrent {
		request.RemoteCurrents = append(request.RemoteCurrents, flags.phases("remote-current", set))
	}
	line := locate.Line{
		Z1: flags.impedance("z1", c.Z1), Z0: flags.impedance("z0", c.Z0), Z0M: flags.impedance("z0m", c.Z0M),
		C1: c.C1, C0: c.C0, RemoteSource: flags.impedance("remote-source", c.RemoteSource),
	}
	for _, text := range c.Section {
		line.Sections = append(line.Sections, flags.section(text))
	}
	if c.Towers != "" && flags.err == nil {
		request.Towers, flags.err = readTowers(c.Towers)
	}
	if c.Length != nil {
		line.LengthKM = *c.Length
	}
	switch {
	case flags.err != nil:
		return request, flags.err
	case c.Section != nil && c.Z1+c.Z0 != "":
		return request, errors.New("--section takes the place of --z1 and --z0: give one or the other")
	case c.Section != nil, c.Length != nil && c.Z1 != "" && c.Z0 != "":
		request.Line = new(line.Completed())
	case c.Length != nil || !reflect.ValueOf(line).IsZero():
		return request, errors.New("line data needs all of --length, --z1 and --z0")
	}
	if err := request.Check(); err != nil {
		return request, err
	}
	if c.Encoding != "" {
		_, flags.err = textenc.Parse(c.Encoding)
	}
	return request, flags.err
}
