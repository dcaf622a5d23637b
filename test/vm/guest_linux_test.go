package vm

import (
	"bytes"
	"encoding/json"
	"flag"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/testkit"
)

var (
	inGuest = flag.Bool("in-guest", false, "this machine is the throwaway guest of make test-vm")
	trace   = flag.Bool("commands", false, "print each command as it begins")
)

const (
	patience     = 2 * time.Minute
	password     = "correct horse battery"
	settingsFile = "/etc/svrec/svrec.yaml"
	dropIn       = "/etc/systemd/system/svrec.service.d/check.conf"
)

// guest is the machine on which the checks run, as root.
type guest struct{ *testing.T }

// sh runs a script that must succeed, and returns what it printed.
func (g guest) sh(script string) string {
	g.Helper()
	if *trace {
		g.Logf("%s %.100s", time.Now().Format(time.TimeOnly), script)
	}
	output, err := exec.Command("sh", "-ec", script).CombinedOutput()
	if err != nil {
		g.Fatalf("%s: %v\n%s", script, err, output)
	}
	return strings.TrimSpace(string(output))
}

// background runs a program until the check ends.
func (g guest) background(program string, args ...string) {
	cmd := exec.Command(program, args...)
	cmd.Stderr = g.Output()
	testkit.Must(g, cmd.Start())
	g.Cleanup(func() {
		_ = cmd.Process.Signal(os.Interrupt)
		_ = cmd.Wait()
	})
}

func (g guest) write(path, text string) { testkit.Must(g, os.WriteFile(path, []byte(text), 0o644)) }

func (g guest) await(what string, holds func() bool) {
	g.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(2 * time.Second) {
		if time.Now().After(deadline) {
			g.Fatalf("waited in vain until %s", what)
		}
	}
}

func (g guest) expect(text string, wanted ...string) {
	g.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			g.Errorf("%q is not in\n%.3000s", want, text)
		}
	}
}

// unit returns one of systemd's properties of the service.
func (g guest) unit(property string) string {
	return g.sh("systemctl show svrec --value -p " + property)
}

// widenUnit adds lines to the unit's [Service] until the check ends.
func (g guest) widenUnit(lines string) {
	g.sh("mkdir -p $(dirname " + dropIn + ")")
	g.write(dropIn, "[Service]\n"+lines)
	g.sh("systemctl daemon-reload")
	g.Cleanup(func() { g.sh("rm " + dropIn + "; systemctl daemon-reload") })
}

// restart returns once the service runs with these settings beside the usual ones.
func (g guest) restart(settings string) {
	g.write(settingsFile, settings)
	g.sh("systemctl restart svrec")
}

// awaitRestart waits until systemd has replaced a process by itself.
func (g guest) awaitRestart(pid string) {
	g.Helper()
	g.await("systemd restarted the service", func() bool {
		now := g.unit("MainPID")
		return now != pid && now != "0" && g.unit("ActiveState") == "active"
	})
}

// log is that of the service's present run.
func (g guest) log() string {
	return g.sh("journalctl --sync; journalctl -o cat _SYSTEMD_INVOCATION_ID=" + g.unit("InvocationID"))
}

// call asks the API as the web pages do. It returns the body, which is empty after any failure.
func (g guest) call(method, path string, body any) string {
	text, err := json.Marshal(body)
	testkit.Must(g, err)
	request, err := http.NewRequest(method, "http://127.0.0.1:8618/api/v1"+path, bytes.NewReader(text))
	testkit.Must(g, err)
	request.SetBasicAuth("anna", password)
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		g.Logf("%s: %v", path, err)
		return ""
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		g.Logf("%s: %s, %v: %.300s", path, response.Status, err, answer)
		return ""
	}
	return string(answer)
}

func (g guest) get(path string) string { return g.call(http.MethodGet, path, nil) }

// records returns the IDs of those that the line's overcurrent started.
func (g guest) records() (ids []string) {
	var page struct{ Records []struct{ ID string } }
	_ = json.Unmarshal([]byte(g.get("/records?cause=I1%3E")), &page) // a failure leaves the list empty
	for _, record := range page.Records {
		ids = append(ids, record.ID)
	}
	return ids
}

// recordAFault plays faults from eth0 to eth1 until one is recorded, and returns its ID.
func (g guest) recordAFault() (id string) {
	g.Helper()
	before := len(g.records())
	g.write("/tmp/faults.yaml", "publishers: [MU01]\nsteps: [{duration: 1503ms}, {duration: 200ms, fault: {type: AB, km: 42}}, {duration: 1s, fault: none}]")
	g.await("a fault was recorded", func() bool {
		ids := g.records()
		if len(ids) > before {
			id = ids[0]
			return true
		}
		g.Log(g.sh("svrec simulate /tmp/faults.yaml -i eth0 --no-simulate-bit"))
		return false
	})
	return id
}
