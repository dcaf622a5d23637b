// Package history keeps every sample, the trends and the sequence of events on disk, and makes records of any span.
// docs/formats/history.md describes its files.
package history

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/message"
)

const (
	formatFile = "FORMAT"
	formatLine = "svrec history 2"
	// firstFormatLine lacks only the frames of a stretch's course.
	firstFormatLine = "svrec history 1"
	day             = 24 * time.Hour

	folderLayout = "20060102T15Z"
	fileLayout   = "20060102T150405.000Z"
	extension    = ".svh"
)

// series is one kind of file. Each lies in the folder of the period in which it begins, so a span is found without a search.
type series struct {
	path   string
	period time.Duration
	step   time.Duration // of a tier of trends
	keep   time.Duration // at most, for a fine tier
}

var (
	samplesSeries = &series{path: "samples", period: time.Hour}
	changesSeries = &series{path: "changes", period: day}
	marksSeries   = &series{path: "marks", period: day}
	// Each tier's step is a multiple of the one before.
	tiers = []*series{
		{path: "trends/1s", step: time.Second, period: time.Hour, keep: 31 * day},
		{path: "trends/10s", step: 10 * time.Second, period: day, keep: 366 * day},
		{path: "trends/1m", step: time.Minute, period: 4 * day},
		{path: "trends/10m", step: 10 * time.Minute, period: 32 * day},
		{path: "trends/1h", step: time.Hour, period: 128 * day},
	}
	// allSeries is in the order in which they give way.
	allSeries = slices.Concat([]*series{samplesSeries}, tiers[:3], []*series{marksSeries, changesSeries}, tiers[3:])
)

// longestSamplesFile is a minute, and the step by which its last stretch may pass that.
const longestSamplesFile = time.Minute + time.Second

// floor rounds down to a multiple of whole seconds since 1970.
func floor(at time.Time, unit time.Duration) time.Time {
	seconds := int64(unit / time.Second)
	return time.Unix(at.Unix()-(at.Unix()%seconds+seconds)%seconds, 0).UTC()
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// file is one file of a series. Its name tells when it begins, and which unbroken run of a recorder wrote it.
type file struct {
	path  string
	start time.Time
	run   string
}

func (s *series) newFile(dir string, start time.Time, run string) file {
	name := start.UTC().Format(fileLayout) + "-" + run + extension
	return file{filepath.Join(dir, s.path, floor(start, s.period).Format(folderLayout), name), start, run}
}

// end is the latest time that a file can reach.
func (s *series) end(f file) time.Time {
	if s == samplesSeries {
		return f.start.Add(longestSamplesFile)
	}
	return floor(f.start, s.period).Add(s.period)
}

// folders lists, in order, the folders that may hold files of a span.
func (s *series) folders(dir string, from, to time.Time) ([]string, error) {
	const fewPeriods = 64 // are tried by name, so that the length of the history costs nothing
	first := floor(from, s.period)
	var paths []string
	if to.Sub(first) <= fewPeriods*s.period {
		for at := first; at.Before(to); at = at.Add(s.period) {
			paths = append(paths, filepath.Join(dir, s.path, at.Format(folderLayout)))
		}
		return paths, nil
	}
	entries, err := os.ReadDir(filepath.Join(dir, s.path))
	for _, entry := range entries {
		at, err := time.Parse(folderLayout, entry.Name())
		if err == nil && !at.Before(first) && at.Before(to) {
			paths = append(paths, filepath.Join(dir, s.path, entry.Name()))
		}
	}
	return paths, ignoreAbsent(err)
}

// filesIn lists a folder's files in the order of their starts.
func filesIn(folder string) ([]file, error) {
	entries, err := os.ReadDir(folder)
	var files []file
	for _, entry := range entries {
		name, ours := strings.CutSuffix(entry.Name(), extension)
		when, run, _ := strings.Cut(name, "-")
		if start, err := time.Parse(fileLayout, when); ours && err == nil {
			files = append(files, file{filepath.Join(folder, entry.Name()), start, run})
		}
	}
	return files, ignoreAbsent(err)
}

// files lists those that may hold something of a span.
func (s *series) files(dir string, from, to time.Time) ([]file, error) {
	reach := from
	if s == samplesSeries {
		reach = from.Add(-longestSamplesFile)
	}
	folders, err := s.folders(dir, reach, to)
	var all []file
	for _, folder := range folders {
		files, failure := filesIn(folder)
		err = cmp.Or(err, failure)
		all = append(all, slices.DeleteFunc(files, func(f file) bool { return !f.start.Before(to) || !s.end(f).After(from) })...)
	}
	return all, err
}

// All that a history can hold lies between these.
var (
	beginning = time.Date(1900, 1, 1, 0, 0, 0, 0, time.UTC)
	forever   = time.Date(2200, 1, 1, 0, 0, 0, 0, time.UTC)
)

func ignoreAbsent(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// errFormatLost says that a history's FORMAT is absent or garbled. Each frame has its version too, so that costs no sample.
var errFormatLost = errors.New("the line that names the format")

var anyFormatLine = regexp.MustCompile(`^svrec history \d+`)

func readFormat(dir string) (line string, err error) {
	text, err := os.ReadFile(filepath.Join(dir, formatFile))
	return strings.TrimSpace(string(text)), err
}

func checkFormat(dir string) error {
	line, err := readFormat(dir)
	switch {
	case line == formatLine || line == firstFormatLine:
		return nil
	case ignoreAbsent(err) == nil && !anyFormatLine.MatchString(line) && len(setupIDs(dir)) > 0:
		return errFormatLost
	case err != nil:
		return err
	}
	return message.New("history_format", dir, fmt.Sprintf("%.60q", line)).Err()
}
