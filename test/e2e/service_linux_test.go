package e2e

import (
	"archive/zip"
	"encoding/json"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
)

func TestCurlFetchesARecordByteForByte(t *testing.T) {
	t.Parallel()
	const site = "https://localhost:8618"
	d := newInstallation(t, steadyBus(t), daemonSettings+"http: {listen: '0.0.0.0:8618'}")
	d.start()
	d.addUser("engineer")
	d.awaitSamples()
	certificate := filepath.Join(d.data, "certificate.pem")
	curl := func(args ...string) string {
		t.Helper()
		return d.inside(testkit.Tool(t, "curl"), append([]string{"-sS", "--cacert", certificate, "-u", "engineer:" + daemonPassword}, args...)...)
	}
	if got := curl(site+"/healthz", "http://localhost:8618/healthz"); got != "ok\nClient sent an HTTP request to an HTTPS server.\n" {
		t.Errorf("healthz, with TLS and without: %q", got)
	}
	curl("-f", "-X", "POST", site+"/api/v1/trigger")
	d.awaitRecords(1)
	var page struct{ Records []store.Record }
	testkit.Must(t, json.Unmarshal([]byte(curl(site+"/api/v1/records")), &page))
	record := page.Records[0]
	if len(record.Files) != 4 || record.Causes[0].Name != "engineer" || !strings.Contains(record.Name, "Восточная") {
		t.Fatalf("%+v", record)
	}

	base := site + "/api/v1/records/" + record.ID
	zipped := curl(base + "/zip")
	archive, err := zip.NewReader(strings.NewReader(zipped), int64(len(zipped)))
	testkit.Must(t, err)
	exported := t.TempDir()
	d.inside(daemon.Binary(t), "export", "-o", exported, "--url", site, "--user", "engineer", "--ca", certificate)
	for _, file := range record.Files {
		want := d.stored(file.Name)
		unzipped, _ := fs.ReadFile(archive, file.Name)
		copied, _ := os.ReadFile(filepath.Join(exported, file.Name))
		if want == "" || curl(base+"/files/"+filepath.Ext(file.Name)[1:]) != want || string(unzipped) != want || string(copied) != want {
			t.Errorf("%s came changed", file.Name)
		}
	}

	metrics := curl(site + "/metrics")
	for _, want := range []string{`svrec_sv_samples_total{svid="MU01"}`, `svrec_sv_lost_samples_total{svid="MU01"}`,
		"svrec_capture_dropped_frames_total", "svrec_records_total 1\n"} {
		if !strings.Contains(metrics, "\n"+want) {
			t.Errorf("the metrics lack %s", want)
		}
	}
	lint := exec.Command(testkit.Tool(t, "promtool"), "check", "metrics")
	lint.Stdin = strings.NewReader(metrics)
	if output, err := lint.CombinedOutput(); err != nil {
		t.Errorf("promtool: %v\n%s", err, output)
	}
}

