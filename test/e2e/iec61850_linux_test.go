package e2e

import (
	"bytes"
	"crypto/tls"
	"encoding/pem"
	"errors"
	"fmt"
	"math"
	"os"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/mmstest"
	"github.com/svrec/svrec/internal/mms/osi"
	"github.com/svrec/svrec/internal/mms/pdu"
	"github.com/svrec/svrec/internal/testkit"
)

const (
	mmsAddress     = "127.0.0.1:102"
	recordsEnabled = "LLN0$BR$brcbRecords01$RptEna"

	// The long max_delay is for a simulator that a busy machine holds up.
	lineRecorder = `
station: {name: ПС 220 кВ Восточная, recorder: РАС, frequency: 50}
capture: {interfaces: [%s], max_delay: 300ms}
sources: [{name: line1, primary: {svid: MU01}, rate: 4000}]
equipment:
  - name: ВЛ Западная
    type: line
    kv: 220
    voltage: line1
    current: line1
    line: {length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25]}
    triggers: %s
`
	faultAt42km = `
publishers: [MU01]
steps: [{duration: 1500ms}, {duration: 100ms, fault: {type: AB, km: 42}}, {duration: 120s, fault: none}]
`
)

func TestMMSCollectorGetsAReportAndTheRecord(t *testing.T) {
	s := newSubstation(t)
	recorder := s.startIED(fmt.Sprintf(lineRecorder, "bus", "{I1>: 1200}")+`
http: {listen: "127.0.0.1:8618"}
mms: {listen: "127.0.0.1:102"}
`, "admin")
	c := s.associate(mmsAddress, mmstest.Options{})
	for _, node := range []string{"LLN0", "LPHD1", "RDRE1", "LSVS1", "LTMS1", "RFLO1"} {
		if _, err := c.Type(node); err != nil || !slices.Contains(c.Names(pdu.Variables), node) {
			t.Errorf("%s: %v", node, err)
		}
	}
	if err := c.Trigger(false); err == nil {
		t.Error("control works without being enabled")
	}
	c.Set(recordsEnabled, data.Bool(true))
	s.get("/healthz")
	s.simulate(faultAt42km)

	report := awaitRecordMade(c)
	distance := report.Values["RFLO1$MX$FltDiskm"].(data.Struct)[0].(data.Struct)[0].(data.Float)
	if number := report.Values["RDRE1$ST$FltNum"].(data.Struct)[0]; number != data.Int(1) || math.Abs(float64(distance)-42) > 2 {
		t.Errorf("record %v, at %v km", number, distance)
	}
	files, err := c.List("/COMTRADE/")
	if err != nil || len(files) != 4 {
		t.Fatalf("listed %v, %v", files, err)
	}
	for _, file := range files {
		got, err := c.Download(file.Name)
		want, _ := os.ReadFile(recorder.firstFile(path.Ext(file.Name)))
		if err != nil || !bytes.Equal(got, want) || file.Size != int64(len(want)) || !strings.HasPrefix(file.Name, "/COMTRADE/SVREC_000001_") {
			t.Errorf("%s: %d of %d bytes, %v", file.Name, len(got), len(want), err)
		}
		if !strings.Contains(s.get("/api/v1/audit"), file.Name) {
			t.Errorf("the download of %s is not audited", file.Name)
		}
	}
	s.awaitValue(c, "LSVS1$ST$St$stVal", data.Bool(true))
	c.Conclude()
}

func TestMMSLoginAndReload(t *testing.T) {
	s := newSubstation(t)
	recorder := s.startIED(`mms: {listen: "127.0.0.1:102", login: true, control: true}`, "viewer", "engineer")
	for _, password := range []string{iedPassword, "viewer:wrong"} {
		_, err := mmstest.Associate(t, s.Connect(mmsAddress), mmstest.Options{Password: password})
		if !errors.Is(err, mmstest.Refused(osi.AuthenticationFailed)) {
			t.Errorf("%s: %v", password, err)
		}
	}
	const noAccessAuthority, blockedByProcess = 20, 9 // the engineer is let in, but nothing is being captured
	var c *mmstest.Client
	for role, cause := range map[string]data.Int{"viewer": noAccessAuthority, "engineer": blockedByProcess} {
		c = s.associate(mmsAddress, mmstest.Options{Password: role + ":" + iedPassword})
		if err := c.Trigger(false); err == nil || c.Information()[0].(data.Struct)[4] != cause {
			t.Errorf("%s: %v, want AddCause %d", role, err, cause)
		}
	}

	if err := os.WriteFile(recorder.config, []byte("data_dir: data\nied_name: RAS2\nmms: {listen: \"127.0.0.1:102\"}"), 0o600); err != nil {
		t.Fatal(err)
	}
	recorder.Signal(syscall.SIGHUP)
	c.AwaitEnd()
	if c = s.associate(mmsAddress, mmstest.Options{}); c.Domain != "RAS2LD0" || c.Read("LLN0$ST$Health$stVal") != data.Int(1) {
		t.Errorf("%s has health %v", c.Domain, c.Read("LLN0$ST$Health$stVal"))
	}
	if icd := svrec(t, "icd", "-c", recorder.config); !strings.Contains(icd, `<IED name="RAS2"`) {
		t.Errorf("svrec icd printed:\n%s", icd)
	}
}

