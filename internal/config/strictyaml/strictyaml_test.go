package strictyaml

import (
	"errors"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/svrec/svrec/internal/wire/textenc"
)

type station struct {
	Name     string             `yaml:"name"`
	Format   string             `yaml:"format"`
	Delay    time.Duration      `yaml:"max_delay"`
	Size     Size               `yaml:"size"`
	KM       float64            `yaml:"km"`
	VLAN     *uint16            `yaml:"vlan"`
	On       bool               `yaml:"on"`
	Z        [2]float64         `yaml:"z"`
	Levels   []float64          `yaml:"levels"`
	Path     []int              `yaml:"path"`
	Host     *netip.Addr        `yaml:"host"`
	MMS      *server            `yaml:"mms"`
	Sources  []source           `yaml:"sources"`
	Gains    map[string]float64 `yaml:"gains"`
	Triggers triggers           `yaml:"triggers"`
}

func (s *station) SetDefaults()         { s.Format = "binary" }
func (s *station) Validate(p *Problems) { p.OneOf("format", &s.Format, "ascii", "binary") }

type server struct{ Port int }

func (s *server) SetDefaults() { s.Port = 102 }

type source struct {
	SVID string `yaml:"svid"`
	Rate int    `yaml:"rate"`
}

func (s *source) SetDefaults() { s.Rate = 4000 }

func (s *source) DecodeYAML(v Value) {
	if v.IsScalar() {
		v.Decode(&s.SVID)
	} else {
		v.Decode(s)
	}
}

func (s *source) Validate(p *Problems) {
	if s.SVID == "" {
		p.Addf("svid", "is required")
	}
	if p.Has("rate") && s.Rate < 1000 {
		p.Addf("rate", "is too low")
	}
}

type triggers struct {
	Names  []string
	Values []float64
}

func (t *triggers) DecodeYAML(v Value) {
	for name, entry := range v.Entries() {
		var value float64
		entry.Decode(&value)
		t.Names, t.Values = append(t.Names, name), append(t.Values, value)
	}
}

func TestValues(t *testing.T) {
	for text, want := range map[string]station{
		"":                              {},
		"---\n# nothing\n---\n":         {},
		"name: 0001":                    {Name: "0001"},
		"NAME: 1e3\n\t\n\t# note\n\x1a": {Name: "1e3"},
		"name: no # 1":                  {Name: "no"},
		"format: ASCII":                 {Format: "ascii"},
		"vlan: 010":                     {VLAN: new(uint16(10))},
		"vlan: 0x1F":                    {VLAN: new(uint16(31))},
		"km: 120,5":                     {KM: 120.5},
		"km: 0,125":                     {KM: 0.125},
		"on: Yes":                       {On: true},
		"max_delay: 1,5 S":              {Delay: 1500 * time.Millisecond},
		"max_delay: -1d12h":             {Delay: -36 * time.Hour},
		"size: 200GB":                   {Size: 200e9},
		"size: 1.5 gib":                 {Size: 3 << 29},
		"z: [600,5]":                    {Z: [2]float64{600, 5}},
		"z: [0.06,0.41]":                {Z: [2]float64{0.06, 0.41}},
		"path: [0,1]":                   {Path: []int{0, 1}},
		"mms:":                          {MMS: &server{102}},
		"mms: {}":                       {MMS: &server{102}},
		"mms: null":                     {},
		"gains: {Ia: 2}":                {Gains: map[string]float64{"Ia": 2}},
		"triggers: {U1<: 5, I1>: 7}":    {Triggers: triggers{[]string{"U1<", "I1>"}, []float64{5, 7}}},
		"sources: [4001, {svid: b}]":    {Sources: []source{{"4001", 4000}, {"b", 4000}}},
		"sources: [&a {svid: a, rate: 4800}, {<<: *a, svid: b}]": {Sources: []source{{"a", 4800}, {"b", 4800}}},
	} {
		if want.Format == "" {
			want.Format = "binary"
		}
		var got station
		if err := Decode("f", []byte(text), &got); err != nil {
			t.Errorf("%q: %v", text, err)
		} else if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%q: %s", text, diff)
		}
	}
}

