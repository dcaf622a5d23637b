package comtrade

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/svrec/svrec/internal/wire/textenc"
)

// maxTextBytes bounds a CFG, an HDR or an INF.
const maxTextBytes = 32 << 20

// Open opens the record at path: a CFF, a CFG, or another of the files beside a CFG.
// Extensions may be in either case. It may also be a zip of one record, under any extension, or a path from [Records].
func Open(path string, options Options) (*Reader, error) {
	encoding, err := textenc.Parse(options.Encoding)
	if err != nil {
		return nil, err
	}
	if archive, member := splitArchive(path); archive != "" {
		return openArchived(archive, member, options)
	}
	switch strings.ToLower(filepath.Ext(path)) {
	case ".cff":
		return openCFF(path, options)
	case ".cfg":
		return openCFG(path, encoding)
	case ".dat", ".hdr", ".inf":
		if cfg := sibling(path, ".cfg"); cfg != "" {
			return openCFG(cfg, encoding)
		}
		return nil, fmt.Errorf("%s: there is no .cfg file beside it: %w", path, fs.ErrNotExist)
	}
	if _, err := os.Stat(path); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%s: not a COMTRADE record: name its .cfg or .cff file, or a zip of them", path)
}

// NewReader reads a record from the bytes of its CFG and a stream of its DAT.
func NewReader(cfg []byte, dat io.Reader, options Options) (*Reader, error) {
	encoding, err := textenc.Parse(options.Encoding)
	if err != nil {
		return nil, err
	}
	r, err := configure(cfg, encoding)
	if err != nil {
		return nil, fmt.Errorf("CFG: %w", err)
	}
	r.start(dat)
	return r, nil
}

func configure(cfg []byte, encoding textenc.Encoding) (*Reader, error) {
	warn := &warnings{}
	if encoding == "" {
		var sure bool
		encoding, sure = textenc.Guess(cfg)
		if !sure {
			warn.add("the CFG's encoding is a doubtful guess, %s; if its names look wrong, name its encoding", encoding)
		}
	}
	text := encoding.Decode(cfg)
	if strings.ContainsRune(text, utf8.RuneError) {
		warn.add("some bytes of the CFG are no text in %s; if its names look wrong, name its encoding", encoding)
	}
	config, err := parseConfig(text, warn)
	if err != nil {
		return nil, err
	}
	return &Reader{Config: *config, Encoding: string(encoding), warn: warn, dataName: "DAT"}, nil
}

func decodeText(data []byte, encoding textenc.Encoding) string {
	return strings.TrimRight(encoding.Decode(data), "\x00\x1A")
}

func openCFG(path string, encoding textenc.Encoding) (*Reader, error) {
	cfg, err := readText(path)
	if err != nil {
		return nil, err
	}
	r, err := configure(cfg, encoding)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	r.dataName = sibling(path, ".dat")
	if r.dataName == "" {
		return nil, fmt.Errorf("%s: there is no .dat file beside it: %w", path, fs.ErrNotExist)
	}
	r.Files = []string{path, r.dataName}
	r.Header = r.optionalText(sibling(path, ".hdr"), encoding)
	r.Info = r.optionalText(sibling(path, ".inf"), encoding)
	file, size, err := openRegular(r.dataName)
	if err != nil {
		return nil, err
	}
	r.closer = file
	r.dataSize = size
	r.start(file)
	return r, nil
}

func (r *Reader) optionalText(path string, encoding textenc.Encoding) string {
	if path == "" {
		return ""
	}
	r.Files = append(r.Files, path)
	data, err := readText(path)
	if err != nil {
		r.warn.add("left out: %v", err)
	}
	return decodeText(data, encoding)
}

// openRegular refuses a pipe or a device before opening it, which could wait for ever.
func openRegular(path string) (*os.File, int64, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, 0, err
	}
	if !info.Mode().IsRegular() {
		return nil, 0, fmt.Errorf("%s: not a regular file", path)
	}
	file, err := os.Open(path)
	return file, info.Size(), err
}

var errTextTooLarge = errors.New("larger than the 32 MiB that a CFG, HDR or INF may take")

func readText(path string) ([]byte, error) {
	file, size, err := openRegular(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if size > maxTextBytes {
		return nil, fmt.Errorf("%s: %w", path, errTextTooLarge)
	}
	return io.ReadAll(io.LimitReader(file, maxTextBytes))
}

// inCaseOf returns a lower-case extension in the case of path's own.
func inCaseOf(path, extension string) string {
	if own := filepath.Ext(path); own == strings.ToUpper(own) {
		return strings.ToUpper(extension)
	}
	return extension
}

// sibling returns the file with path's name and another extension, in any case, or "".
func sibling(path, extension string) string {
	stem := strings.TrimSuffix(path, filepath.Ext(path))
	upper := strings.ToUpper(extension)
	for _, spelling := range []string{inCaseOf(path, extension), extension, upper, upper[:2] + extension[2:]} {
		if _, err := os.Stat(stem + spelling); err == nil {
			return stem + spelling
		}
	}
	if extension == ".hdr" || extension == ".inf" {
		return "" // often absent, and not worth listing a folder of thousands of records
	}
	entries, _ := os.ReadDir(filepath.Dir(path))
	for _, entry := range entries {
		if strings.EqualFold(entry.Name(), filepath.Base(stem)+extension) {
			return filepath.Join(filepath.Dir(path), entry.Name())
		}
	}
	return ""
}
