package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
	"github.com/svrec/svrec/internal/testkit/netns"
)

func incidentsOf(t *testing.T, args ...string) []incident.Incident {
	t.Helper()
	var answer struct{ Incidents []incident.Incident }
	testkit.Must(t, json.Unmarshal([]byte(svrec(t, append([]string{"incidents", "--json"}, args...)...)), &answer))
	return answer.Incidents
}

func TestARecordCarriesItsRolesAndLimits(t *testing.T) {
	t.Parallel()
	capture, records := filepath.Join(t.TempDir(), "bus.pcap"), t.TempDir()
	svrec(t, "simulate", "-o", capture, writeFile(t, "scenario.yaml", `
publishers: [{svid: MU01}]
goose: [{name: relay, gocb: PROT/LLN0$GO$trip, signals: [one, two, {name: three, type: dbpos, value: closed}]}]
steps:
  - duration: 1s
  - {duration: 150ms, fault: {type: BC, km: 97}, signals: {one: {value: true, after: 8ms}, two: {value: true, after: 70ms}}}
  - {duration: 2s, breaker: open, fault: none, signals: {three: {value: open, after: 5ms}}}
  - {duration: 1s, breaker: closed, signals: {three: closed}}
`))
	summary := svrec(t, "replay", capture, "-o", records, "-c", writeFile(t, "svrec.yaml", `
sources: [{name: a, primary: {svid: MU01}, rate: 4000}]
equipment:
  - {name: North, kv: 220, voltage: a, current: a, triggers: {I2>: 200}, limits: {trip: 60ms, breaker: 60ms},
     line: {length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25]}}
discretes:
  - {name: K1, equipment: North, goose: {gocb: PROT/LLN0$GO$trip, index: 0}, role: pickup}
  - {name: K2, goose: {gocb: PROT/LLN0$GO$trip, index: 1}, kind: Output_Relay}
  - {name: K3, equipment: North, goose: {gocb: PROT/LLN0$GO$trip, index: 2}, role: breaker, trigger: both}
`))
	requireAll(t, summary, "K3 (1→0)", "K3 (0→1)")
	all := incidentsOf(t, records)
	if len(all) != 1 || len(all[0].Findings) != 2 {
		t.Fatalf("%+v", all)
	}
	in := all[0]
	testkit.Expect(t, []any{in.Outcome, len(in.Records), in.RolesGuessed, in.Findings[0].Kind, in.Findings[1].Kind, math.Round((*in.Trip - *in.Pickup) * 1e3)},
		[]any{incident.Reclosed, 2, false, incident.SlowTrip, incident.SlowBreaker, 62.0})
}

// lineEnd is the configuration of one end of the modelled line. It collects from the other end's API.
const lineEnd = `
data_dir: data
station: {name: %[1]s}
capture: {interfaces: [bus], simulation: true, max_delay: 300ms}
sources: [{name: a, primary: {svid: %[1]s}, rate: 4000}]
equipment:
  - {name: To %[2]s, kv: 220, voltage: a, current: a, triggers: {3I0>: %[4]d},
     line: {length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25], remote: {station: %[2]s, equipment: To %[1]s}}}
record: {post: 1s}
history: {max_size: 1GB}
http: {listen: "0.0.0.0:8618"}
tls: {certificate: %[5]s/both.pem, key: %[5]s/both.key}
collect: [{name: far, every: 1s, svrec: {url: "https://%[3]s:8618", ca_file: %[5]s/both.pem, user: viewer, password: {file: password}}}]
`