func TestEachMistakeGivesOneProblem(t *testing.T) {
	bomb := "a: &a [x, x, x, x, x, x, x, x, x]"
	for c := 'b'; c < 'm'; c++ {
		bomb += "\n" + string(c) + ": &" + string(c) + " [" + strings.Repeat("*"+string(c-1)+", ", 9) + "]"
	}
	for text, want := range map[string]string{
		"\nmax_dealy: 5ms":                  `f:2: max_dealy: unknown key; did you mean "max_delay"?`,
		"qqqqqq: 1":                         "The keys here are: name, format",
		"name: a\nName: b":                  "f:2: Name: is already given on line 1",
		"max_delay: 50":                     "write 50ms",
		"max_delay: 6M":                     "needs a duration",
		"max_delay: 999999d":                "too long",
		"max_delay:":                        "has no value",
		"size: 200":                         "such as 200GB",
		"km: .nan":                          "finite",
		"km: Inf":                           "finite",
		"km: 1e999":                         "too large",
		"km: 1,200":                         "write 1.200 or 1200",
		"vlan: 70000":                       "outside 0 to 65535",
		"vlan: 1.5":                         "whole number",
		"on: maybe":                         "true or false",
		"z: [0,06, 0,41]":                   `write "0.06"`,
		"z: [0,06]":                         `write "0.06"`,
		"z: [1,5; 2,5]":                     "decimal point",
		"z: [1, 2, 3]":                      "list of 2 values, not 3",
		"levels: [1,5]":                     `write "1.5"`,
		"triggers: {f>: 50,5}":              `triggers.f>: inside brackets a comma ends the value, so "50,5"`,
		"triggers: {a: 1, a: 2}":            "already given",
		"host: nowhere":                     "f:1: host: ParseAddr",
		"format: asci":                      `did you mean "ascii"?`,
		"name: [a]":                         "needs text, not a list",
		"name: Line #1":                     "read as a comment",
		"name: !a":                          "in quotes",
		"mms: 102":                          "needs a section",
		"path: 1":                           "needs a list",
		"path:\n- 1\n-":                     "f:3: path[1]: the item is empty",
		"sources:\n- a\n- rate: 4800":       "f:3: sources[1].svid: is required",
		"sources:\n- svid: a\n  Rate: 5":    "f:3: sources[0].rate: is too low",
		"sources:\n- svid: a\n  rate: fast": "f:3: sources[0].rate: needs a whole number",
		"sources: [{svdi: a}]":              `did you mean "svid"?`,
		"sources: [{svid:a}]":               "write svid: a",
		"sources: [{svid: a, b}]":           "holds a comma",
		"mms:\n\tport: 1":                   "f:2: the line is indented with a tab",
		"mms:\n\u00a0port: 1":               "f:2: the line is indented with no-break",
		"km: 1\nname:\u00a0a":               "f:2: a no-break space follows",
		"```yaml\nkm: 1\n```":               "f:1: the line is a Markdown fence",
		"km: 1\nname: a: b":                 "f:2: mapping values",
		"km: 1\n\nz: [1, 2\non: true":       "f:3: did not find expected ','",
		"km: 1\nname: *a":                   "f:2: unknown anchor",
		"km: 1\n---\nkm: 2":                 "f:2: a second document",
		"path: &a [*a]":                     "inside its own anchor",
		bomb:                                "aliases expanded",
		strings.Repeat("[", 99) + strings.Repeat("]", 99): "nested deeper",
		strings.Repeat(" ", maxSize+1):                    "larger than the limit",
	} {
		var problems Errors
		err := Decode("f", []byte(text), new(station))
		if !errors.As(err, &problems) || len(problems) != 1 || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %s", text, err, want)
		}
	}
}

func TestAllProblemsComeInLineOrder(t *testing.T) {
	var problems Errors
	errors.As(Decode("f", []byte("format: x\nkm: x\n\"\\e[2J\": 1\n"), new(station)), &problems)
	if len(problems) != 3 || problems[0].Key != "format" || problems[1].Key != "km" || strings.Contains(problems.Error(), "\x1b") {
		t.Errorf("got %q", problems)
	}
}

type counter struct{ defaults, checks int }

func (c *counter) SetDefaults()       { c.defaults++ }
func (c *counter) Validate(*Problems) { c.checks++ }

