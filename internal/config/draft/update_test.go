package draft

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/switchyard"
)

// edited replaces the first of each old text, which must be there.
func edited(t *testing.T, text string, pairs ...string) string {
	t.Helper()
	for pair := range slices.Chunk(pairs, 2) {
		if !strings.Contains(text, pair[0]) {
			t.Fatalf("no %q to replace", pair[0])
		}
		text = strings.Replace(text, pair[0], pair[1], 1)
	}
	return text
}

func updated(t *testing.T, scd, text string) (cfg *config.Config, result *Result, changes []string) {
	t.Helper()
	result, err := Update(inputOf(t, scd), "svrec.yaml", []byte(text))
	testkit.Must(t, err)
	cfg, err = config.Parse("", []byte(result.Text))
	testkit.Must(t, err)
	for _, c := range result.Changes {
		changes = append(changes, strings.TrimSpace(c.Action+" "+c.Name+" "+c.Key))
	}
	return cfg, result, changes
}

func discreteNamed(t *testing.T, cfg *config.Config, name string) config.Discrete {
	t.Helper()
	i := slices.IndexFunc(cfg.Discretes, func(d config.Discrete) bool { return d.Name == name })
	if i < 0 {
		t.Fatalf("there is no discrete %q", name)
	}
	return cfg.Discretes[i]
}

const (
	firstTrip = `<FCDA ldInst="P" lnClass="PTRC" lnInst="1" doName="Tr" daName="general" fc="ST"/>`
	newPickup = `<FCDA ldInst="P" lnClass="PTRC" lnInst="1" doName="Str" daName="general" fc="ST"/>`
)

func engineered(t *testing.T) string {
	_, first := fromSCL(t, switchyard.SCD(3))
	return edited(t, strings.NewReplacer("Feeder 1", "West", ": VT1A\n", ": Bus one\n").Replace(first.Text),
		"    type: line\n", "    type: line\n    # surveyed in May\n",
		"\n    line: {length_km: 120", "\n    line: {length_km: 118.5",
		"- name: R01 P/PTRC1.Tr  #", "- name: Main trip  #",
		"appid: 0x0001, dst: \"01:0c:cd:01:00:01\", index: 0, quality: 7}", "vlan: 7, index: 0, quality: 7} # panel 12",
		"      - Ia  #", "      - {name: Ia, scale: -0.001}  # wired the wrong way #",
		"# - {name: R01 P/GGIO1.Ind", "- {name: Door",
		"# storage: {max_size: 200GB}", "storage: {max_size: 20GB}  # small disk")
}

func TestUpdateWithTheSameFileChangesNothing(t *testing.T) {
	own := engineered(t)
	_, result, changes := updated(t, switchyard.SCD(3), own)
	testkit.Expect(t, changes, []string(nil))
	before, _, _ := strings.Cut(own, stampHeading)
	after, _, _ := strings.Cut(result.Text, stampHeading)
	testkit.Expect(t, after, before)
}

func TestUpdateKeepsTheEngineersWork(t *testing.T) {
	scd := edited(t, switchyard.SCD(3), firstTrip, newPickup+firstTrip, ">4001<", ">4101<", "<Val>49.2</Val>", "<Val>48</Val>")
	own := engineered(t)
	cfg, result, changes := updated(t, scd, own)
	for _, want := range []string{"changed MU02A primary", "kept West line", "changed Main trip goose", "changed Door goose", "added R01 P/PTRC1.Str"} {
		if !slices.Contains(changes, want) {
			t.Errorf("no %q in %q", want, changes)
		}
	}
	testkit.Expect(t, len(changes), 19)
	trip := discreteNamed(t, cfg, "Main trip").Goose
	testkit.Expect(t, []int{trip.Index, *trip.Quality, int(*trip.VLAN), discreteNamed(t, cfg, "Door").Goose.Index}, []int{1, 8, 7, 31})
	testkit.Expect(t, discreteNamed(t, cfg, "R01 P/PTRC1.Str").Equipment, "West")
	testkit.Expect(t, []float64{cfg.Equipment[2].Line.LengthKM, cfg.Sources[0].Channels[0].Scale}, []float64{118.5, -0.001})
	body, _, _ := strings.Cut(own, stampHeading)
	for _, comment := range commentsIn(strings.Split(body, "\n")) {
		if !strings.Contains(result.Text, comment) {
			t.Errorf("the comment %q is lost", comment)
		}
	}
	_, again, changes := updated(t, scd, result.Text)
	testkit.Expect(t, changes, []string(nil))
	testkit.Expect(t, again.Text, result.Text)
}

