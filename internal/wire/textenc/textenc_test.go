package textenc

import (
	"testing"
	"unicode/utf8"
)

func TestDetectsEachEncodingFromAFewWords(t *testing.T) {
	russian := []string{
		"ПС 220 кВ Восточная,Автономный РАС,1999", "1,Ua,A,,В,0.1", "1,Uа,A,,кВ,1", "ПС ЮЖНАЯ,РАС", "12,Пуск МТЗ,,,0", "ТЭЦ-2,1",
		"1,Ток фазы А,A,,А", "Отключение выключателя", "1,Iф,,,А", "station: {name: Северная}", "3,ДЗ,,,0\n4,ТЗНП,,,0",
	}
	for encoding, texts := range map[Encoding][]string{
		Windows1251: russian, CP866: russian, UTF8: append(russian, "plain", "220kV母线"),
		UTF16LE: russian, UTF16BE: russian,
		GBK:         {"220kV母线电压Ua,A", "1,电流,A", "华中科技大学,1#录波器", "保护动作", "张家口变"},
		Windows1254: {"Gölbaşı TM,Kayıt cihazı\n1,Akım A fazı"},
		EUCKR:       {"신서울 변전소,1\n1,A상 전류"},
		EUCJP:       {"東京変電所,1\n1,母線電圧"},
		ShiftJIS:    {"東京変電所,1\n1,母線電圧"},
		Big5:        {"龍潭變電所,1\n1,A相電流"},
		Latin1:      {"Estação de Medição,1", "Umspannwerk Süd,Schütz", "Poste électrique", "1,Tensión,,,V", "1,Überstrom,,,0"},
	} {
		for _, text := range texts {
			data, lost := encoding.Encode(text)
			if got := Decode(data); got != text || lost != 0 {
				t.Errorf("%s of %q is taken for %s: %q", encoding, text, Detect(data), got)
			}
		}
	}
}

func TestDecodesKnownBytes(t *testing.T) {
	for data, want := range map[string]string{
		"\xcf\xd1 \xde\xe6\xed\xe0\xff": "ПС Южная",
		"\x8f\x91 \x9e\xa6\xad\xa0\xef": "ПС Южная",
		"\xb5\xe7\xd1\xb9":              "电压",
		"\xef\xbb\xbfa,b":               "a,b",
		"a\x00,\x00b\x00\n\x00":         "a,b\n",
		"\x00a\x00,\x00b\x00\n":         "a,b\n",
		"Подстанция Южна\xd1,1":         "Подстанция Южна\uFFFD,1",
		"a,b\x00\x00\x00\x00\x00\x00":   "a,b\x00\x00\x00\x00\x00\x00",
	} {
		if got := Decode([]byte(data)); got != want {
			t.Errorf("%q gives %q, want %q", data, got, want)
		}
	}
}

func TestEncodeCountsWhatItLacks(t *testing.T) {
	data, lost := Windows1251.Encode("Я∠5° 母")
	if string(data) != "\xdf<5\xb0 _" || lost != 1 {
		t.Errorf("got %q with %d lost", data, lost)
	}
}

func TestParse(t *testing.T) {
	if e, err := Parse("CP_1251"); e != Windows1251 || err != nil {
		t.Errorf("got %q, %v", e, err)
	}
	if _, err := Parse("morse"); err == nil {
		t.Error("an unknown name is accepted")
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"", "\xff\xfea\x00", "\xcf\xd1 1", "\xb5\xe7\xd1", "é"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if text := Decode(data); !utf8.ValidString(text) {
			t.Errorf("%q gives invalid UTF-8", data)
		}
	})
}

func TestCommonCodePagesAreKnownByTheirUsualNames(t *testing.T) {
	for name, want := range map[string][2]string{
		"cp1250": {"\xf8", "ř"}, "Windows-1253": {"\xe1", "α"}, "KOI8-R": {"\xd1", "я"}, "ibm850": {"\x87", "ç"}, "iso8859_2": {"\xb9", "š"},
		"Shift-JIS": {"\x93\x8c", "東"}, "cp932": {"\x93\x8c", "東"}, "big5": {"\xb9\x71", "電"}, "cp949": {"\xc0\xfc", "전"},
	} {
		if e, err := Parse(name); err != nil || e.Decode([]byte(want[0])) != want[1] {
			t.Errorf("%s: %q, %v", name, e, err)
		}
	}
}

func TestAGuessIsRightOrDoubted(t *testing.T) {
	for e, texts := range map[Encoding][]string{
		Windows1250:    {"Rozvodna Čechy Střed", "Přerov", "Stacja Łódź Południe", "Győr", "Staţia Bucureşti Sud"},
		Windows1254:    {"Gölbaşı TM", "İstanbul Ümraniye", "Akım A fazı", "Kesici açık", "Eskişehir", "Çayırhan", "Aliağa", "Arıza"},
		EUCJP:          {"東京変電所", "母線電圧", "しゃ断器 トリップ", "大阪", "電流"},
		"windows-1255": {"תחנת משנה חיפה", "זרם"},
		"windows-1256": {"محطة القاهرة", "تيار الخط"},
		"windows-1257": {"Šiaulių pastotė", "Rīgas apakšstacija"},
		"windows-874":  {"สถานีไฟฟ้าแรงสูง", "กระแส"},
		"iso-8859-5":   {"Подстанция Южная"},
		ShiftJIS:       {"新福島変電所", "ひがし線 電流", "大阪", "ﾄﾘｯﾌﾟ", "ﾃﾞﾝｱﾂ", "電圧", "名古屋"},
		"euc-kr":       {"신서울 변전소 송전선로 전류 전압 차단기 동작", "서울변전소", "A상 전류", "신가평", "모선 전압", "울산"},
		"windows-1253": {"Υποσταθμός Αθήνας", "Γραμμή μεταφοράς"},
		"big5":         {"龍潭超高壓變電所", "A相電流", "台中"},
		"cp850":        {"Subestação São João"},
		"koi8-r":       {"Подстанция Южная"},
	} {
		for _, text := range texts {
			data, _ := e.Encode(text)
			if got, sure := Guess(data); sure && got.Decode(data) != text {
				t.Errorf("%q in %s is surely %q in %s", text, e, got.Decode(data), got)
			}
		}
	}
	for e, text := range map[Encoding]string{Windows1251: "ПС 220 кВ Восточная", Latin1: "Subestação São João, 20 °C", GBK: "母线电压"} {
		data, _ := e.Encode(text)
		if got, sure := Guess(data); got != e || !sure {
			t.Errorf("%q: %s, sure %v", text, got, sure)
		}
	}
}
