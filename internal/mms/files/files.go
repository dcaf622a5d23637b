// Package files shows the records as a read-only folder with short ASCII names.
//
// A name is made from the record's number and trigger time. It is only ever parsed back into that number,
// so nothing that a client sends reaches the file system.
package files

import (
	"fmt"
	"io"
	"io/fs"
	"iter"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// MaxPath is the longest name that a client may give.
const MaxPath = 255

const (
	folderName = "/COMTRADE"
	batch      = 64 // records asked of the store at once
)

// extensions are a record's files, in the order of a listing.
var extensions = []string{"cff", "cfg", "dat", "hdr", "inf"}

var namePattern = regexp.MustCompile(`(?i)_(\d+)_\d{8}_\d{6}\.([a-z]{3})$`)

// Record is a complete record.
type Record struct {
	Number  int64
	Trigger time.Time
	Files   map[string]Info // by extension
}

// Info describes a file.
type Info struct {
	Name     string // in the store
	Size     int64
	Modified time.Time
}

// Store holds the records.
type Store interface {
	// From returns up to limit records in the order of their numbers, starting at number or the next one there is.
	From(number int64, limit int) ([]Record, error)
	// Open opens a file by the Name that From gave it.
	Open(name string) (io.ReadSeekCloser, error)
}

// Entry is a file under its full path.
type Entry struct {
	Path string
	Info
}

// Folder is the view of a store.
type Folder struct {
	Store  Store
	IED    string // starts each name
	Domain string // the logical device, under whose directory some collectors look
}

func (f Folder) entry(r Record, extension string) (Entry, bool) {
	info, present := r.Files[extension]
	name := fmt.Sprintf("%s/%s_%06d_%s.%s", folderName, f.IED, r.Number, r.Trigger.UTC().Format("20060102_150405"), extension)
	return Entry{name, info}, present
}

// split returns the file name in a path, which is empty for a folder that holds the records.
func (f Folder) split(name string) (file string, err error) {
	if len(name) > MaxPath {
		return "", fs.ErrNotExist
	}
	name = strings.ToLower(path.Clean("/" + strings.ReplaceAll(name, `\`, "/")))
	parts := strings.Split(name, "/")[1:]
	// Some clients put the folder that they listed before each name, though that is a whole path already.
	for _, folder := range []string{"ld", f.Domain, folderName[1:], folderName[1:]} {
		if len(parts) > 0 && strings.EqualFold(parts[0], folder) {
			parts = parts[1:]
		}
	}
	if len(parts) > 1 {
		return "", fs.ErrNotExist
	}
	return strings.Join(parts, ""), nil
}

func parseName(name string) (number int64, extension string, err error) {
	match := namePattern.FindStringSubmatch(name)
	if match == nil {
		return 0, "", fs.ErrNotExist
	}
	number, err = strconv.ParseInt(match[1], 10, 63)
	if err != nil {
		return 0, "", fs.ErrNotExist
	}
	return number, strings.ToLower(match[2]), nil
}

func (f Folder) find(file string) (Entry, error) {
	number, extension, err := parseName(file)
	if err != nil {
		return Entry{}, err
	}
	records, err := f.Store.From(number, 1)
	if err != nil {
		return Entry{}, err
	}
	for _, record := range records {
		entry, present := f.entry(record, extension)
		if present && slices.Contains(extensions, extension) && strings.EqualFold(path.Base(entry.Path), file) {
			return entry, nil
		}
	}
	return Entry{}, fs.ErrNotExist
}

// Open opens a file. One that is not there gives fs.ErrNotExist.
func (f Folder) Open(name string) (io.ReadSeekCloser, Entry, error) {
	file, err := f.split(name)
	if err != nil {
		return nil, Entry{}, err
	}
	entry, err := f.find(file)
	if err != nil {
		return nil, Entry{}, err
	}
	content, err := f.Store.Open(entry.Name)
	return content, entry, err
}

// List yields the files of a folder, those that match a pattern such as *.cfg, or one file, oldest first.
// It goes on after the path after, even if that record has been deleted meanwhile.
func (f Folder) List(name, after string) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		file, err := f.split(name)
		switch {
		case err != nil:
		case file == "" || strings.ContainsAny(file, "*?"):
			err = f.walk(after, func(e Entry) bool {
				matches, _ := path.Match(file, strings.ToLower(path.Base(e.Path))) // a bad pattern matches nothing
				return file != "" && !matches || yield(e, nil)
			})
		case after == "":
			var entry Entry
			entry, err = f.find(file)
			if err == nil {
				yield(entry, nil)
			}
		}
		if err != nil {
			yield(Entry{}, err)
		}
	}
}

func (f Folder) walk(after string, visit func(Entry) bool) (err error) {
	var first int64
	var passed string
	if after != "" {
		first, passed, err = parseName(after)
		if err != nil {
			return err
		}
	}
	for next := first; ; {
		records, err := f.Store.From(next, batch)
		if err != nil || len(records) == 0 {
			return err
		}
		for _, record := range records {
			for _, extension := range extensions {
				entry, present := f.entry(record, extension)
				if present && (record.Number > first || extension > passed) && !visit(entry) {
					return nil
				}
			}
			next = record.Number + 1
		}
	}
}
