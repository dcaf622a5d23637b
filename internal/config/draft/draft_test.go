package draft

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/config/scl"
	"github.com/svrec/svrec/internal/engine"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/switchyard"
	"github.com/svrec/svrec/recorder"
)

func bay(t testing.TB) string {
	data, err := os.ReadFile(testkit.Project("testdata", "scl", "bay.scd"))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func inputOf(t *testing.T, text string) Input {
	t.Helper()
	station, err := scl.Parse([]byte(text))
	testkit.Must(t, err)
	return Input{Origin: "bay.scd", Station: station}
}

func made(t *testing.T, in Input) (*config.Config, *Result) {
	t.Helper()
	result, err := Make(in)
	testkit.Must(t, err)
	cfg, err := config.Parse("", []byte(result.Text))
	testkit.Must(t, err)
	_, err = recorder.New(engine.Translate(cfg))
	testkit.Must(t, err)
	return cfg, result
}

func fromSCL(t *testing.T, text string) (*config.Config, *Result) {
	t.Helper()
	return made(t, inputOf(t, text))
}

func TestFromSCL(t *testing.T) {
	cfg, _ := fromSCL(t, bay(t))
	s, e := cfg.Sources[0], cfg.Equipment[0]
	lines := []string{
		fmt.Sprintf("%s %d", cfg.Station.Name, cfg.Station.Frequency),
		fmt.Sprintf("%s %x %d %q %v", s.Primary.SVID, uint16(*s.Primary.APPID), s.Rate, s.ChannelNames(), s.Channels[2].Scale),
		fmt.Sprintln(e.Name, e.KV, e.Voltage, e.Current),
	}
	for _, d := range cfg.Discretes {
		lines = append(lines, fmt.Sprintf("%s: %s %d %v %v %s", d.Name, d.Goose.GoCB, d.Goose.Index, d.Goose.Path, d.Goose.Quality != nil, d.Trigger))
	}
	want := `ПС Восточная 50
0101 401a 4800 ["Ib" "Ic" "Ia" "Ua" "Uc" "Ub" "U ШОН"] 0.005
ВЛ Западная 220 0101 [0101]

MU1 ДЗ 1 ст. Срабатывание MU/PDIS1.Op: West/LLN0$GO$events 0 [0] false rise
MU1 ДЗ 1 ст. Срабатывание MU/PDIS1.Op.phsA: West/LLN0$GO$events 0 [1] false rise
MU1 Выключатель MU/XCBR1.Pos: West/LLN0$GO$events 2 [] true both`
	if got := strings.Join(lines, "\n"); got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestTextFromTheFileStaysText(t *testing.T) {
	const awkward = `a}, "b": [#&#10;http: {listen: x}&#x2028;&#x85;\ /2`
	quoted := strings.ReplaceAll(awkward, `"`, "&quot;")
	cfg, _ := fromSCL(t, strings.NewReplacer("ПС Восточная", quoted, "ВЛ Западная", quoted, `"0101"`, `"`+quoted+`"`, "ШОН", quoted,
		"Выключатель", quoted, `"samples"`, `"`+quoted+`"`).Replace(bay(t)))
	if got, want := cfg.Sources[0].Primary.SVID, "a}, \"b\": [#\nhttp: {listen: x}\u2028\u0085\\ /2"; got != want {
		t.Errorf("the svID is %q, want %q", got, want)
	}
	if got, want := cfg.Station.Name, `a}, "b": [# http: {listen: x} \ /2`; got != want {
		t.Errorf("the station is %q, want %q", got, want)
	}
}

func TestWhatCannotBeRecordedIsSaid(t *testing.T) {
	for change, want := range map[[2]string]string{
		{`smpRate="96"`, `smpRate="96000" smpMod="SmpPerSec"`}: "96000 samples/s",
		{`"MU1"`, `"TEMPLATE"`}:                                "TEMPLATE",
	} {
		if _, draft := fromSCL(t, strings.ReplaceAll(bay(t), change[0], change[1])); !strings.Contains(fmt.Sprint(draft.Warnings), want) {
			t.Errorf("%s gives the warnings %q", change[1], draft.Warnings)
		}
	}
	if _, err := Make(Input{Origin: "empty.icd", Station: &scl.Station{}}); err == nil || !strings.Contains(err.Error(), "empty.icd holds no") {
		t.Errorf("a file with no publisher gives %v", err)
	}
}

// FuzzSCL requires that whatever is read as SCL gives a valid configuration.
func FuzzSCL(f *testing.F) {
	f.Add([]byte(bay(f)))
	f.Add([]byte(switchyard.SCD(3)))
	f.Add([]byte(`<SCL><IED name="a"><AccessPoint><Server><LDevice inst="d"><LN0><DataSet name="s"><FCDA lnClass="TCTR" prefix="I01A" doName="Amp"/>` +
		`<FCDA doName="Op" daName="general"/></DataSet><GSEControl datSet="s"/><SampledValueControl datSet="s" smvID="x"/></LN0></LDevice></Server></AccessPoint></IED></SCL>`))
	f.Fuzz(func(t *testing.T, data []byte) {
		station, err := scl.Parse(data)
		if err != nil {
			return
		}
		if _, err := Make(Input{Station: station}); err != nil && !strings.Contains(err.Error(), "holds no") {
			t.Fatal(err)
		}
	})
}

func TestFloatSamplesFromSCL(t *testing.T) {
	cfg, _ := fromSCL(t, strings.Replace(bay(t), `BDA name="i"`, `BDA name="f"`, 1))
	testkit.Expect(t, []any{cfg.Sources[0].SampleType, cfg.Sources[0].Channels[0].Scale}, []any{config.Float32, 0.001})
}
