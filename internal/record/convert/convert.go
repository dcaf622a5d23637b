// Package convert rewrites a COMTRADE record in another revision, data type or container, or as CSV.
// It changes no sample unless Options.Round allows it, and says whatever else the new form cannot hold.
package convert

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/record/scan"
	"github.com/svrec/svrec/internal/wire/textenc"
	"github.com/svrec/svrec/ptp"
)

// Options say what to make. A zero field keeps what the input has.
type Options struct {
	Revision   int
	Type       comtrade.DataType
	Encoding   string // of the input; detected if empty
	ToEncoding string // UTF-8 if empty
	Round      bool   // allow values and times to be rounded
	Replace    bool   // allow another record to be replaced
}

// UsageError is a request that no record could satisfy.
type UsageError struct{ error }

func usagef(format string, args ...any) error { return UsageError{fmt.Errorf(format, args...)} }

// Run converts the record at in, and returns the reader's warnings and notes on what changed.
// The extension of out picks the form.
func Run(ctx context.Context, in, out string, options Options) (notes []string, err error) {
	extension := strings.ToLower(filepath.Ext(out))
	if err := options.check(out, extension); err != nil {
		return nil, err
	}
	var stamps stampSurvey
	scan, err := scan.Run(ctx, in, comtrade.Options{Encoding: options.Encoding}, stamps.add)
	if err != nil {
		return nil, err
	}
	if err := checkOutput(out, extension, scan.Files, options.Replace); err != nil {
		return nil, err
	}
	if extension == ".csv" {
		return scan.Warnings, writeCSV(ctx, scan, out, options.ToEncoding)
	}
	c := newConversion(scan, options, extension == ".cff")
	if err := c.plan(ctx, &stamps); err != nil {
		return scan.Warnings, err
	}
	if len(c.losses) > 0 && !options.Round {
		return scan.Warnings, fmt.Errorf("%s of revision %d cannot hold this record exactly: %s. Choose another type or revision, or allow that with --round",
			c.to.Type, c.to.Revision, strings.Join(c.losses, "; "))
	}
	if err := c.write(ctx, out, options.ToEncoding); err != nil {
		return scan.Warnings, err
	}
	return slices.Concat(scan.Warnings, c.notes, c.losses), nil
}

func needs2013(kind comtrade.DataType) bool {
	return kind == comtrade.Binary32 || kind == comtrade.Float32
}

func (o *Options) check(out, extension string) error {
	for _, name := range []string{o.Encoding, o.ToEncoding} {
		if _, err := textenc.Parse(name); err != nil {
			return UsageError{err}
		}
	}
	early := o.Revision == 1991 || o.Revision == 1999
	switch {
	case extension != ".cfg" && extension != ".cff" && extension != ".csv":
		return usagef("%s: the output's name must end in .cfg, .cff or .csv", out)
	case o.Revision != 0 && o.Revision != 2013 && !early:
		return usagef("the revision must be 1991, 1999 or 2013, not %d", o.Revision)
	case o.Type != "" && o.Type != comtrade.ASCII && o.Type != comtrade.Binary && !needs2013(o.Type):
		return usagef("the type must be ascii, binary, binary32 or float32, not %q", strings.ToLower(string(o.Type)))
	case extension == ".csv" && (o.Revision != 0 || o.Type != ""):
		return usagef("a CSV has no revision and no data type")
	case early && needs2013(o.Type):
		return usagef("revision %d has no type %s: use ascii or binary", o.Revision, o.Type)
	case early && extension == ".cff":
		return usagef("a CFF exists only in revision 2013")
	}
	return nil
}

