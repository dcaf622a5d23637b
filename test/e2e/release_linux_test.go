package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/netns"
)

func (d *installation) callAPI(path string, args ...string) string {
	d.t.Helper()
	return d.inside(testkit.Tool(d.t, "curl"),
		append(args, "-sS", "--fail-with-body", "-u", "admin:"+daemonPassword, "http://127.0.0.1:8618/api/v1/"+path)...)
}

func TestEachReleasesDataDirectoryOpens(t *testing.T) {
	t.Parallel()
	configs, err := filepath.Glob(testkit.Project("testdata", "releases", "*", "svrec.yaml"))
	if err != nil || len(configs) == 0 {
		t.Fatalf("there is no fixture: %v", err)
	}
	for _, config := range configs {
		t.Run(filepath.Base(filepath.Dir(config)), func(t *testing.T) { openRelease(t, filepath.Dir(config)) })
	}
}

func openRelease(t *testing.T, fixture string) {
	ns := netns.New(t)
	ns.Veth("bus", "unit")
	d := newInstallation(t, ns, "")
	folder := filepath.Dir(d.config)
	testkit.Must(t, os.Remove(d.config))
	testkit.Must(t, os.CopyFS(folder, os.DirFS(fixture)))
	for _, destination := range []string{"sent", "unsent"} {
		testkit.Must(t, os.Mkdir(filepath.Join(folder, destination), 0o755))
	}
	svrec(t, "verify", "-c", d.config)
	d.start()

	records := d.awaitRecords(3)
	for _, record := range records {
		d.requireWhole(record)
	}
	if !records[0].Recovered || !records[2].Locked || len(records[2].Faults) == 0 {
		t.Errorf("the open record was not recovered, or the fault's is not locked: %+v", records)
	}
	requireEarlierAnswers(d, filepath.Join(fixture, "answers.json"))
	if streams := d.callAPI("streams"); !strings.Contains(streams, `"source":"spare"`) || !strings.Contains(streams, `"manual":true`) {
		t.Errorf("the choice of standby is gone: %s", streams)
	}
	if status := d.inside(testkit.Tool(t, "curl"), "-sS", "--digest", "-u", "viewer:"+daemonPassword, "-d", "<a/>", "-o", os.DevNull,
		"-w", "%{http_code}", "http://127.0.0.1:8618/soap/archive"); status != "415" {
		t.Errorf("a good Digest login with a body that is not SOAP gives %s", status)
	}

	for destination, owed := range map[string]int{"sent": 1, "unsent": 3} {
		testkit.Eventually(t, destination+" had all", func() bool { return strings.Contains(d.callAPI("push/"+destination), `"sent":3`) })
		for i, record := range records {
			for _, file := range record.Files {
				copied, err := os.ReadFile(filepath.Join(folder, destination, file.Name))
				if i < owed && string(copied) != d.stored(file.Name) || i >= owed && err == nil {
					t.Errorf("%s was owed the latest %d records; %s is missing there, changed, or was sent again", destination, owed, file.Name)
				}
			}
		}
	}
	d.stop()
	if got := svrec(t, "verify", "-c", d.config); !strings.Contains(got, "Records checked: 3") {
		t.Error(got)
	}
}

// requireEarlierAnswers asks the API again what the release that wrote the fixture was asked.
func requireEarlierAnswers(d *installation, file string) {
	text, err := os.ReadFile(file)
	testkit.Must(d.t, err)
	var answers map[string]map[string]any
	testkit.Must(d.t, json.Unmarshal(text, &answers))
	for path, then := range answers {
		delete(then, "total") // the recovered record has been added
		var now any
		if testkit.Must(d.t, json.Unmarshal([]byte(d.callAPI(path)), &now)); len(then) == 0 || !includes(now, then) {
			d.t.Errorf("%s gave\n%v\nand now gives\n%v", path, then, now)
		}
	}
}

// includes allows what a later run or release may add: fields to an object, and items to a list.
func includes(now, then any) bool {
	switch then := then.(type) {
	case map[string]any:
		fields, ok := now.(map[string]any)
		for name, value := range then {
			ok = ok && includes(fields[name], value)
		}
		return ok
	case []any:
		items, ok := now.([]any)
		for _, item := range then {
			at := slices.IndexFunc(items, func(candidate any) bool { return includes(candidate, item) })
			ok, items = ok && at >= 0, items[at+1:]
		}
		return ok
	}
	return now == then
}
