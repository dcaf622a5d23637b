package comtrade

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/wire/textenc"
)

// Records returns the paths by which [Open] opens each record at a path. That is the path itself, unless it is
// a zip of several: then each is the zip's path followed by the record's, as though the zip were a folder.
func Records(path string) ([]string, error) {
	name, member := splitArchive(path)
	if name == "" || member != "" {
		return []string{path}, nil
	}
	a, err := openArchive(name)
	if err != nil {
		return nil, err
	}
	defer a.Close()
	paths := a.records()
	if len(paths) < 2 {
		return []string{path}, nil
	}
	for i := range paths {
		paths[i] = filepath.Join(name, paths[i])
	}
	return paths, nil
}

// Stat is os.Stat for a path that [Open] takes. Of a record in a zip it describes the zip.
func Stat(path string) (fs.FileInfo, error) {
	if name, _ := splitArchive(path); name != "" {
		return os.Stat(name)
	}
	return os.Stat(path)
}

// splitArchive returns the zip that a path names or leads through, or "", and the rest of the path.
func splitArchive(path string) (name, member string) {
	for name = path; name != filepath.Dir(name); name = filepath.Dir(name) {
		if _, err := os.Stat(name); err != nil {
			continue
		}
		if !isZip(name) {
			break
		}
		if name != path {
			member, _ = filepath.Rel(name, path)
		}
		return name, filepath.ToSlash(member)
	}
	return "", ""
}

// isZip goes by the content, since recorders give their zips extensions of their own.
func isZip(path string) bool {
	if strings.EqualFold(filepath.Ext(path), ".dat") {
		return false // binary samples may begin with any bytes
	}
	file, _, err := openRegular(path)
	if err != nil {
		return false
	}
	defer file.Close()
	var magic [4]byte
	_, err = io.ReadFull(file, magic[:])
	return err == nil && (string(magic[:]) == "PK\x03\x04" || string(magic[:]) == "PK\x05\x06")
}

// archive is an open zip whose files' names are in UTF-8.
type archive struct{ *zip.ReadCloser }

func openArchive(name string) (archive, error) {
	reader, err := zip.OpenReader(name)
	if err != nil {
		return archive{}, fmt.Errorf("%s: a damaged or unfinished zip: %w", name, err)
	}
	for _, file := range reader.File {
		// Archives made on Windows name their files in its code page, and at times with its separator.
		file.Name = path.Clean("/" + strings.ReplaceAll(textenc.Decode([]byte(file.Name)), `\`, "/"))[1:]
	}
	return archive{reader}, nil
}

func (a archive) records() []string {
	var names []string
	for _, file := range a.File {
		extension := strings.ToLower(path.Ext(file.Name))
		if (extension == ".cfg" || extension == ".cff") && !strings.HasPrefix(path.Base(file.Name), "._") {
			names = append(names, file.Name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// find returns the file with a member's name and the given extension, in any case, or nil.
func (a archive) find(member, extension string) *zip.File {
	wanted := strings.TrimSuffix(member, path.Ext(member)) + extension
	for _, file := range a.File {
		if strings.EqualFold(file.Name, wanted) {
			return file
		}
	}
	return nil
}

func openArchived(name, member string, options Options) (*Reader, error) {
	a, err := openArchive(name)
	if err != nil {
		return nil, err
	}
	r, err := a.open(member, options)
	if err != nil {
		a.Close()
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	r.Files = []string{filepath.Join(name, member)}
	r.dataName = name + ": " + r.dataName
	r.closer = a
	return r, nil
}

func (a archive) open(member string, options Options) (*Reader, error) {
	records := a.records()
	switch {
	case len(records) == 0:
		return nil, errors.New("the zip holds no .cfg or .cff file")
	case member == "" && len(records) > 1:
		return nil, fmt.Errorf("the zip holds %d records; name one as though the zip were a folder: %q", len(records), records[:min(len(records), 8)])
	case member == "":
		member = records[0]
	case !slices.Contains(records, member):
		return nil, fmt.Errorf("the zip holds no record %q: %w", member, fs.ErrNotExist)
	}
	single := strings.EqualFold(path.Ext(member), ".cff")
	data := a.find(member, ".dat")
	if single {
		data = a.find(member, ".cff")
	}
	if data == nil {
		return nil, fmt.Errorf("there is no .dat file beside %q: %w", member, fs.ErrNotExist)
	}
	stream, err := data.Open()
	if err != nil {
		return nil, fmt.Errorf("%q: %w", data.Name, err)
	}
	if single {
		return NewCFFReader(stream, options)
	}
	cfg, err := unpackText(a.find(member, ".cfg"))
	if err != nil {
		return nil, err
	}
	r, err := NewReader(cfg, stream, options)
	if err != nil {
		return nil, err
	}
	encoding, _ := textenc.Parse(options.Encoding) // NewReader has checked it
	for extension, text := range map[string]*string{".hdr": &r.Header, ".inf": &r.Info} {
		content, err := unpackText(a.find(member, extension))
		if err != nil {
			r.warn.add("left out: %v", err)
		}
		*text = decodeText(content, encoding)
	}
	return r, nil
}

func unpackText(file *zip.File) ([]byte, error) {
	if file == nil {
		return nil, nil
	}
	if file.UncompressedSize64 > maxTextBytes { // the zip reader refuses a file that outgrows its stated size
		return nil, fmt.Errorf("%q: %w", file.Name, errTextTooLarge)
	}
	stream, err := file.Open()
	if err != nil {
		return nil, fmt.Errorf("%q: %w", file.Name, err)
	}
	defer stream.Close()
	text, err := io.ReadAll(stream)
	if err != nil {
		return nil, fmt.Errorf("%q: %w", file.Name, err)
	}
	return text, nil
}
