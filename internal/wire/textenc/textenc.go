// Package textenc reads text whose encoding nobody declared, and writes it back in a chosen one.
package textenc

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
)

// Encoding names a character encoding. The empty one is detected on reading and is UTF-8 on writing.
type Encoding string

// The encodings that are detected. Parse knows more. Latin1 is read as its superset Windows-1252.
const (
	UTF8        Encoding = "utf-8"
	UTF16LE     Encoding = "utf-16le"
	UTF16BE     Encoding = "utf-16be"
	Windows1251 Encoding = "windows-1251"
	CP866       Encoding = "cp866"
	GBK         Encoding = "gbk"
	Latin1      Encoding = "latin-1"
	Windows1250 Encoding = "windows-1250"
	KOI8R       Encoding = "koi8-r"
	ShiftJIS    Encoding = "shift_jis"
	Windows1254 Encoding = "windows-1254"
	EUCKR       Encoding = "euc-kr"
	EUCJP       Encoding = "euc-jp"
	Big5        Encoding = "big5"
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
	Windows1250: charmap.Windows1250,
	ShiftJIS:    japanese.ShiftJIS,
	Windows1254: charmap.Windows1254,
	EUCKR:       korean.EUCKR,
	EUCJP:       japanese.EUCJP,
	Big5:        traditionalchinese.Big5,

	"windows-874": charmap.Windows874, "windows-1253": charmap.Windows1253,
	"windows-1255": charmap.Windows1255, "windows-1256": charmap.Windows1256, "windows-1257": charmap.Windows1257,
	"windows-1258": charmap.Windows1258,
	"cp437":        charmap.CodePage437, "cp850": charmap.CodePage850, "cp852": charmap.CodePage852, "cp855": charmap.CodePage855,
	"cp858": charmap.CodePage858, "cp860": charmap.CodePage860, "cp862": charmap.CodePage862, "cp863": charmap.CodePage863,
	"cp865":      charmap.CodePage865,
	"iso-8859-2": charmap.ISO8859_2, "iso-8859-3": charmap.ISO8859_3, "iso-8859-4": charmap.ISO8859_4,
	"iso-8859-5": charmap.ISO8859_5, "iso-8859-6": charmap.ISO8859_6, "iso-8859-7": charmap.ISO8859_7,
	"iso-8859-8": charmap.ISO8859_8, "iso-8859-9": charmap.ISO8859_9, "iso-8859-10": charmap.ISO8859_10,
	"iso-8859-13": charmap.ISO8859_13, "iso-8859-14": charmap.ISO8859_14, "iso-8859-15": charmap.ISO8859_15,
	"iso-8859-16": charmap.ISO8859_16,
	"koi8-r":      charmap.KOI8R, "koi8-u": charmap.KOI8U, "macintosh": charmap.Macintosh, "mac-cyrillic": charmap.MacintoshCyrillic,
	"gb18030": simplifiedchinese.GB18030,
}

// aliases are other names of the encodings, as bare gives them.
var aliases = map[string]Encoding{
	"": "", "auto": "", "ascii": UTF8, "usascii": UTF8, "65001": UTF8, "utf16": UTF16LE,
	"gb2312": GBK, "936": GBK, "iso88591": Latin1, "1252": Latin1, "latin2": "iso-8859-2", "latin5": "iso-8859-9", "latin9": "iso-8859-15",
	"sjis": ShiftJIS, "932": ShiftJIS, "31j": ShiftJIS, "949": "euc-kr", "950": "big5", "tis620": "windows-874", "macroman": "macintosh",
}

// bare drops what spellings differ in: cp1251, Windows-1251 and 1251 are one name.
func bare(name string) string {
	name = strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(name))
	for _, prefix := range []string{"windows", "win", "cp", "ibm", "ms"} {
		if rest, found := strings.CutPrefix(name, prefix); found && rest != "" {
			return rest
		}
	}
	return name
}

// Parse accepts the usual spellings of an encoding's name.
func Parse(name string) (Encoding, error) {
	wanted := bare(name)
	if e, known := aliases[wanted]; known {
		return e, nil
	}
	for e := range codecs {
		if bare(string(e)) == wanted {
			return e, nil
		}
	}
	return "", fmt.Errorf("unknown encoding %q: use utf-8, utf-16le, utf-16be or a code page, such as "+
		"windows-1250, windows-1251, cp866, koi8-r, iso-8859-2, latin-1, gbk, big5, shift_jis or euc-kr", name)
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