// checkOutput protects the input under any of its names, and other records unless replace is set.
func checkOutput(out, extension string, inputs []string, replace bool) error {
	paths := []string{out}
	if extension == ".cfg" {
		stem := strings.TrimSuffix(out, filepath.Ext(out))
		for _, other := range []string{".dat", ".hdr", ".inf"} {
			paths = append(paths, stem+other, stem+strings.ToUpper(other))
		}
	}
	var inTheWay string
	for _, path := range paths {
		existing, err := os.Stat(path)
		if err != nil {
			continue
		}
		for _, input := range inputs {
			if info, err := os.Stat(input); err == nil && os.SameFile(info, existing) {
				return usagef("%s belongs to the input, which is never overwritten: give the output another name", path)
			}
		}
		if !existing.Mode().IsRegular() {
			return fmt.Errorf("%s exists and is not a regular file", path)
		}
		inTheWay = cmp.Or(inTheWay, path)
	}
	if inTheWay != "" && !replace && extension != ".csv" {
		return fmt.Errorf("%s exists: give the output another name, or replace it with --force", inTheWay)
	}
	return nil
}

// conversion is the way from one record to another.
type conversion struct {
	from          *scan.Scan
	to            comtrade.Config
	scales        []scale
	restamp       bool
	notes, losses []string
}

func newConversion(from *scan.Scan, options Options, cff bool) *conversion {
	c := &conversion{from: from, to: from.Config}
	c.to.Analogs = slices.Clone(from.Analogs)
	c.to.Revision = cmp.Or(options.Revision, from.Revision)
	c.to.Type = cmp.Or(options.Type, from.Type)
	switch {
	case options.Revision == 0 && (cff || needs2013(c.to.Type)):
		c.to.Revision = 2013
	case c.to.Revision < 2013 && needs2013(c.to.Type):
		c.to.Type = comtrade.ASCII // the widest that is left
	}
	return c
}

func (c *conversion) note(format string, args ...any) {
	c.notes = append(c.notes, fmt.Sprintf(format, args...))
}

func (c *conversion) plan(ctx context.Context, stamps *stampSurvey) error {
	c.planFields()
	c.planTime(stamps)
	return c.planScales(ctx)
}

// planFields notes what the new revision has no place for, or asks and the old one did not tell.
func (c *conversion) planFields() {
	from := &c.from.Config
	to := &c.to
	switch {
	case from.Revision < 2013 && to.Revision == 2013:
		to.TimeCode = "0"
		to.LocalCode = "x"
		to.TimeQuality = ptp.CodeUnbounded
		to.LeapSecond = 3
		c.note("revision %d names no time zone: the times stay as written, with time_code 0 and tmq_code F", from.Revision)
	case from.Revision == 2013 && to.Revision < 2013:
		c.note("revision %d has no time code or time quality: the times stay as written, at UTC%s", to.Revision, from.Start.Format("-07:00"))
	}
	names := []string{from.Station, from.Device}
	ratios := false
	for _, a := range from.Analogs {
		names = append(names, a.Name)
		ratios = ratios || a.Primary != a.Secondary
	}
	places := false
	for _, s := range from.Statuses {
		names = append(names, s.Name)
		places = places || s.Phase+s.Circuit != ""
	}
	if slices.ContainsFunc(names, func(name string) bool { return comtrade.Field(name) != name }) {
		c.note("commas in names become _, and control characters spaces")
	}
	if to.Revision != 1991 {
		return
	}
	if ratios {
		c.note("revision 1991 has no transformer ratios: they are left out, and secondary values stay secondary")
	}
	if places {
		c.note("revision 1991 has no phase or circuit for a status channel: they are left out")
	}
	if year := from.Start.Year(); year < 1970 || year > 2069 {
		c.note("revision 1991 keeps only two digits of the year %d", year)
	}
}

func (c *conversion) write(ctx context.Context, out, encoding string) error {
	file, err := comtrade.Create(out, &c.to)
	if err != nil {
		return err
	}
	defer file.Discard()
	file.Header = c.from.Header
	file.Encoding = encoding
	file.Info, err = gost.Refresh(c.from.Info, &c.to)
	if err != nil {
		return err
	}
	unit := c.to.StampUnit()
	err = c.from.Each(ctx, func(row *comtrade.Row) error {
		for i, s := range c.scales {
			row.Raw[i] = s.apply(row.Raw[i])
		}
		if c.restamp {
			row.Stamp = int64(row.Time/unit + 0.5)
		}
		return file.Write(row)
	})
	if err != nil {
		return err
	}
	return file.Close()
}
