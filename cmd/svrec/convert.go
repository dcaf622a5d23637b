package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"unicode"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/record/convert"
)

func init() {
	register("convert", "", "Rewrite a COMTRADE record in another revision or data type, as CFF, or as CSV.", &convertCommand{})
}

type convertCommand struct {
	Record     string `arg:"" help:"A .cfg or .cff file, or a zip of one record."`
	Out        string `arg:"" help:"A .cfg, .cff or .csv file."`
	Revision   int    `placeholder:"YEAR" help:"1991, 1999 or 2013. By default the record's own, or 2013 where the output needs it."`
	Type       string `placeholder:"TYPE" aliases:"format" help:"ascii, binary, binary32 or float32. By default the record's own."`
	Encoding   string `placeholder:"NAME" help:"Of the record's text, such as windows-1251. Detected by default."`
	ToEncoding string `placeholder:"NAME" help:"Of the output's text. UTF-8 by default."`
	Round      bool   `help:"Round what the output cannot hold exactly, instead of refusing."`
	Force      bool   `help:"Replace another record at OUT. The input is never replaced."`
}

func (c *convertCommand) Run(ctx context.Context) error {
	notes, err := convert.Run(ctx, c.Record, c.Out, convert.Options{
		Revision: c.Revision, Type: comtrade.DataType(strings.ToUpper(c.Type)),
		Encoding: c.Encoding, ToEncoding: c.ToEncoding, Round: c.Round, Replace: c.Force,
	})
	warnOf(notes)
	if errors.As(err, &convert.UsageError{}) {
		return usageError{err}
	}
	return err
}

// unzipped puts each record of a zip in the place of the zip.
func unzipped(paths []string) (records []string, err error) {
	for _, path := range paths {
		found, err := comtrade.Records(path)
		if err != nil {
			return nil, err
		}
		records = append(records, found...)
	}
	return records, nil
}

func warnOf(notes []string) {
	for _, note := range notes {
		fmt.Fprintln(os.Stderr, locale.Text("warning:"), withoutControls(locale.Translate(note)))
	}
}

// withoutControls keeps a file's text from steering the terminal.
func withoutControls(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
