// Package textenc reads text whose encoding nobody declared, and writes it back in a chosen one.
package textenc

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
)

// Encoding names a character encoding. The empty one is detected on reading and is UTF-8 on writing.
type Encoding string

// The encodings. Latin1 is read as its superset Windows-1252.
const (
	UTF8        Encoding = "utf-8"
	UTF16LE     Encoding = "utf-16le"
	UTF16BE     Encoding = "utf-16be"
	Windows1251 Encoding = "windows-1251"
	CP866       Encoding = "cp866"
	GBK         Encoding = "gbk"
	Latin1      Encoding = "latin-1"
)

const byteOrderMark = "\uFEFF"

var codecs = map[Encoding]encoding.Encoding{
	UTF8:        unicode.UTF8,
	UTF16LE:     unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	UTF16BE:     unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	Windows1251: charmap.Windows1251,
	CP866:       charmap.CodePage866,
	GBK:         simplifiedchinese.GBK,
	Latin1:      charmap.Windows1252,
}

var spellings = map[string]Encoding{
	"": "", "auto": "", "utf8": UTF8, "ascii": UTF8, "usascii": UTF8,
	"utf16": UTF16LE, "utf16le": UTF16LE, "utf16be": UTF16BE,
	"windows1251": Windows1251, "cp1251": Windows1251, "1251": Windows1251,
	"cp866": CP866, "ibm866": CP866, "866": CP866,
	"gbk": GBK, "gb2312": GBK, "cp936": GBK,
	"latin1": Latin1, "iso88591": Latin1, "windows1252": Latin1, "cp1252": Latin1,
}

// Parse accepts the usual spellings of an encoding's name.
func Parse(name string) (Encoding, error) {
	e, known := spellings[strings.NewReplacer("-", "", "_", "").Replace(strings.ToLower(name))]
	if !known {
		return "", fmt.Errorf("unknown encoding %q: use utf-8, utf-16le, utf-16be, windows-1251, cp866, gbk or latin-1", name)
	}
	return e, nil
}

// Decode detects the encoding and returns the text in UTF-8, without a byte order mark.
func Decode(data []byte) string { return Encoding("").Decode(data) }

// Decode returns the text in UTF-8, without a byte order mark. Bytes that mean nothing become U+FFFD.
func (e Encoding) Decode(data []byte) string {
	if e == "" {
		e = Detect(data)
	}
	if e != UTF8 || !utf8.Valid(data) {
		data, _ = codecs[e].NewDecoder().Bytes(data) // these decoders replace and never fail
	}
	return string(bytes.TrimPrefix(data, []byte(byteOrderMark)))
}

// standIns replace the signs of a report that a legacy encoding lacks.
var standIns = map[rune]string{'∠': "<", 'Ω': "Ohm", '−': "-", '×': "x", '≈': "~", '≤': "<=", '≥': ">=", '→': "->", 'Σ': "S"}

// Encode returns the text's bytes, and how many characters the encoding lacks. Each of those becomes "_".
func (e Encoding) Encode(text string) (data []byte, lost int) {
	switch e {
	case "", UTF8:
		return []byte(text), 0
	case UTF16LE, UTF16BE:
		text = byteOrderMark + text
	}
	encoder := codecs[e].NewEncoder()
	if data, err := encoder.Bytes([]byte(text)); err == nil {
		return data, 0
	}
	for _, r := range text {
		if r < utf8.RuneSelf {
			data = append(data, byte(r))
		} else if encoded, err := encoder.String(string(r)); err == nil {
			data = append(data, encoded...)
		} else if standIn, found := standIns[r]; found {
			data = append(data, standIn...)
		} else {
			data = append(data, '_')
			lost++
		}
	}
	return data, lost
}
