package scl

import (
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding/charmap"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/wire/textenc"
)

func read(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func bay(t testing.TB) string { return read(t, testkit.Project("testdata", "scl", "bay.scd")) }

func parse(t *testing.T, text string) *Station {
	t.Helper()
	station, err := Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return station
}

// layout spells each channel as its unit, phase and set, with ? where that is assumed.
func layout(s Stream) string {
	var names []string
	for _, c := range s.Channels {
		names = append(names, fmt.Sprint(c.Unit, ":", c.Phase, c.Set)+map[bool]string{true: "?"}[c.Assumed])
	}
	return strings.Join(names, " ")
}

func TestBay(t *testing.T) {
	station := parse(t, bay(t))
	s, g := station.Streams[0], station.Goose[0]
	got := fmt.Sprintf("%s %d | %s %s %x %d %v %d %d %v %s %v | %s %x", station.Name, station.Frequency,
		s.SVID, s.Reference, *s.APPID, *s.VLAN, s.Dst, s.ConfRev, s.Rate, s.PerCycle, s.Channels[0].Place.Bay.Name, s.Channels[0].Place.Bay.KV, g.Reference, *g.APPID)
	if want := "ПС Восточная 50 | 0101 West/LLN0$MS$MSVCB01 401a 16 01:0c:cd:04:00:1a 2 96 true ВЛ Западная 220 | West/LLN0$GO$events 10"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if got, want := layout(s), "A:B1 A:C1 A:A1 V:A1 V:C1 V:B1 V:0"; got != want {
		t.Errorf("the channels are %s, want %s", got, want)
	}
	if s.Channels[0].Scale != 0.02 || s.Channels[2].Scale != 0.005 {
		t.Errorf("a node's own scale must overrule its type's: %+v", s.Channels)
	}
	const trip = "ДЗ 1 ст. Срабатывание"
	want := []Member{
		{Reference: "MU/PDIS1.Op.general", Description: trip, Class: "PDIS", Object: "Op", Type: "BOOLEAN", Path: []int{0}},
		{Reference: "MU/PDIS1.Op.phsA", Description: trip, Class: "PDIS", Object: "Op", Type: "BOOLEAN", Path: []int{1}},
		{Reference: "MU/XCBR1.Pos.stVal", Description: "Выключатель", Class: "XCBR", Object: "Pos", Type: "Dbpos", Index: 2, Quality: new(1)},
		{Reference: "MU/XCBR1.OpCnt.stVal", Description: "Выключатель", Class: "XCBR", Object: "OpCnt", Type: "INT32", Index: 3},
	}
	if diff := cmp.Diff(want, g.Members, cmpopts.IgnoreUnexported(Member{}), cmpopts.IgnoreFields(Member{}, "Place")); diff != "" {
		t.Error(diff)
	}
}

func TestPublicFiles(t *testing.T) {
	for name, want := range map[string]struct {
		streams, goose int
		first          string
	}{
		"multi-vendor.scd":        {4, 12, "A:A1 A:C1 A:B1 A:N1 V:A1 V:B1 V:C1 V:N1"},
		"siemens-12-channels.scd": {1, 4, "A:A1 A:B1 A:C1 A:N1 A:A0 A:A0 A:A0 A:A0 V:A1 V:B1 V:C1 V:A0"},
		"omicron-9i6v.scd":        {3, 0, "A:A1? A:B1? A:C1? A:A2? A:B2? A:C2? A:A3? A:B3? A:C3? V:A1? V:B1? V:C1? V:A2? V:B2? V:C2?"},
	} {
		station := parse(t, read(t, testkit.Shared(t, "scl", name)))
		if len(station.Streams) != want.streams || len(station.Goose) != want.goose || len(station.Warnings) > 0 {
			t.Fatalf("%s: %d streams, %d GOOSE, warnings %q", name, len(station.Streams), len(station.Goose), station.Warnings)
		}
		if got := layout(station.Streams[0]); got != want.first {
			t.Errorf("%s: the channels are %s, want %s", name, got, want.first)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	text := bay(t)
	encode := func(e textenc.Encoding, text string) string {
		data, _ := e.Encode(text)
		return string(data)
	}
	koi8, _ := charmap.KOI8R.NewEncoder().String(strings.Replace(text, "UTF-8", "KOI8-R", 1))
	want := parse(t, text)
	for name, variant := range map[string]string{
		"BOM":                       "\uFEFF" + text,
		"UTF-16LE":                  encode(textenc.UTF16LE, text),
		"UTF-16BE":                  encode(textenc.UTF16BE, strings.Replace(text, "UTF-8", "UTF-16", 1)),
		"1251, declared as UTF-8":   encode(textenc.Windows1251, text),
		"1251, declared":            encode(textenc.Windows1251, strings.Replace(text, "UTF-8", "windows-1251", 1)),
		"UTF-8, declared as 1251":   strings.Replace(text, "UTF-8", "windows-1251", 1),
		"KOI8-R, declared":          koi8,
		"CR LF and padding":         "\r\n" + strings.ReplaceAll(text, "\n", "\r\n") + "\x1a\x00",
		"decimal commas":            strings.NewReplacer("0.005", "0,005", "0.02", " 0,02 ").Replace(text),
		"other spellings of values": strings.NewReplacer("01-0C-CD-04-00-1A", "01:0c:cd:04:00:1a", ">401A", ">0x401a", "MAC-Address", "Mac-address").Replace(text),
	} {
		if !IsXML([]byte(variant[:101])) {
			t.Errorf("%s is not taken for XML", name)
		}
		if diff := cmp.Diff(want, parse(t, variant), cmp.Exporter(func(reflect.Type) bool { return true })); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	text := bay(t)
	for _, c := range []struct{ old, new, want string }{
		{text, "", "no XML"},
		{text, "<html/>", `first element is "html"`},
		{text, "<SCL>" + strings.Repeat("<a>", 1000), "deeper than the limit"},
		{"</IED>", "", "syntax error on line"},
		{"</DataTypeTemplates>\n</SCL>", "", "unexpected EOF"},
		{">401A<", ">G01A<", `MSVCB01: the APPID "G01A"`},
		{"01-0C-CD-04-00-1A", "01-0C-CD", "MAC-Address"},
		{`smpRate="96"`, `smpRate="fast"`, "smpRate"},
		{"0.005", "half", "scaleFactor"},
		{"UTF-8\"?>", "x-none\"?><!-- " + strings.Repeat("\xff", 99) + " -->", `encoding "x-none"`},
		{`datSet="samples"`, `datSet="gone"`, `data set "gone" is not in the file`},
		{`appID="events"/>`, `><Protocol>R-GOOSE</Protocol></GSEControl>`, "R-GOOSE over UDP, which is not supported"},
		{`smpRate="96"`, `smpRate="4800"`, "taken as samples a second"},
		{`lnInst="1" doName="AmpSv"`, `lnInst="1" doName="AmpSv" daName="instMag.i"`, "not followed by its quality"},
		{`smpRate="96"`, `smpRate="96" smpMod="SecPerSmp"`, "less than a sample a second"},
		{`appID="events"`, `type="GSSE"`, "GSSE"},
	} {
		station, err := Parse([]byte(strings.Replace(text, c.old, c.new, 1)))
		said := fmt.Sprint(err)
		if err == nil {
			said = strings.Join(station.Warnings, "\n")
		}
		if !strings.Contains(said, c.want) {
			t.Errorf("%.40q gives %q, want %q", c.new, said, c.want)
		}
	}
}

func TestTypesThatHoldThemselvesAreRefused(t *testing.T) {
	loop := strings.Repeat(`<SDO name="again" type="activation"/>`, 40)
	_, err := Parse([]byte(strings.Replace(bay(t), `<DA name="phsA"`, loop+`<DA name="phsA"`, 1)))
	if err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("got %v", err)
	}
}