func TestMMSOverTLSNeedsTheClientsCertificate(t *testing.T) {
	known, _ := mmstest.SelfSigned(t, "collector")
	unknown, _ := mmstest.SelfSigned(t, "collector")
	authority := writeFile(t, "ca.pem", "\ufeff"+string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: known.Certificate[0]})))
	s := newSubstation(t)
	s.startIED(fmt.Sprintf(`mms: {listen: "127.0.0.1:3782", tls: true, client_ca: %q}`, authority))
	for i, certificates := range [][]tls.Certificate{{known}, {unknown}, nil} {
		conn := tls.Client(s.Connect("127.0.0.1:3782"), &tls.Config{Certificates: certificates, InsecureSkipVerify: true})
		if _, err := mmstest.Associate(t, conn, mmstest.Options{}); (err == nil) != (i == 0) {
			t.Errorf("client %d: %v", i, err)
		}
	}
}

func TestOneRecorderStartsAnotherByGoose(t *testing.T) {
	s := newSubstation(t)
	s.Veth("out", "in")
	first := s.startIED(fmt.Sprintf(lineRecorder, "bus", "{I1>: 1200}") + `
ied_name: RAS1
goose_out: {interfaces: [out]}
mms: {listen: "127.0.0.1:102"}
`)
	second := s.startIED(fmt.Sprintf(lineRecorder, "bus, in", "none") + `
record: {pre: 3s}
discretes: [{name: RAS1 started, goose: {gocb: RAS1LD0/LLN0$GO$gcbSignals, index: 2, quality: 3}, trigger: rise}]
mms: {listen: "127.0.0.2:102"}
`)
	starter, started := s.associate(mmsAddress, mmstest.Options{}), s.associate("127.0.0.2:102", mmstest.Options{})
	started.Set(recordsEnabled, data.Bool(true))
	s.awaitValue(started, "LGOS1$ST$St$stVal", data.Bool(true))
	s.awaitValue(starter, "SrcGGIO1$ST$Alm1$stVal", data.Bool(true)) // it captures, and finds no stream yet
	s.simulate(faultAt42km)

	awaitRecordMade(started)
	s.awaitValue(starter, "RDRE1$ST$FltNum$stVal", data.Int(1))
	cause, err := comtrade.Load(first.firstFile(".cfg"), comtrade.Options{})
	effect, err2 := comtrade.Load(second.firstFile(".cfg"), comtrade.Options{})
	if err := errors.Join(err, err2); err != nil {
		t.Fatal(err)
	}
	t.Logf("the second recorder's trigger is %v after the first's", effect.Trigger.Sub(cause.Trigger))
	if effect.Start.After(cause.Trigger) || effect.Trigger.Before(cause.Trigger) {
		t.Errorf("the fault at %v is not in the second record, from %v to its trigger at %v",
			cause.Trigger, effect.Start, effect.Trigger)
	}
	signal := effect.Status[slices.IndexFunc(effect.Statuses, func(c comtrade.Status) bool { return strings.HasPrefix(c.Name, "RAS1 started") })]
	if signal[0] || !slices.Contains(signal, true) {
		t.Error("the second record does not show the first recorder's start")
	}

	first.Signal(syscall.SIGTERM)
	s.awaitValue(started, "LGOS1$ST$St$stVal", data.Bool(false))
}

func TestTenMMSDownloadsCostTheCaptureNothing(t *testing.T) {
	const streams, clients = 8, 10
	configuration := `
station: {frequency: 50}
capture: {interfaces: [bus], max_delay: 300ms}
record: {pre: 500ms, post: 1500ms}
http: {listen: "127.0.0.1:8618"}
mms: {listen: "127.0.0.1:102", control: true}
sources:
`
	var units []string
	for i := range streams {
		units = append(units, fmt.Sprint("MU", i))
		configuration += fmt.Sprintf("  - {name: s%d, primary: {svid: MU%[1]d}, rate: 4000}\n", i)
	}
	s := newSubstation(t)
	recorder := s.startIED(configuration, "admin")
	operator := s.associate(mmsAddress, mmstest.Options{})
	operator.Set(recordsEnabled, data.Bool(true))
	s.simulate("steps: [{duration: 300s}]\npublishers: [" + strings.Join(units, ", ") + "]")
	testkit.Eventually(s.t, "samples", func() bool {
		return operator.Read("LSVS8$ST$St$stVal") == data.Bool(true) && s.metric("svrec_sv_samples_total") > 2*streams*4000
	})
	makeRecord := func() {
		if err := operator.Trigger(false); err != nil {
			t.Fatal(err)
		}
		awaitRecordMade(operator)
	}
	makeRecord()
	listed, _ := operator.List("*.dat")
	want, _ := os.ReadFile(recorder.firstFile(".dat"))

	samples := s.metric("svrec_sv_samples_total")
	var downloading sync.WaitGroup
	var enough atomic.Bool
	finish := func() {
		enough.Store(true)
		downloading.Wait()
	}
	defer finish()
	for range clients {
		c := s.associate(mmsAddress, mmstest.Options{})
		downloading.Go(func() {
			for more := true; more; more = !enough.Load() {
				if got, err := c.Download(listed[0].Name); err != nil || !bytes.Equal(got, want) {
					t.Errorf("got %d of %d bytes, %v", len(got), len(want), err)
					return
				}
			}
		})
	}
	makeRecord() // written while they download
	finish()

	sent, samples := s.metric("svrec_mms_file_bytes_total"), s.metric("svrec_sv_samples_total")-samples
	dropped, lost := s.metric("svrec_capture_dropped_frames_total"), s.metric("svrec_sv_lost_samples_total")
	t.Logf("%.0f bytes sent while %.0f samples came", sent, samples)
	if dropped != 0 || lost != 0 || samples < streams*4000 || sent < clients*1e6 {
		t.Errorf("%v frames dropped and %v samples lost", dropped, lost)
	}
	if records := s.get("/api/v1/records"); strings.Count(records, `"impaired":false`) != 2 {
		t.Errorf("want two whole records, got %s", records)
	}
}
