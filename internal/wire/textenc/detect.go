package textenc

import (
	"bytes"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// evidence is how many bytes, from the first that is not ASCII, are weighed.
const evidence = 64 << 10

// Detect returns the likeliest encoding. Plain ASCII is UTF-8.
func Detect(data []byte) Encoding {
	if e := detectUTF16(data); e != "" {
		return e
	}
	if bytes.HasPrefix(data, []byte(byteOrderMark)) || mostlyUTF8(data) {
		return UTF8
	}
	first := 0
	for data[first] < utf8.RuneSelf {
		first++
	}
	data = data[max(first-1, 0):min(first+evidence, len(data))]

	// Each score is the logarithm of the chance that a writer of that language made these bytes.
	best := Windows1251
	bestScore := scoreBytes(data, charmap.Windows1251, russian)
	for _, rival := range []struct {
		encoding Encoding
		score    float64
	}{
		{CP866, scoreBytes(data, charmap.CodePage866, russian) - 1},
		{Latin1, scoreBytes(data, charmap.Windows1252, western)},
		{GBK, scoreGBK(data)},
	} {
		if rival.score > bestScore {
			best = rival.encoding
			bestScore = rival.score
		}
	}
	return best
}

// detectUTF16 goes by the byte order mark, or by the zero halves of ASCII characters.
func detectUTF16(data []byte) Encoding {
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}):
		return UTF16LE
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}):
		return UTF16BE
	}
	head := bytes.TrimRight(data[:min(len(data), 1024)], "\x00")
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/8 && zeros[1] > 8*zeros[0]:
		return UTF16LE
	case zeros[0] > len(head)/8 && zeros[0] > 8*zeros[1]:
		return UTF16BE
	}
	return ""
}

// mostlyUTF8 forgives a few bad bytes, since devices cut names to a length in the middle of a character.
func mostlyUTF8(data []byte) bool {
	if utf8.Valid(data) {
		return true
	}
	good := 0
	bad := 0
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size > 1 {
			good++
		} else if r == utf8.RuneError {
			bad++
		}
		data = data[size:]
	}
	return good >= 8*bad
}

// Scores of what is seldom or never written.
const (
	rare       = -9.0
	impossible = -16.0
)

// A language scores a character outside ASCII between its neighbours.
type language func(before, r, after rune) float64

func scoreBytes(data []byte, table *charmap.Charmap, score language) float64 {
	total := 0.0
	before := ' '
	for i, b := range data {
		r := table.DecodeByte(b)
		if b >= utf8.RuneSelf {
			after := ' '
			if i+1 < len(data) {
				after = table.DecodeByte(data[i+1])
			}
			switch {
			case unicode.IsLetter(r) && r != 'µ':
				total += score(before, r, after)
			case strings.ContainsRune("°№«»–—µ±²", r) && before != r:
				total += -6
			default:
				total += impossible
			}
		}
		before = r
	}
	return total
}

func isASCIILetter(r rune) bool { return r < utf8.RuneSelf && unicode.IsLetter(r) }

const russianByFrequency = "оаеинтсрвлкпмдузяыбфчгьйхцжшюэщёъ"

func russian(before, r, after rune) float64 {
	at := strings.IndexRune(russianByFrequency, unicode.ToLower(r))
	if at < 0 {
		return rare - 2
	}
	score := -2.4 - 0.11*float64(at/2)
	switch {
	case unicode.IsLower(before) && unicode.IsUpper(r):
		score -= 3
	case !unicode.IsLetter(before) && strings.ContainsRune("ыьъйЫЬЪЙ", r):
		score -= 5
	}
	// Uа and Iф are common, but a Cyrillic letter within a Latin word is not.
	if isASCIILetter(before) && unicode.IsLower(before) {
		score -= 3
	}
	if isASCIILetter(after) {
		score -= 3
	}
	return score
}

func western(before, r, after rune) float64 {
	score := rare
	if strings.ContainsRune("áàâãäåæçéèêíîñóôõöøúüß", unicode.ToLower(r)) {
		score = -3.2
	}
	if !isASCIILetter(before) && !isASCIILetter(after) {
		score -= 4
	}
	if (before == 'I' || before == 'U') && !unicode.IsLetter(after) { // a quantity's Cyrillic index
		score -= 3
	}
	if unicode.IsLower(before) && unicode.IsUpper(r) {
		score -= 3
	}
	return score
}

// commonHanzi are the characters that fill the channel names of a substation.
const commonHanzi = "电压流相线路母变站保护动作开关跳闸合位置零序主高中低侧故障录波器装量通道号段备用频率差重启信断一二三千伏安"

func scoreGBK(data []byte) float64 {
	common, _ := GBK.Encode(commonHanzi)
	total := 0.0
	for i := 0; i < len(data)-1; i++ {
		lead, trail := data[i], data[i+1]
		switch {
		case lead < utf8.RuneSelf:
			continue
		case trail < 0x40 || trail == 0xFF || lead == 0x80 || lead == 0xFF:
			total += 2 * impossible
			continue
		case trail < 0xA1 || lead < 0xA1 || lead > 0xF7: // outside GB 2312
			total += impossible - 4
		case bytes.Index(common, data[i:i+2])%2 == 0:
			total += -4.5
		case lead >= 0xB0 && lead <= 0xD7, lead <= 0xA3: // the frequent characters; punctuation and numerals
			total += rare
		default:
			total += impossible + 2
		}
		i++
	}
	if total == 0 {
		return math.Inf(-1)
	}
	return total
}
