// Package fetch brings archives from other concentrators (SOAP) and from stand-alone PMUs (FTP) into a folder.
package fetch

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/pdc/soap"
	"github.com/svrec/svrec/internal/wire/textenc"
)

const longestFetch = time.Hour

// Remote is a place with an archive.
type Remote struct {
	URL              string // http or https for a concentrator, ftp for a PMU
	User             string
	Password, CAFile string
}

// Into fetches the records of a span and returns the files of each, its CFG or CFF first. Each has been read
// through as COMTRADE, and none replaces a file. Records that came whole are returned even with an error.
func Into(ctx context.Context, dir string, from Remote, q soap.Query) ([][]string, error) {
	address, err := url.Parse(from.URL)
	switch {
	case err != nil || !slices.Contains([]string{"http", "https", "ftp"}, address.Scheme):
		return nil, errors.New("the URL must start with http://, https:// or ftp://")
	case address.User != nil:
		return nil, errors.New("the URL must hold no login; give the user and the password apart")
	case !q.To.After(q.From):
		return nil, errors.New("the span's end is not after its start")
	}
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return nil, err
	}
	staging, err := os.MkdirTemp(dir, ".fetch")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(staging)
	ctx, cancel := context.WithTimeout(ctx, longestFetch)
	defer cancel()
	f := &folder{dir: dir, staging: staging}
	if address.Scheme == "ftp" {
		err = f.fromPMU(ctx, address, from.User, from.Password, q)
	} else {
		err = f.fromConcentrator(ctx, from, q)
	}
	return f.records, err
}

func (r Remote) trust() (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if r.CAFile == "" {
		return config, nil
	}
	pem, err := os.ReadFile(r.CAFile)
	config.RootCAs = x509.NewCertPool()
	if err == nil && !config.RootCAs.AppendCertsFromPEM([]byte(textenc.Decode(pem))) {
		err = fmt.Errorf("%s holds no PEM certificate", r.CAFile)
	}
	return config, err
}

// folder takes one record at a time: first under a name of our own in a hidden place, then under its real one.
type folder struct {
	dir, staging string
	staged       []string // extensions, the CFG's or CFF's first
	records      [][]string
}

func (f *folder) fromConcentrator(ctx context.Context, from Remote, q soap.Query) error {
	trust, err := from.trust()
	if err != nil {
		return err
	}
	archive, err := soap.Client{URL: from.URL, User: from.User, Password: from.Password, TLS: trust}.Get(ctx, q)
	if err != nil {
		return err
	}
	if err := errors.Join(f.stage(".cfg", archive.CFG), f.stage(".dat", archive.DAT)); err != nil {
		return err
	}
	return f.publish(archive.Name)
}

func (f *folder) stagedPath(extension string) string {
	return filepath.Join(f.staging, "record"+extension)
}

func (f *folder) stage(extension string, content io.Reader) error {
	const maxFile = 2 << 30
	file, err := os.Create(f.stagedPath(extension))
	if err != nil {
		return err
	}
	f.staged = append(f.staged, extension)
	size, err := io.Copy(file, io.LimitReader(content, maxFile+1))
	if size > maxFile {
		err = fmt.Errorf("the %s file is larger than %d bytes", extension, int64(maxFile))
	}
	return errors.Join(err, file.Close())
}

func (f *folder) discard() {
	for _, extension := range f.staged {
		os.Remove(f.stagedPath(extension))
	}
	f.staged = nil
}

// publish checks the staged record and moves it into the folder, its CFG last.
func (f *folder) publish(remoteName string) error {
	defer f.discard()
	if err := readThrough(f.stagedPath(f.staged[0])); err != nil {
		return fmt.Errorf("what came is not COMTRADE: %w", err)
	}
	base := f.freeName(plainName(remoteName))
	files := make([]string, len(f.staged))
	for i, extension := range slices.Backward(f.staged) {
		files[i] = base + extension
		if err := os.Rename(f.stagedPath(extension), files[i]); err != nil {
			return err
		}
	}
	f.records = append(f.records, files)
	return nil
}

func readThrough(path string) error {
	reader, err := comtrade.Open(path, comtrade.Options{})
	if err != nil {
		return err
	}
	defer reader.Close()
	for row := reader.NewRow(); err == nil; {
		err = reader.Read(row)
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// plainName makes a peer's file name safe as a base name.
func plainName(name string) string {
	name = textenc.Decode([]byte(name[strings.LastIndexAny(name, `/\`)+1:]))
	name = strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" ,.+-", r) {
			return r
		}
		return '_'
	}, strings.TrimSuffix(name, filepath.Ext(name)))
	name = strings.Trim(strings.ToValidUTF8(name[:min(len(name), 200)], ""), " .-")
	if name == "" {
		return "archive"
	}
	return name
}

func (f *folder) freeName(name string) string {
	base := filepath.Join(f.dir, name)
	taken := func(extension string) bool {
		_, err := os.Lstat(base + extension)
		return err == nil
	}
	for n := 2; slices.ContainsFunc(f.staged, taken); n++ {
		base = filepath.Join(f.dir, fmt.Sprintf("%s-%d", name, n))
	}
	return base
}
