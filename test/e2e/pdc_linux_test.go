package e2e

import (
	"archive/zip"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc/pdctest"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
)

const pdcPassword = "a-long-Password-2"

// concentrator is svrec with only a pdc section and an HTTP server, run with no privileges.
type concentrator struct {
	*testing.T
	config, url string
	process     *daemon.Process
}

func unusedAddress(t *testing.T) string {
	listener := pdctest.Listen(t)
	defer listener.Close()
	return listener.Addr().String()
}

func newConcentrator(t *testing.T, section string) *concentrator {
	dir, err := os.MkdirTemp("", "svrec-pdc")
	testkit.Must(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	testkit.Must(t, os.Chmod(dir, 0o777))
	address := unusedAddress(t)
	c := &concentrator{T: t, config: filepath.Join(dir, "svrec.yaml"), url: "http://" + address}
	section = strings.ReplaceAll(section, "$SELF", c.url)
	testkit.Must(t, os.WriteFile(c.config, fmt.Appendf(nil, "data_dir: data\nhttp: {listen: %q}\n%s", address, section), 0o644))
	for _, role := range []string{"viewer", "admin"} {
		add := c.command("user", "add", role, "--role", role, "--password-stdin")
		add.Stdin = strings.NewReader(pdcPassword)
		if out, err := add.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
	}
	return c
}

func (c *concentrator) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(c.Context(), daemon.Binary(c), append(args, "-c", c.config)...)
	cmd.Env = append(os.Environ(), "REMOTE_PASSWORD="+pdcPassword)
	if os.Geteuid() == 0 {
		const nobody = 65534
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	return cmd
}

func (c *concentrator) start() {
	c.process = daemon.Launch(c, c.command("run"))
	pdctest.Eventually(c, "svrec has started", func() bool {
		response, err := http.Get(c.url + "/healthz")
		return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
	})
}

func (c *concentrator) call(user, path, body string) (int, string) {
	c.Helper()
	request, err := http.NewRequest(map[bool]string{true: "GET", false: "POST"}[body == ""], c.url+path, strings.NewReader(body))
	testkit.Must(c, err)
	if user != "" {
		request.SetBasicAuth(user, pdcPassword)
	}
	response, err := http.DefaultClient.Do(request)
	testkit.Must(c, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	testkit.Must(c, err)
	return response.StatusCode, string(text)
}

func (c *concentrator) expect(user, path, body string, status int, parts ...string) string {
	c.Helper()
	got, text := c.call(user, path, body)
	if got != status {
		c.Errorf("%s gives %d %s", path, got, text)
	}
	c.contains(text, parts...)
	return text
}

func (c *concentrator) contains(text string, parts ...string) {
	c.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			c.Errorf("no %q in %.3000s", part, text)
		}
	}
}

func (c *concentrator) awaitText(path, part string) {
	c.Helper()
	pdctest.Eventually(c, path+" shows "+part, func() bool {
		time.Sleep(50 * time.Millisecond)
		_, text := c.call("admin", path, "")
		return strings.Contains(text, part)
	})
}

