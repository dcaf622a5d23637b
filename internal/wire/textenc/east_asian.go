package textenc

import (
	"bytes"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"
)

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

// commonKanji are to Japanese what commonHanzi are to Chinese.
const commonKanji = "変電所発線圧流相母零地絡短遮断器号回路保護動作故障主次側東西南北"

func scoreShiftJIS(data []byte) float64 {
	common, _ := ShiftJIS.Encode(commonKanji)
	total := 0.0
	for i := 0; i < len(data); i++ {
		lead := data[i]
		switch {
		case lead < utf8.RuneSelf:
			continue
		case lead >= 0xA1 && lead <= 0xDF: // half-width kana
			total += rare
			continue
		case i+1 == len(data) || data[i+1] < 0x40 || data[i+1] > 0xFC:
			total += 2 * impossible
			continue
		case bytes.Index(common, data[i:i+2])%2 == 0:
			total += -4.5
		case lead >= 0x81 && lead <= 0x83: // signs and kana
			total += -7.5
		case lead >= 0x88 && lead <= 0x98: // the frequent kanji
			total += rare
		default:
			total += impossible - 4
		}
		i++
	}
	return total
}

// commonHangul and commonTraditional are the same for Korean and for traditional Chinese.
const (
	commonHangul      = "변전소발선로류압상모영지락단차기호보동작고장주측송배계트립재폐접개입력출신서울남북부산대제번과저시간위치"
	commonTraditional = "電壓流相線路母變所站保護動作開關跳脫斷器置零序主高中低側故障錄波裝量通道號段備用頻率差重啟信一二三千伏安超"
)

// scoreDecoded scores a text of two-byte characters by what they decode to. usual tells the language's everyday ones.
func scoreDecoded(data []byte, e Encoding, common string, usual func(r rune, code []byte) bool) float64 {
	total := 0.0
	encoder := codecs[e].NewEncoder()
	scores := map[rune]float64{utf8.RuneError: 2 * impossible}
	for _, r := range e.Decode(data) {
		if r < utf8.RuneSelf {
			continue
		}
		if _, known := scores[r]; !known {
			switch code, _ := encoder.Bytes([]byte(string(r))); {
			case strings.ContainsRune(common, r):
				scores[r] = -4.5
			case len(code) == 2 && usual(r, code):
				scores[r] = rare
			default:
				scores[r] = impossible - 4
			}
		}
		total += scores[r]
	}
	return total
}

func usualKorean(r rune, code []byte) bool {
	return unicode.Is(unicode.Hangul, r) && code[0] >= 0xB0 && code[1] >= 0xA1 // the syllables of KS X 1001
}

// usualJapanese holds for signs, kana and the first level of kanji.
func usualJapanese(_ rune, code []byte) bool {
	return code[0] == 0xA1 || code[0] >= 0xA3 && code[0] <= 0xA5 || code[0] >= 0xB0 && code[0] <= 0xCF
}

func usualTraditional(_ rune, code []byte) bool { return code[0] >= 0xA4 && code[0] <= 0xC6 }

// commonOf holds each encoding of two-byte characters, with those that a substation's names are seldom without.
var commonOf = map[Encoding]string{GBK: commonHanzi, ShiftJIS: commonKanji, EUCJP: commonKanji, EUCKR: commonHangul, Big5: commonTraditional}

// commonShare returns the share of a text's characters outside ASCII that are among the common ones.
func commonShare(text, common string) float64 {
	var found, all float64
	for _, r := range text {
		if r >= utf8.RuneSelf {
			all++
			if strings.ContainsRune(common, r) || unicode.In(r, unicode.Hiragana, unicode.Katakana) && common == commonKanji {
				found++
			}
		}
	}
	return found / all
}
