package textenc

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// evidence is how many bytes, from the first that is not ASCII, are weighed.
const evidence = 64 << 10

// Detect returns the likeliest encoding. Plain ASCII is UTF-8.
func Detect(data []byte) Encoding {
	e, _ := Guess(data)
	return e
}

// Guess is Detect, and says whether the answer is sure. It is not where another encoding gives a different text
// that is nearly as likely, or where the text is unlike every language that is known here.
func Guess(data []byte) (e Encoding, sure bool) {
	if e := detectUTF16(data); e != "" {
		return e, true
	}
	if bytes.HasPrefix(data, []byte(byteOrderMark)) || mostlyUTF8(data) {
		return UTF8, true
	}
	first := 0
	for data[first] < utf8.RuneSelf {
		first++
	}
	data = data[max(first-1, 0):min(first+evidence, len(data))]

	// Each score is the logarithm of the chance that a writer of that language made these bytes.
	type candidate struct {
		encoding Encoding
		score    float64
	}
	candidates := []candidate{
		{Windows1251, scoreBytes(data, charmap.Windows1251, russian)},
		{CP866, scoreBytes(data, charmap.CodePage866, russian) - 1},
		{Latin1, scoreBytes(data, charmap.Windows1252, western)},
		{GBK, scoreGBK(data)},
		{Windows1250, scoreBytes(data, charmap.Windows1250, central) - 2},
		{KOI8R, scoreBytes(data, charmap.KOI8R, russian) - 4},
		{ShiftJIS, scoreShiftJIS(data) - 3},
		{Windows1254, scoreBytes(data, charmap.Windows1254, turkish) - 2},
		{EUCKR, scoreDecoded(data, EUCKR, commonHangul, usualKorean) - 3},
		{EUCJP, scoreDecoded(data, EUCJP, commonKanji, usualJapanese) - 4},
		{Big5, scoreDecoded(data, Big5, commonTraditional, usualTraditional) - 4},
	}
	best := slices.MaxFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.score, b.score) })
	const clearLead = 3
	rivalled := slices.ContainsFunc(candidates, func(c candidate) bool {
		return c.score > best.score-clearLead && c.encoding.Decode(data) != best.encoding.Decode(data)
	})
	return best.encoding, !rivalled && best.score >= leastPlausible(data, best.encoding) && !foreign(best.encoding, data)
}

// foreign reports whether a text has a language's letters and none of its habits. Korean makes valid Chinese
// characters, but not a substation's, and Greek makes Russian letters with too few vowels.
func foreign(e Encoding, data []byte) bool {
	text := e.Decode(data)
	if common, twoBytes := commonOf[e]; twoBytes {
		return commonShare(text, common) < 0.2
	}
	if e == KOI8R && text == strings.ToUpper(text) {
		return true // other code pages have their small letters where this one has capitals
	}
	letters, vowels := 0, 0
	for _, r := range text {
		if unicode.Is(unicode.Cyrillic, r) && unicode.IsLower(r) { // abbreviations are in capitals
			letters++
			if strings.ContainsRune("аеёиоуыэюя", r) {
				vowels++
			}
		}
	}
	const enough = 12
	return letters >= enough && 4*vowels < letters
}

// leastPlausible is the score below which a text is hardly of the language that scored it.
func leastPlausible(data []byte, e Encoding) float64 {
	const perByte = -4.3
	least := sign
	for _, r := range e.Decode(data) {
		switch {
		case r < utf8.RuneSelf:
		case strings.ContainsRune(signs, r):
			least += sign
		case commonOf[e] != "":
			least += 2 * perByte
		default:
			least += perByte
		}
	}
	return least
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
	sign       = -6.0
	rare       = -9.0
	impossible = -16.0
)

// signs are written in every language.
const signs = "°№«»–—µ±²"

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
			case strings.ContainsRune(signs, r) && before != r:
				total += sign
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
	return score + inLatinWord(before, r, after)
}

// central is Czech, Slovak, Polish, Hungarian, Romanian and their neighbours.
func central(before, r, after rune) float64 {
	score := rare
	switch lower := unicode.ToLower(r); {
	case strings.ContainsRune("áäéíóöúüýčěřšůžąęłśżő", lower):
		score = -3.2
	case strings.ContainsRune("ăâîşţćďđľńňôťűź", lower):
		score = -5
	}
	return score + inLatinWord(before, r, after)
}

func turkish(before, r, after rune) float64 {
	score := rare
	if strings.ContainsRune("çğıöşüÇĞİÖŞÜ", r) {
		score = -2.6 // it has few, and writes them often
	}
	return score + inLatinWord(before, r, after)
}

// inLatinWord scores the place of an accented letter.
func inLatinWord(before, r, after rune) (score float64) {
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
