package viewer

import (
	"archive/zip"
	"bufio"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/svrec/svrec/internal/wire/textenc"
)

const (
	maxUploadBytes = 1 << 30 // with archives unpacked
	maxUploadFiles = 256
	droppedPrefix  = "dropped-"
)

// upload is the files of one drop.
type upload struct {
	folder
	id      string
	records []source
}

// unpacker stores files under names of its own: the number of their record, and their extension.
type unpacker struct {
	viewer *Viewer
	dir    string
	stems  []string // of the user's names
	files  int
	size   int64
	sum    hash.Hash
	stored []*arrivingFile
}

// upload keeps dropped files for as long as there is room. The same files get the same IDs, so a URL outlives them.
func (v *Viewer) upload(w http.ResponseWriter, r *http.Request) (any, error) {
	r.Body = http.MaxBytesReader(w, r.Body, maxUploadBytes+maxRequestBytes)
	dir, err := v.newFolder()
	if err != nil {
		return nil, err
	}
	u := unpacker{viewer: v, dir: dir, sum: sha256.New()}
	kept := false
	defer func() {
		if !kept {
			os.RemoveAll(dir)
		}
	}()
	err = u.receive(r)
	if err := cmp.Or(v.arrived(u.stored), err); err != nil {
		return nil, err
	}
	dropped := &upload{folder: folder(dir), id: fmt.Sprintf("%s%.8x", droppedPrefix, u.sum.Sum(nil))}
	entries := []entry{}
	for place, stem := range u.stems {
		s := source{id: fmt.Sprintf("%s-%d", dropped.id, place), name: path.Base(stem), path: u.path(place, ".cff")}
		if _, err := os.Stat(s.path); err != nil {
			s.path = u.path(place, ".cfg")
		}
		config, err := v.peek(s)
		if errors.Is(err, os.ErrNotExist) {
			return nil, fmt.Errorf("%s: bring its .cfg and .dat files together", stem)
		} else if err != nil {
			return nil, errors.New(strings.ReplaceAll(err.Error(), u.path(place, ""), stem))
		}
		dropped.records = append(dropped.records, s)
		entries = append(entries, entryOf(s, config))
	}
	if len(entries) == 0 {
		return nil, errors.New("these are not COMTRADE files: bring a .cfg with its .dat, a .cff, or a .zip of them")
	}
	kept = v.disk.put(dropped.id, dropped, u.size+folderCost)
	return listing{entries}, nil
}

func (u *unpacker) path(record int, extension string) string {
	return filepath.Join(u.dir, fmt.Sprint(record, extension))
}

func (u *unpacker) receive(r *http.Request) error {
	parts, err := r.MultipartReader()
	if err != nil {
		return err
	}
	for {
		part, err := parts.NextPart()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		store := u.add
		content := bufio.NewReader(part)
		magic, _ := content.Peek(4) // the next read meets any error again
		// Recorders give their zips extensions of their own.
		if extension := strings.ToLower(path.Ext(part.FileName())); extension == ".zip" || extension != ".dat" && string(magic) == "PK\x03\x04" {
			store = u.addArchive
		}
		if err := store(part.FileName(), content); err != nil {
			return err
		}
	}
}

// add stores a record's file, and passes over any other.
func (u *unpacker) add(name string, content io.Reader) error {
	u.files++
	if u.files > maxUploadFiles {
		return fmt.Errorf("bring at most %d files at a time", maxUploadFiles)
	}
	extension := strings.ToLower(path.Ext(name))
	if !slices.Contains([]string{".cfg", ".dat", ".hdr", ".inf", ".cff"}, extension) || strings.HasPrefix(path.Base(name), "._") {
		return nil
	}
	stem := strings.Map(printable, strings.TrimSuffix(name, path.Ext(name)))
	place := slices.IndexFunc(u.stems, func(other string) bool { return strings.EqualFold(other, stem) })
	if place < 0 {
		place = len(u.stems)
		u.stems = append(u.stems, stem)
	}
	fmt.Fprintln(u.sum, name)
	err := u.write(u.path(place, extension), content)
	if errors.Is(err, os.ErrExist) {
		return fmt.Errorf("%s came twice", name)
	}
	return err
}

func printable(r rune) rune {
	if unicode.IsControl(r) {
		return '_'
	}
	return r
}

func (u *unpacker) write(name string, content io.Reader) error {
	file, err := u.viewer.createArriving(u.dir, name)
	if err != nil {
		return err
	}
	u.stored = append(u.stored, file)
	written, err := io.Copy(io.MultiWriter(file, u.sum), io.LimitReader(content, maxUploadBytes-u.size+1))
	u.size += written
	if u.size > maxUploadBytes {
		err = fmt.Errorf("bring at most %d GiB at a time", maxUploadBytes>>30)
	}
	return cmp.Or(file.Close(), err)
}

func (u *unpacker) addArchive(name string, content io.Reader) error {
	stored := filepath.Join(u.dir, "archive")
	defer os.Remove(stored)
	if err := u.write(stored, content); err != nil {
		return err
	}
	archive, err := zip.OpenReader(stored)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	defer archive.Close()
	for _, file := range archive.File {
		member, err := file.Open()
		if err == nil {
			// Archives made on Windows name their files in its code page.
			err = errors.Join(u.add(textenc.Detect([]byte(file.Name)).Decode([]byte(file.Name)), member), member.Close())
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}
