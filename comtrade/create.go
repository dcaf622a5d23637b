package comtrade

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/wire/textenc"
)

// FileWriter writes a record's files. None has its name before Close, and the CFG gets its name last.
type FileWriter struct {
	*Writer
	// These may be set until Close.
	Header, Info string // an empty one gets no file
	Encoding     string // of all text, as in [Options]; UTF-8 if empty

	path   string
	data   *os.File
	hidden []string
}

// Create begins the record at path, which ends in .cfg or .cff. Close replaces any record of that name.
func Create(path string, config *Config) (*FileWriter, error) {
	if extension := strings.ToLower(filepath.Ext(path)); extension != ".cfg" && extension != ".cff" {
		return nil, fmt.Errorf("%s: a record's name must end in .cfg or .cff", path)
	}
	if err := config.validate(); err != nil {
		return nil, err
	}
	f := &FileWriter{path: path}
	var err error
	f.data, err = f.createHidden()
	if err != nil {
		return nil, err
	}
	f.Writer, err = NewWriter(f.data, config)
	return f, err
}

func (f *FileWriter) createHidden() (*os.File, error) {
	file, err := durable.CreateHidden(filepath.Dir(f.path))
	if err != nil {
		return nil, err
	}
	f.hidden = append(f.hidden, file.Name())
	return file, nil
}

// Discard removes what was written. After Close it does nothing, so it can be deferred.
func (f *FileWriter) Discard() {
	f.data.Close()
	for _, name := range f.hidden {
		os.Remove(name)
	}
	f.hidden = nil
}

// Close completes the record. Its CFG declares the rows that were written.
func (f *FileWriter) Close() error {
	defer f.Discard()
	if err := f.Flush(); err != nil {
		return err
	}
	cfg, inf, hdr, err := f.texts()
	if err != nil {
		return err
	}
	if strings.EqualFold(filepath.Ext(f.path), ".cff") {
		return f.closeCFF(cfg, inf, hdr)
	}
	if err := durable.Close(f.data); err != nil {
		return err
	}
	// Everything is on the disk before the first rename, so that a full disk leaves an old record whole.
	parts := []struct{ extension, hidden string }{{".dat", f.data.Name()}, {".inf", ""}, {".hdr", ""}, {".cfg", ""}}
	for i, text := range [][]byte{inf, hdr, cfg} {
		if len(text) > 0 {
			parts[i+1].hidden, err = f.writeHidden(bytes.NewReader(text))
			if err != nil {
				return err
			}
		}
	}
	for _, part := range parts {
		name := strings.TrimSuffix(f.path, filepath.Ext(f.path)) + inCaseOf(f.path, part.extension)
		switch {
		case part.extension == ".cfg":
			err = durable.Rename(part.hidden, f.path) // the last, so its sync of the folder serves all
		case part.hidden != "":
			err = os.Rename(part.hidden, name)
		case !durable.Absent(name):
			err = os.Remove(name) // it would describe another record
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *FileWriter) texts() (cfg, inf, hdr []byte, err error) {
	encoding, err := textenc.Parse(f.Encoding)
	if err != nil {
		return nil, nil, nil, err
	}
	f.config.SetSamples(f.rows)
	cfg, err = f.config.MarshalText()
	if err != nil {
		return nil, nil, nil, err
	}
	var encoded [3][]byte
	for i, text := range []string{string(cfg), f.Info, f.Header} {
		lost := 0
		if text != "" {
			encoded[i], lost = encoding.Encode(text)
		}
		if lost > 0 {
			return nil, nil, nil, fmt.Errorf("%s lacks %d of the characters in the record's text", encoding, lost)
		}
	}
	return encoded[0], encoded[1], encoded[2], nil
}

func (f *FileWriter) closeCFF(cfg, inf, hdr []byte) error {
	if textenc.Detect(cfg) == textenc.UTF16LE || textenc.Detect(cfg) == textenc.UTF16BE {
		return errors.New("a CFF cannot be written in UTF-16")
	}
	length, err := f.data.Seek(0, io.SeekCurrent)
	if err != nil {
		return err
	}
	head := cffHead(cfg, inf, hdr, f.config.Type, length)
	hidden, err := f.writeHidden(io.MultiReader(bytes.NewReader(head), io.NewSectionReader(f.data, 0, length)))
	if err != nil {
		return err
	}
	return durable.Rename(hidden, f.path)
}

func (f *FileWriter) writeHidden(content io.Reader) (string, error) {
	file, err := f.createHidden()
	if err != nil {
		return "", err
	}
	_, err = io.Copy(file, content)
	return file.Name(), errors.Join(err, durable.Close(file))
}
