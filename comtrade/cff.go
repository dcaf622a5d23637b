package comtrade

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/svrec/svrec/internal/wire/textenc"
)

// separatorForm is loose, since writers drop the colon, a dash, the data type or the length.
var separatorForm = regexp.MustCompile(`(?i)^\s*-{2,}\s*file\s+type\s*:?\s*(CFG|INF|HDR|DAT)\b\s*(?:[a-z]+(?:32)?)?\s*:?\s*(\d*)\s*-*\s*$`)

func openCFF(path string, options Options) (*Reader, error) {
	file, size, err := openRegular(path)
	if err != nil {
		return nil, err
	}
	r, err := NewCFFReader(file, options)
	if err != nil {
		file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	r.Files = []string{path}
	r.dataName = path + ": DAT section"
	r.dataSize = size
	r.closer = file
	return r, nil
}

// NewCFFReader reads a record from a stream of its CFF.
func NewCFFReader(cff io.Reader, options Options) (*Reader, error) {
	encoding, err := textenc.Parse(options.Encoding)
	if err != nil {
		return nil, err
	}
	if encoding == textenc.UTF16LE || encoding == textenc.UTF16BE {
		encoding = textenc.UTF8 // what Narrow turns it into
	}
	in := bufio.NewReader(textenc.Narrow(cff))
	sections, length, err := readSections(in)
	if err != nil {
		return nil, err
	}
	r, err := configure(sections["CFG"], encoding)
	if err != nil {
		return nil, fmt.Errorf("CFG section: %w", err)
	}
	for name, text := range map[string]*string{"HDR": &r.Header, "INF": &r.Info} {
		if len(trimBlanks(sections[name])) > 0 {
			*text = decodeText(sections[name], encoding)
		}
	}
	// A length too small for the declared rows is the writer's slip, and must not cost samples.
	if size := int64(r.RowSize()); size > 0 && length > 0 && length/size >= r.Samples {
		r.start(io.LimitReader(in, length))
	} else {
		r.start(in)
	}
	return r, nil
}

// readSections reads up to the first byte of the data, and returns the texts and the data's declared length.
func readSections(in *bufio.Reader) (sections map[string][]byte, length int64, err error) {
	sections = map[string][]byte{}
	current := ""
	head, _ := in.Peek(256) // the next read meets any error again
	end := bytes.IndexAny(head, "\r\n")
	bareCR := end >= 0 && !bytes.Contains(head[end:min(end+3, len(head))], []byte("\n"))
	for {
		line, err := readLine(in, bareCR)
		if parts := separatorForm.FindSubmatch(line); parts != nil {
			current = strings.ToUpper(string(parts[1]))
			if current == "DAT" {
				if sections["CFG"] == nil {
					return nil, 0, errors.New("there is no CFG section before the data")
				}
				length, _ = strconv.ParseInt(string(parts[2]), 10, 64)
				return sections, length, nil
			}
		} else if current == "" && len(trimBlanks(line)) > 0 {
			return nil, 0, errors.New(`not a CFF: it does not begin with "--- file type: CFG ---"`)
		} else {
			sections[current] = append(sections[current], line...)
		}
		if len(sections[current]) > maxTextBytes {
			return nil, 0, fmt.Errorf("the %s section is %w", current, errTextTooLarge)
		}
		if errors.Is(err, io.EOF) {
			return nil, 0, errors.New("the file ends before its DAT section")
		} else if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return nil, 0, err
		}
	}
}

// readLine reads up to a line feed, or in a file that has none up to a carriage return, which it turns into one.
func readLine(in *bufio.Reader, bareCR bool) ([]byte, error) {
	if !bareCR {
		return in.ReadSlice('\n')
	}
	line, err := in.ReadSlice('\r')
	return bytes.ReplaceAll(line, []byte("\r"), []byte("\n")), err
}

// cffHead returns all of a CFF that precedes its data.
func cffHead(cfg, inf, hdr []byte, kind DataType, length int64) []byte {
	var head []byte
	for i, text := range [][]byte{cfg, inf, hdr} {
		head = fmt.Appendf(head, "--- file type: %s ---\r\n", []string{"CFG", "INF", "HDR"}[i])
		for line := range bytes.Lines(text) {
			if separatorForm.Match(line) {
				head = append(head, "; "...) // stays text, and opens no section
			}
			head = append(head, line...)
		}
		if !bytes.HasSuffix(text, []byte("\n")) {
			head = append(head, "\r\n"...)
		}
	}
	if kind == ASCII {
		return append(head, "--- file type: DAT ASCII ---\r\n"...)
	}
	return fmt.Appendf(head, "--- file type: DAT BINARY: %d ---\r\n", length)
}
