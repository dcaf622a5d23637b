package serve

import (
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	ftpTime    = "20060102150405"
	maxPattern = 255
)

func nameLine(file fs.FileInfo) string { return file.Name() }

// longLine is that of ls -l, which gives the year in place of the time for a file that is not recent.
func longLine(file fs.FileInfo) string {
	layout := "Jan _2 15:04"
	if age := time.Since(file.ModTime()); age < -time.Hour || age > 180*24*time.Hour {
		layout = "Jan _2  2006"
	}
	return fmt.Sprintf("%s 1 svrec svrec %12d %s %s", file.Mode(), file.Size(), file.ModTime().Format(layout), file.Name())
}

func factsLine(file fs.FileInfo) string {
	if file.IsDir() {
		return "type=dir;perm=el; /"
	}
	return fmt.Sprintf("type=file;size=%d;modify=%s;perm=r; %s", file.Size(), file.ModTime().Format(ftpTime), file.Name())
}

func factsReply(file fs.FileInfo) []string { return []string{"Facts", factsLine(file), "End"} }
func sizeReply(file fs.FileInfo) []string  { return []string{strconv.FormatInt(file.Size(), 10)} }
func timeReply(file fs.FileInfo) []string  { return []string{file.ModTime().Format(ftpTime)} }

func describeWith(code int, describe func(fs.FileInfo) []string) ftpCommand {
	return func(f *ftpSession, name string) {
		file, err := f.visit.stat(name)
		if err == nil && file.IsDir() && code == 213 { // a folder has no size or time
			err = fs.ErrNotExist
		}
		if err != nil {
			f.refuse(err)
			return
		}
		f.reply(code, describe(file)...)
	}
}

func listWith(line func(fs.FileInfo) string) ftpCommand {
	return func(f *ftpSession, argument string) {
		if !f.mayTransfer() {
			return
		}
		files, err := f.matching(argument)
		if err != nil {
			f.refuse(err)
			return
		}
		f.transfer(func(to io.Writer) error {
			for _, file := range files {
				if _, err := io.WriteString(to, line(file)+"\r\n"); err != nil {
					return err
				}
			}
			return nil
		})
	}
}

// matching takes the root, a name or a pattern, after any options of ls.
func (f *ftpSession) matching(argument string) ([]fs.FileInfo, error) {
	if file, err := f.visit.stat(argument); err == nil && !file.IsDir() {
		return []fs.FileInfo{file}, nil
	}
	for strings.HasPrefix(argument, "-") {
		_, argument, _ = strings.Cut(argument, " ")
	}
	pattern := bareName(argument)
	if len(pattern) > maxPattern {
		return nil, fs.ErrNotExist
	}
	files, err := f.visit.list()
	if err != nil || pattern == "" {
		return files, err
	}
	files = slices.DeleteFunc(files, func(file fs.FileInfo) bool {
		matches, _ := path.Match(pattern, file.Name())
		return !matches && file.Name() != pattern
	})
	if len(files) == 0 {
		return nil, fs.ErrNotExist
	}
	return files, nil
}