func TestEverydayCommands(t *testing.T) {
	t.Parallel()
	d := newInstallation(t, steadyBus(t), daemonSettings)
	expect := func(code int, holds string, args ...string) {
		t.Helper()
		got := daemon.Attempt(t, nil, append(args, "-c", d.config)...)
		if got.Code != code || !strings.Contains(got.Stdout+got.Stderr, holds) {
			t.Errorf("svrec %q gave %+v; want %d with %q", args, got, code, holds)
		}
	}
	expect(1, "no service is running", "status")
	expect(1, "never run on it", "verify")
	expect(2, "--password-stdin", "user", "add", "anna", "--role", "admin")
	expect(2, "at least 8", "user", "add", "anna", "--role", "admin", "--password-stdin")
	expect(2, "viewer, engineer or admin", "user", "add", "anna", "--role", "root", "--password-stdin")
	d.addUser("viewer")
	expect(0, "", "user", "role", "viewer", "engineer")
	expect(0, "engineer  viewer", "user", "list")
	expect(0, "", "user", "remove", "viewer")

	d.start()
	expect(1, "another svrec is running", "run")
	d.awaitSamples()
	expect(0, "bus: up", "status")
	expect(0, "Z\n", "trigger")
	record := d.awaitRecords(1)[0]
	expect(0, "locked", "records", "--lock", record.ID)
	expect(0, "manual root", "records", "--locked", "--to", record.Trigger.Format("2006-01-02"))
	expect(2, "needs a date", "records", "--from", "01.02.2026")
	stick := filepath.Join(t.TempDir(), "stick")
	expect(1, "no such file", "export", "-o", filepath.Join(stick, "not mounted"))
	expect(0, "checked: 1. Already there: 0", "export", "-o", stick, "--last", "1")
	expect(0, "checked: 0. Already there: 1", "export", "-o", stick, record.ID)
	expect(0, "Records checked: 1", "verify")

	dat := record.Name + ".dat"
	damaged := []byte(d.stored(dat))
	damaged[100] ^= 1
	testkit.Must(t, os.WriteFile(filepath.Join(d.data, "records", dat), damaged, 0o644))
	expect(1, dat+" differs from its checksum", "verify")
	elsewhere := t.TempDir()
	expect(1, "differs from its checksum", "export", "-o", elsewhere)
	if left, _ := os.ReadDir(elsewhere); len(left) > 0 {
		t.Errorf("a damaged record left %v", left)
	}
}

func TestReloadAndSIGTERMLoseNoOpenRecord(t *testing.T) {
	t.Parallel()
	d := newInstallation(t, steadyBus(t), daemonSettings+"record: {post: 2s}")
	reload := func(settings, what string, holds func(station, alarms string) bool) {
		testkit.Must(t, os.WriteFile(d.config, []byte(settings), 0o644))
		d.process.Signal(syscall.SIGHUP)
		testkit.Eventually(t, what, func() bool {
			status, err := d.Status(t.Context())
			alarms, _ := json.Marshal(status.Alarms)
			return err == nil && holds(status.Station.Name, string(alarms))
		})
	}
	d.start()
	d.awaitSamples()
	d.trigger()
	d.awaitOpenRows(1)
	reload(strings.Replace(daemonSettings, "[bus]", "[absent]", 1), "the bad file was refused",
		func(_, alarms string) bool { return strings.Contains(alarms, "absent") })
	reload(strings.Replace(daemonSettings, "Восточная", "Южная", 1)+"record: {post: 10m}", "the good file ran",
		func(station, alarms string) bool {
			return strings.Contains(station, "Южная") && !strings.Contains(alarms, "absent")
		})
	if first := d.awaitRecords(1)[0]; first.Recovered || first.Duration < 2.1 || !strings.Contains(first.Name, "Восточная") {
		t.Errorf("the record that was open at the reload: %+v", first)
	}
	d.trigger()
	d.stop()
	if got := svrec(t, "verify", "-c", d.config); !strings.Contains(got, "Records checked: 2") {
		t.Errorf("after SIGTERM: %s", got)
	}
}

func TestUserAddedByRootBelongsToTheServicesUser(t *testing.T) {
	testkit.Root(t)
	const nobody = 65534
	data, err := os.MkdirTemp("", "svrec-owner")
	testkit.Must(t, err)
	defer os.RemoveAll(data)
	testkit.Must(t, os.Chown(data, nobody, nobody))
	daemon.AddUser(t, writeFile(t, "svrec.yaml", "data_dir: "+data), "admin", daemonPassword)
	info, err := os.Stat(filepath.Join(data, "svrec.db"))
	testkit.Must(t, err)
	if owner := info.Sys().(*syscall.Stat_t).Uid; owner != nobody || info.Mode().Perm() != 0o600 {
		t.Errorf("the database belongs to %d, with the mode %v", owner, info.Mode())
	}
}
