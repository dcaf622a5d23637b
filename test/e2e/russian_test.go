package e2e

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const russianStation = `
sources: [{name: л1, primary: MU01, backup: MU02}]
equipment: [{name: ВЛ, kv: 220, voltage: л1, current: л1, triggers: sudden, line: {length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25]}}]
discretes: [{name: Отключение, equipment: ВЛ, role: trip, goose: {gocb: IED1LD0/LLN0$GO$trip, index: 1}}]
history: {max_size: 1GB, keep: 1h}
`

// In a Russian locale no two English words stand together, though the station's language is English.
func TestARussianTerminalGetsRussianTextAndTheSameJSON(t *testing.T) {
	english := regexp.MustCompile(`(?m)(^|\s)[A-Za-z][a-z]+ [a-z]{2,}[\s,:]`)
	configuration := writeFile(t, "svrec.yaml", russianStation)
	out := t.TempDir()
	capture := filepath.Join(out, "bus.pcap")
	svrec(t, "simulate", "demo", "-o", capture)
	inEnglish := svrec(t, "streams", capture, "--json")

	t.Setenv("LC_ALL", "ru_RU.UTF-8")
	says := func(want string, args ...string) {
		t.Helper()
		text := svrec(t, args...)
		if found := english.FindString(strings.ReplaceAll(text, "svrec ", "")); found != "" || !strings.Contains(text, want) {
			t.Errorf("svrec %s has %q, or lacks %q:\n%s", args[0], found, want, text)
		}
	}
	says("ошибок нет", "check", "-c", configuration)
	says("Нет приёма потока", "streams", capture)
	says("A0, ВЛ, 42.0 км", "replay", capture, "-c", configuration, "-o", out)
	says("КЗ A0 на 42.0 км", "incidents", out, "--sequence")
	says("Есть     ВЛ: Отключение", "soe", "--history", filepath.Join(out, "history"), "--from", "2025-03-14", "--to", "2025-03-15")
	if svrec(t, "streams", capture, "--json") != inEnglish {
		t.Error("the JSON follows the locale")
	}
	if text := svrec(t, "incidents", out, "--language", "en"); !strings.Contains(text, "A0 fault at 42.0 km") {
		t.Errorf("--language does not overrule the locale:\n%s", text)
	}
}