func TestUpdateAddsAndRemoves(t *testing.T) {
	_, small := fromSCL(t, switchyard.SCD(3))
	fresh, large := fromSCL(t, switchyard.SCD(4))
	cfg, _, _ := updated(t, switchyard.SCD(4), small.Text)
	testkit.Expect(t, []int{len(cfg.Sources), len(cfg.Equipment), len(cfg.Discretes)}, []int{len(fresh.Sources), len(fresh.Equipment), len(fresh.Discretes)})

	cfg, result, changes := updated(t, switchyard.SCD(3), large.Text)
	testkit.Expect(t, []int{len(cfg.Sources), len(cfg.Equipment), len(cfg.Discretes)}, []int{5, 5, 45})
	if !slices.Contains(changes, "removed MU04A") || !strings.Contains(result.Text, "# - name: MU04A") || strings.Contains(result.Text, "R04 P/GGIO1") {
		t.Errorf("the changes are %q in:\n%s", changes, result.Text)
	}
}

func TestUpdateLeavesOutWhatTheEngineerTookOut(t *testing.T) {
	_, first := fromSCL(t, switchyard.SCD(3))
	from := strings.Index(first.Text, "  - name: R01 P/PDIS1.Str")
	to := strings.Index(first.Text, "  - name: R01 P/PDIS1.Op")
	cfg, result, _ := updated(t, edited(t, switchyard.SCD(3), firstTrip, newPickup+firstTrip), first.Text[:from]+first.Text[to:])
	testkit.Expect(t, len(cfg.Discretes), 45)
	if !strings.Contains(result.Text, `01:00:01", index: 31, quality: 32}`) {
		t.Error("the commented discrete keeps its old index")
	}
}

func TestUpdateOfAHandWrittenFile(t *testing.T) {
	own := "# ours\r\nsources: [{name: one, primary: MU01A}, {name: old, primary: {svid: X}}]  # two\r\n" +
		"discretes:\r\n- {name: R01 P/PTRC1.Tr, goose: {gocb: R01P/LLN0$GO$events, index: 0}, trigger: both} # mine\r\n"
	cfg, result, changes := updated(t, edited(t, switchyard.SCD(3), firstTrip, newPickup+firstTrip), own)
	trip := discreteNamed(t, cfg, "R01 P/PTRC1.Tr")
	testkit.Expect(t, []any{trip.Goose.Index, trip.Trigger, cfg.Equipment[2].Current[0], len(cfg.Sources[0].Channels)}, []any{1, "both", "one", 4})
	testkit.Expect(t, slices.Contains(changes, "unknown old"), true)
	for _, comment := range []string{"# ours", "# two", "# mine"} {
		testkit.Expect(t, strings.Count(result.Text, comment), 1)
	}
}

func TestStampOfVersion1StillOpens(t *testing.T) {
	own, err := os.ReadFile("testdata/stamp-1.yaml")
	testkit.Must(t, err)
	cfg, result, _ := updated(t, edited(t, bay(t), ">401A<", ">401B<"), edited(t, string(own), "\n    kv: 220", "\n    kv: 230"))
	testkit.Expect(t, []any{int(*cfg.Sources[0].Primary.APPID), cfg.Equipment[0].KV, result.Warnings}, []any{0x401B, 230.0, []string{}})

	_, result, _ = updated(t, bay(t), edited(t, string(own), stampPrefix+"H4", stampPrefix+"??"))
	if !strings.Contains(result.Warnings[0], "cannot be read") {
		t.Errorf("a damaged stamp gives %q", result.Warnings)
	}
}
