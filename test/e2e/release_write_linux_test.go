package e2e

import (
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/version"
)

var writeFixture = flag.Bool("write-fixture", false, "write this release's data directory to testdata/releases")

const (
	fixtureSettings = `data_dir: data
station: {name: ПС Восточная, recorder: РАС, language: ru, timezone: "+03:00", frequency: 50}
capture: {interfaces: [bus], max_delay: 300ms}
sources:
  - {name: line1, primary: {svid: MU01}, rate: 4000}
  - {name: spare, primary: {svid: MU02}, rate: 4000}
equipment:
  - name: ВЛ Западная
    type: line
    kv: 220
    voltage: line1
    current: line1
    standby: {voltage: [{source: spare}]}
    line: {length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25]}
    triggers: {I1>: 1200}
http: {listen: "127.0.0.1:8618"}
push: [{name: sent, folder: sent}, {name: unsent, folder: unsent}]
pdc: {inputs: [{name: west, equipment: ВЛ Западная, idcode: 11}], archive: {keep: 4320h}}
record: {pre: 60ms, post: 40ms}
`
	fixtureScenario = `publishers: [MU01, MU02]
steps: [{duration: 2s}, {duration: 80ms, fault: {type: AB, km: 42}}, {duration: 5m, fault: none}]
`
)

// TestWriteReleaseFixture leaves what TestEachReleasesDataDirectoryOpens expects: a locked record of a fault and a manual
// one, both sent to one destination and waiting for another; a choice of standby; phasors; and a record cut short by a kill.
func TestWriteReleaseFixture(t *testing.T) {
	if !*writeFixture {
		t.Skip("runs only with -write-fixture")
	}
	s := newSubstation(t)
	d := newInstallation(t, s.Namespace, fixtureSettings)
	folder := filepath.Dir(d.config)
	testkit.Must(t, os.Mkdir(filepath.Join(folder, "sent"), 0o755))
	d.addUser("admin")
	d.addUser("viewer")
	d.start()
	s.simulate(fixtureScenario)
	fault, err := d.SetLocked(t.Context(), d.awaitRecords(1)[0].ID, true)
	testkit.Must(t, err)
	d.callAPI("standby", "-X", "PUT", "-d", `{"equipment": "ВЛ Западная", "quantity": "voltage", "source": "spare"}`)
	d.trigger()
	testkit.Eventually(t, "both records were sent", func() bool { return strings.Contains(d.callAPI("push/sent"), `"sent":2`) })
	d.stop()

	testkit.Must(t, os.WriteFile(d.config, []byte(strings.Replace(fixtureSettings, "post: 40ms", "post: 5m", 1)), 0o644))
	d.start()
	d.awaitSamples()
	second := fault.Trigger.Truncate(time.Second)
	answers := map[string]json.RawMessage{}
	for _, path := range []string{"records", "users", "journal", "audit",
		"pdc/series?tag=west:IA.Am&points=10&from=" + second.Add(-time.Second).Format(time.RFC3339) + "&to=" + second.Add(100*time.Millisecond).Format(time.RFC3339Nano)} {
		answers[path] = json.RawMessage(d.callAPI(path))
	}
	d.trigger()
	testkit.Eventually(t, "the open record had its state", func() bool { return len(d.find("staging/*/.state.json")) > 0 })
	d.kill()

	for _, name := range []string{"svrec.db", "index.db"} { // closing folds the WAL in, which keeps the fixture small
		db, err := database.Open(filepath.Join(d.data, name), database.Durable)
		testkit.Must(t, err)
		testkit.Must(t, db.Close())
	}
	for _, name := range []string{"sent", "data/reserve", "data/svrec.sock"} {
		testkit.Must(t, os.RemoveAll(filepath.Join(folder, name)))
	}
	text, err := json.MarshalIndent(answers, "", " ")
	testkit.Must(t, err)
	testkit.Must(t, os.WriteFile(filepath.Join(folder, "answers.json"), append(text, '\n'), 0o644))
	// CopyFS replaces no file, so a fixture that is already there stays as it is.
	testkit.Must(t, os.CopyFS(testkit.Project("testdata", "releases", version.Number), os.DirFS(folder)))
}