type (
	inherits struct {
		counter `yaml:",inline"`
	}
	second struct {
		Key     int
		counter `yaml:",inline"`
	}
	ambiguous struct {
		inherits `yaml:",inline"`
		second   `yaml:",inline"`
	}
	overrides struct {
		counter `yaml:",inline"`
		own     counter
	}
)

func (o *overrides) SetDefaults()         { o.own.SetDefaults() }
func (o *overrides) Validate(p *Problems) { o.own.Validate(p) }

func TestHooksRunOnce(t *testing.T) {
	for _, text := range []string{"", "a:\nb: {key: 1}\nc: {}"} {
		var got struct {
			A inherits
			B ambiguous
			C overrides
		}
		if err := Decode("f", []byte(text), &got); err != nil {
			t.Fatal(err)
		}
		for i, count := range []counter{got.A.counter, got.B.inherits.counter, got.B.second.counter, got.C.counter, got.C.own} {
			if count != (counter{1, 1}) {
				t.Errorf("%q: hooks %d ran %+v times", text, i, count)
			}
		}
	}
}

func TestNearest(t *testing.T) {
	candidates := []string{"max_delay", "interfaces", "ABC", "length_km"}
	for word, want := range map[string]string{
		"max-delay": "max_delay", "delay": "max_delay", "interface": "interfaces", "АВС": "ABC", "length": "length_km", "colour": "",
	} {
		if got := Nearest(word, candidates); got != want {
			t.Errorf("%s: got %q, want %q", word, got, want)
		}
	}
}

func TestSizePrintsAsItIsRead(t *testing.T) {
	for _, text := range []string{"200GB", "1GiB", "1500MB", "1001B", "0B"} {
		var size Size
		if err := size.UnmarshalText([]byte(text)); err != nil || size.String() != text {
			t.Errorf("%s: got %v, %v", text, size, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("name: a\nz: [0,06, 1]\nsources: [&a {svid: a}, {<<: *a}]\nmax_delay: 1h5ms\nsize: 1GB\ngains: {a: 1}\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		var problems Errors
		if err := Decode("f", text, new(station)); err != nil && (!errors.As(err, &problems) || len(problems) == 0) {
			t.Errorf("got %#v", err)
		}
	})
}

func TestOtherEncodings(t *testing.T) {
	const name = "ПС 220 кВ Восточная"
	for _, encoding := range []textenc.Encoding{textenc.UTF8, textenc.UTF16LE, textenc.UTF16BE, textenc.Windows1251, textenc.CP866} {
		for _, mark := range []string{"", "\uFEFF"} {
			text, lost := encoding.Encode(mark + "name: " + name + "\r\n")
			var got struct{ Name string }
			if err := Decode("f", text, &got); lost == 0 && (err != nil || got.Name != name) {
				t.Errorf("%s with the mark %q gives %q, %v", encoding, mark, got.Name, err)
			}
		}
	}
}

func TestPastedText(t *testing.T) {
	for written, want := range map[string]string{
		"name: ВЛ\u00a0220":        "ВЛ 220",
		"name: Новыи\u0306":        "Новый",
		"name: 'ВЛ\u00a0220'":      "ВЛ\u00a0220",
		"name: Восточная # \xeb":   "Восточная",
		"#\nname: Восточная \xeb ": "f:2: \"Восточная \uFFFD\" has a letter in another encoding than the rest of the file; type it again",
	} {
		var got struct{ Name string }
		if err := Decode("f", []byte(written), &got); err != nil {
			got.Name = err.Error()
		}
		if got.Name != want {
			t.Errorf("%q reads as %q, want %q", written, got.Name, want)
		}
	}
}

func TestWrittenTextReadsBack(t *testing.T) {
	for _, text := range []string{"ВЛ 220 кВ", "A/LLN0$GO$b", "0101", "", "~", "null", "a, b}", "a #1", "a:\n b", "\u2028\x7f\x00", `\"'`, " a", "*a", "a\u00a0b", "и\u0306", "\u212b"} {
		var got struct{ In struct{ Name string } }
		written := "in: {name: " + Scalar(text) + "}  # " + Comment(text)
		if err := Decode("f", []byte(written), &got); err != nil || got.In.Name != text {
			t.Errorf("%s reads as %q, %v", written, got.In.Name, err)
		}
	}
}