// twoEnds plays one fault at 42 km to two recorders, in namespaces of their own. East's clock is 7 s behind.
func twoEnds(t *testing.T, eastStart int, moreAtWest string, before func(west *stocked)) (west, east *stocked) {
	keys := t.TempDir()
	west = &stocked{installation: newInstallation(t, netns.New(t), fmt.Sprintf(lineEnd, "West", "East", "192.0.2.2", 300, keys)+moreAtWest)}
	east = &stocked{installation: newInstallation(t, netns.New(t), fmt.Sprintf(lineEnd, "East", "West", "192.0.2.1", eastStart, keys))}
	west.run(keys, "openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=ends",
		"-addext", "subjectAltName=IP:192.0.2.1,IP:192.0.2.2", "-keyout", "both.key", "-out", "both.pem")
	before(west)
	for _, end := range []*stocked{west, east} {
		end.ns.Veth("bus", "units")
		end.put("password", daemonPassword)
		end.addUser("viewer")
		end.start()
	}
	west.ns.IP("link", "add", "name", "wan", "type", "veth", "peer", "name", "wan", "netns", fmt.Sprint(east.process.PID()))
	for i, end := range []*stocked{west, east} {
		end.ns.IP("address", "add", fmt.Sprintf("192.0.2.%d/24", i+1), "dev", "wan")
		end.ns.IP("link", "set", "dev", "wan", "up")
	}
	// A stream counts its samples only within the second, so a clock is wrong by whole seconds when the fault comes that much sooner.
	play := func(end *stocked, publisher string, quiet time.Duration) {
		daemon.Simulate(t, end.ns, "-i", "units", writeFile(t, "scenario.yaml", fmt.Sprintf(`
line: {far_set: 2}
publishers: [%s]
steps:
  - duration: %v
  - {duration: 70ms, fault: {type: A0, km: 42, resistance: 20}}
  - {duration: 400ms, breaker: open, fault: none}
  - {duration: 90s, breaker: closed}
`, publisher, quiet)))
	}
	play(west, "{svid: West, asdus: 8}", 10*time.Second)
	play(east, "{svid: East, asdus: 8, channels: [Ia2, Ib2, Ic2, In2, Ua2, Ub2, Uc2, Un2]}", 3*time.Second)
	return west, east
}

func awaitTwoEnded(t *testing.T, end *stocked, km float64) (in incident.Incident) {
	t.Helper()
	testkit.Eventually(t, "the ends paired", func() bool {
		time.Sleep(300 * time.Millisecond)
		page, err := end.Incidents(t.Context(), nil)
		testkit.Must(t, err)
		if len(page.Incidents) != 1 || *page.Incidents[0].Method != "two-ended" {
			return false
		}
		in, err = end.Incident(t.Context(), page.Incidents[0].ID)
		return err == nil
	})
	t.Logf("%s: %v km, clocks %v s apart", in.Station, *in.DistanceKM, in.Accounts[1].ClockOffset)
	if math.Abs(*in.DistanceKM-km) > 0.005*120 || math.Abs(math.Abs(in.Accounts[1].ClockOffset)-7) > 4.1 { // a busy machine starts the two test sets apart
		t.Errorf("want %v km and 7 s", km)
	}
	return in
}

func TestBothEndsLocateAFaultAndMailIt(t *testing.T) {
	t.Parallel()
	mailbox := filepath.Join(t.TempDir(), "mail")
	west, east := twoEnds(t, 300, `notify: [{name: duty, send: incidents, link: "https://west.example.org",
  mail: {address: "127.0.0.1:2525", from: svrec@example.org, to: [duty@example.org], allow_plain: true}}]`, func(west *stocked) {
		t.Cleanup(west.serve("127.0.0.1:2525", "exec "+testkit.Tool(t, "aiosmtpd")+" -n -l 127.0.0.1:2525 -c aiosmtpd.handlers.Mailbox "+mailbox))
	})
	in := awaitTwoEnded(t, west, 42)
	awaitTwoEnded(t, east, 120-42)
	var letter string
	testkit.Eventually(t, "the mail came", func() bool {
		paths, _ := filepath.Glob(filepath.Join(mailbox, "new", "*"))
		for _, path := range paths {
			text, _ := os.ReadFile(path)
			if letter = strings.ReplaceAll(string(text), "=\n", ""); strings.Contains(letter, "located from both ends") {
				return true
			}
		}
		return false
	})
	requireAll(t, letter, "To East: A0 fault at 42.0 km, reclosed", "image/png", "https://west.example.org/#/incidents/"+in.ID)
}

func TestAFarEndThatDidNotTriggerIsAskedForACut(t *testing.T) {
	t.Parallel()
	west, _ := twoEnds(t, 100_000, "", func(*stocked) {})
	// The request is made 15 s after the announcement, and a restart between the two must not lose it.
	testkit.Eventually(t, "the incident was announced", func() bool { return strings.Contains(west.process.Log(), "msg=incident ") })
	west.stop()
	west.start()
	awaitTwoEnded(t, west, 42)
}