func TestConcentratorAloneWithNoPrivileges(t *testing.T) {
	t.Parallel()
	port, output := pdctest.Listen(t), unusedAddress(t)
	c := newConcentrator(t, fmt.Sprintf(`
pdc:
  idcode: 200
  inputs:
    - {name: pmu1, address: %q, idcode: 1}
  outputs:
    - {listen: %q, idcode: 201, rate: 50, wait: 50ms, coordinates: polar, numbers: float}
  archive: {keep: 4320h}
  remotes: [{name: self, url: "$SELF/soap/archive", user: viewer, password: {env: REMOTE_PASSWORD}}]
`, port.Addr(), output))
	c.start()
	stream := pdctest.Config(1)
	device := pdctest.Serve(t, port, 1, stream)
	receiver := pdctest.Dial(t, "tcp", output, 201).Subscribe()
	const from, to = "2026-03-15T12:00:00Z", "2026-03-15T12:00:01Z"
	noon, _ := time.Parse(time.RFC3339, from)
	for n := range 60 {
		device.Send(pdctest.DataFrame(1, pdctest.Sample(stream, noon.UnixNano()+int64(n)*20e6, 1000.5+float64(n), 0)))
		if frame, v := receiver.Data(); frame.IDCode != 201 || v[0].Phasors[0].X != 1000.5+float64(n) || !v[0].Phasors[0].Polar {
			t.Fatalf("frame %d is %+v", n, v)
		}
	}
	c.awaitText("/metrics", "svrec_pdc_archive_rows_total 60")
	c.awaitText("/api/v1/journal", "pdc_input_receiving")
	c.expect("viewer", "/api/v1/pdc", "", 200, `"name":"pmu1"`, `"frames":60`, `"station":"PMU1"`)
	c.expect("viewer", "/api/v1/pdc/live?input=pmu1", "", 200, `"tag":"pmu1/1:VA"`)
	c.expect("viewer", "/api/v1/pdc/history?output=output1", "", 200, `"delay_ms":[`)
	c.process.Signal(syscall.SIGSTOP)
	time.Sleep(1500 * time.Millisecond)
	c.process.Signal(syscall.SIGCONT)
	c.awaitText("/api/v1/journal", "lacks processor time")

	c.process.Kill()
	const lastRow = "50,980000,1049.5,"
	exported := strings.TrimSpace(svrec(t, "pdc", "export", "-c", c.config, "--from", from, "--to", to, "--tag", "pmu1:VA.Am", "-o", t.TempDir()))
	dat, _ := os.ReadFile(strings.TrimSuffix(exported, "cfg") + "dat")
	c.contains(string(dat), lastRow)
	c.start()
	c.awaitText("/api/v1/journal", "unclean_stop")

	span := "?from=" + from + "&to=" + to + "&tag=pmu1:VA.Am"
	c.expect("viewer", "/api/v1/pdc/series"+span+"&points=2", "", 200, `"min":[1000.5,1025.5],"max":[1024.5,1049.5]`)
	c.expect("viewer", "/api/v1/pdc/series"+span+"x", "", 400, "no signal")
	zipped := c.expect("viewer", "/api/v1/pdc/export"+span, "", 200)
	if files, err := zip.NewReader(strings.NewReader(zipped), int64(len(zipped))); err != nil || files.File[1].UncompressedSize64 != uint64(len(dat)) {
		t.Errorf("the zip does not hold the DAT: %v", err)
	}
	c.expect("", "/soap/archive", "<a/>", 401)
	order := fmt.Sprintf(`{"remote": "self", "from": %q, "to": %q}`, from, to)
	c.expect("viewer", "/api/v1/pdc/fetch", order, 403)
	c.expect("admin", "/api/v1/pdc/fetch", order, 200, `"records":["`)
	c.expect("viewer", "/api/v1/records", "", 200, "20260315_120000", `"origin":"self"`)
	c.awaitText("/api/v1/audit", "phasors_fetched")
	fetched := svrec(t, "pdc", "fetch", c.url+"/soap/archive", "--from", from, "--to", to, "-o", t.TempDir(),
		"--user", "viewer", "--password-file", writeFile(t, "password", pdcPassword+"\n"))
	c.contains(svrec(t, "info", strings.TrimSpace(fetched), "--json"), `"samples": 50`, `"analog_channels": 15`)

	t.Run("zeep", func(t *testing.T) {
		python := testkit.Tool(t, "/usr/bin/python3")
		for login, compression := range map[string]string{"basic": "FLAT", "digest": "GZIP"} {
			out, err := exec.Command(python, "testdata/zeep_archive.py", c.url+"/soap/archive", login, pdcPassword, from, to, "PMU1:VA.Am").CombinedOutput()
			if err != nil && strings.Contains(string(out), "ModuleNotFoundError") {
				testkit.Lacking(t, "needs python3-zeep")
			}
			c.contains(string(out), "20260315_120000.cfg "+compression, "1,PMU1:VA.Am,Am,PMU1,V,", lastRow)
		}
	})
}
