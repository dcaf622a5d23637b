package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
	"github.com/svrec/svrec/recorder"
)

const (
	loneSource    = "sources: [{name: line1, primary: MU01, rate: 4000}]\n"
	standbySource = "sources: [{name: line1, primary: MU01, backup: MU02, rate: 4000}]\n"
)

func TestLiveRecordEqualsTheReplayOfItsFrames(t *testing.T) {
	b := newLiveBus(t)
	dump := writeFile(t, "bus.pcap", "")
	tcpdump := b.Command(testkit.Tool(t, "tcpdump"), "-i", "ina", "-Z", "root", "-B", "32768", "--time-stamp-precision=nano", "-w", dump)
	witness := daemon.Launch(t, tcpdump)
	witness.AwaitLog("listening on", 1)
	b.run(liveLine + liveCapture("ina") + standbySource + `evidence: {on: record}
discretes: [{name: Trip, equipment: West, goose: {gocb: G, index: 0}}]`)
	truth := b.simulate(`publishers: [MU01, {svid: MU02, vlan: 5}]
goose: [{gocb: G, signals: [trip]}]
steps:
  - duration: 1503ms
  - duration: 100ms
    fault: {type: AB, km: 42}
    signals: {trip: {value: true, after: 25ms}}
    publishers: {MU01: {paused: true, after: 30ms, for: 180ms}}
  - {duration: 5m, fault: none}`, "-i", "outa")
	b.awaitFlag("svrec_records_total", 1)
	testkit.Eventually(t, "the frames were kept", func() bool { return len(b.kept("evidence/*-record.pcapng")) == 1 })
	b.expectMetrics(map[string]float64{
		`svrec_sv_lost_samples_total{svid="MU01"}`: 720, `svrec_sv_lost_samples_total{svid="MU02"}`: 0, "svrec_capture_dropped_frames_total": 0,
	})
	b.service.Stop()
	witness.Stop()

	live, evidence := b.kept("records/*.cfg")[0], b.kept("evidence/*.pcapng")[0]
	if span := checkAgainst(t, truth, live); span.missing > 0 || span.to.Before(truth.StepStart(2)) {
		t.Errorf("the record holds %+v, and the fault ended at %v", span, truth.StepStart(2))
	}
	for _, capture := range []string{dump, evidence} {
		replayed := replayTrial(t, capture, "-c", b.config).Records
		if len(replayed) != 1 {
			t.Fatalf("%s gives %d records", capture, len(replayed))
		}
		for _, extension := range []string{"cfg", "dat"} {
			got, want := contentOf(t, strings.TrimSuffix(replayed[0].Path, "cfg")+extension), contentOf(t, strings.TrimSuffix(live, "cfg")+extension)
			if got != want {
				t.Errorf("%s gives another %s file:\n%.2000q\nLive:\n%.2000q", capture, extension, got, want)
			}
		}
	}
}

func TestLANsAreCutDuringALiveFaultWithNoSampleLost(t *testing.T) {
	b := newLiveBus(t)
	b.run(liveLine + liveCapture("ina, inb") + loneSource + "record: {max_fault: 5m}")
	truth := b.simulate("network: prp\nsteps: [{duration: 1003ms}, {duration: 5m, fault: {type: AB, km: 42}}]", "-i", "outa", "-i", "outb")
	b.awaitFlag("svrec_recording", 1)
	awaitLAN := func(name string, up float64) {
		t.Helper()
		b.awaitFlag(`svrec_interface_up{interface="`+name+`"}`, up)
		b.awaitFlag(`svrec_path_up{path="`+name+`"}`, up)
	}
	b.IP("link", "set", "dev", "ina", "down")
	awaitLAN("ina", 0)
	b.IP("link", "set", "dev", "ina", "up")
	awaitLAN("ina", 1)

	b.IP("link", "delete", "dev", "inb")
	awaitLAN("inb", 0)
	b.Veth("outb", "inb")
	awaitLAN("inb", 1)

	// From here on, only the new interface brings samples.
	b.IP("link", "set", "dev", "outa", "down")
	awaitLAN("ina", 0)
	lastCut := time.Now()
	b.awaitRise(`svrec_sv_samples_total{svid="MU01"}`, daemonRate/2)
	b.expectMetrics(map[string]float64{`svrec_sv_lost_samples_total{svid="MU01"}`: 0, `svrec_events_total{kind="path_failed"}`: 3})
	for _, path := range []string{"ina", "inb"} {
		b.awaitMetric(`svrec_path_lost_samples_total{path="`+path+`"}`, func(lost float64) bool { return lost > 0 })
	}
	b.service.AwaitLog("inb: the interface was created anew", 1)
	b.service.Stop()
	records := b.kept("records/*.cfg")
	if len(records) != 1 {
		t.Fatalf("the records are %q", records)
	}
	if span := checkAgainst(t, truth, records[0]); span.missing > 0 || span.from.After(truth.StepStart(1)) || span.to.Before(lastCut) {
		t.Errorf("the record holds %+v, of a fault from %v to beyond %v", span, truth.StepStart(1), lastCut)
	}
}

func TestReloadsLoseNoFaultAndKeepTheInterfaceOpen(t *testing.T) {
	const reloads, pre = 3, 200 * time.Millisecond
	b := newLiveBus(t)
	settings := func(post int) string {
		return liveLine + liveCapture("ina") + loneSource + fmt.Sprintf("evidence: {on: record, post: 0s}\nrecord: {pre: %v, post: %dms}", pre, post)
	}
	// The kernel counts the sockets that hold an interface open.
	heldOpenBy := func(sockets string) bool {
		counts := regexp.MustCompile(`(?:promiscuity|allmulti) (\d+)`).FindAllStringSubmatch(b.IP("-details", "link", "show", "dev", "ina"), -1)
		return len(counts) > 0 && !slices.ContainsFunc(counts, func(count []string) bool { return count[1] != sockets })
	}
	b.run(settings(100))
	truth := b.simulate("repeat: 500\nsteps: [{duration: 503ms, channels: {I: 400}}, {duration: 60ms, channels: {I: 5000}}]", "-i", "outa")
	b.awaitRise("svrec_records_total", 1)
	for i := range reloads {
		testkit.Must(t, os.WriteFile(b.config, []byte(settings(101+i)), 0o644))
		b.service.Signal(syscall.SIGHUP)
		b.service.AwaitLog("settings_changed", i+2) // the start is the first change
		b.awaitRise("svrec_records_total", 1)
	}
	testkit.Eventually(t, "only the newest capture held the interface open", func() bool { return heldOpenBy("1") })
	b.awaitRise("svrec_records_total", 1)
	b.expectMetrics(map[string]float64{`svrec_sv_lost_samples_total{svid="MU01"}`: 0, "svrec_capture_dropped_frames_total": 0})
	end := time.Now().Add(-pre)
	b.service.Stop()
	if !heldOpenBy("0") {
		t.Error("after the stop, the interface is still open")
	}

	var spans []recordedSpan
	for _, path := range b.kept("records/*.cfg") {
		spans = append(spans, checkAgainst(t, truth, path))
	}
	for step := 1; truth.StepStart(step + 1).Before(end); step += 2 {
		from, to := truth.StepStart(step).Add(20*time.Millisecond-pre), truth.StepStart(step+1)
		if !slices.ContainsFunc(spans, func(s recordedSpan) bool { return !s.from.After(from) && s.to.After(to) }) {
			t.Errorf("no record holds all from %v to %v; they hold %+v", from, to, spans)
		}
	}
	if log := b.service.Log(); strings.Contains(log, "raw frames c") || len(b.kept("evidence/*-incomplete*")) > 0 || len(b.kept("evidence/*.pcapng")) <= reloads {
		t.Errorf("the evidence is %q", b.kept("evidence/*"))
	}
}

func TestAStreamThatNoSourceNamesIsUnexpectedAndNotLossy(t *testing.T) {
	for filter, capabilities := range map[string]string{"ebpf": "-all,+net_raw,+bpf", "classic": "-all,+net_raw"} {
		t.Run(filter, func(t *testing.T) {
			if setting, _ := os.ReadFile("/proc/sys/kernel/unprivileged_bpf_disabled"); filter == "classic" && strings.HasPrefix(string(setting), "0") {
				t.Skip("this kernel lets any process load an eBPF filter")
			}
			b := newLiveBus(t)
			b.run(liveLine+liveCapture("ina")+loneSource, withCapabilities(t, capabilities)...)
			b.simulate("publishers: [MU01, MU02]\nsteps: [{duration: 5m}]", "-i", "outa", "--no-simulate-bit")
			b.awaitRise(`svrec_sv_samples_total{svid="MU01"}`, 3*daemonRate)
			b.expectMetrics(map[string]float64{
				"svrec_sv_unexpected_streams": 1, `svrec_events_total{kind="publisher_unexpected"}`: 1, `svrec_sv_lost_samples_total{svid="MU01"}`: 0,
			})
			served, log := b.metrics(), b.service.Log()
			if thinned := served[`svrec_interface_thinned_frames_total{interface="ina"}`]; (thinned > 2*daemonRate) != (filter == "ebpf") {
				t.Errorf("%v frames were thinned", thinned)
			}
			if strings.Contains(log, "needs the capability CAP_BPF") != (filter == "classic") {
				t.Error("the log is wrong about the filter")
			}
			if strings.Count(log, "publisher=MU02") != 1 || served[`svrec_events_total{kind="samples_lost"}`] > 0 {
				t.Error("more is said of MU02 than that it is unexpected")
			}
		})
	}
}

func withCapabilities(t *testing.T, list string) []string {
	return []string{testkit.Tool(t, "setpriv"), "--inh-caps", "-all", "--bounding-set", list}
}

func TestWithoutCAPNETRAWEachCommandNamesIt(t *testing.T) {
	b := newLiveBus(t)
	config := writeFile(t, "svrec.yaml", liveLine+liveCapture("ina")+loneSource)
	for _, args := range [][]string{{"run", "-c", config}, {"streams", "-i", "ina"}, {"simulate", "demo", "-i", "outa"}} {
		words := slices.Concat(withCapabilities(t, "-all"), []string{daemon.Binary(t)}, args)
		cmd := b.Command(words[0], words[1:]...)
		if said, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != 1 || !strings.Contains(string(said), "needs the capability CAP_NET_RAW") {
			t.Errorf("%s exits with %d: %s", args[0], cmd.ProcessState.ExitCode(), said)
		}
	}
}

func TestStreamsListensToBothLANs(t *testing.T) {
	b := newLiveBus(t)
	truth := b.simulate(`network: prp
publishers: [MU01, {svid: MU02, rate: 4800, asdus: 2, quality: questionable}]
goose: [{gocb: G, signals: [trip], heartbeat: 500ms}]
steps: [{duration: 5m}]`, "-i", "outa", "-i", "outb")
	time.Sleep(time.Until(truth.Start()))
	config := writeFile(t, "svrec.yaml", liveCapture("eth0"))
	printed, err := b.Command(daemon.Binary(t), "streams", "-i", "ina", "-i", "inb", "--for", "2500ms", "--json", "-c", config).Output()
	testkit.Must(t, err)
	var bus struct {
		Streams []recorder.StreamState
		Goose   []recorder.GooseState
		Paths   []recorder.PathState
		Nodes   []recorder.NodeState
	}
	testkit.Must(t, json.Unmarshal(printed, &bus))
	if len(bus.Paths) != 2 || bus.Paths[1].Frames < daemonRate {
		t.Fatalf("want two paths, with thousands of frames each: %+v", bus.Paths)
	}
	// The interfaces are opened in turn. On a busy machine LAN A is heard alone for a while, with no duplicates.
	heardOnBoth := float64(bus.Paths[1].Frames) / float64(bus.Paths[0].Frames)
	var got []string
	for _, s := range bus.Streams {
		twice := float64(s.Duplicates) > 0.9*heardOnBoth*float64(s.Samples)
		got = append(got, fmt.Sprint(s.SVID, " ", s.Rate, " lost ", s.Lost, " twice ", twice, " ", s.Quality))
	}
	for _, g := range bus.Goose {
		got = append(got, fmt.Sprint(g.GoCB, " lost ", g.Lost))
	}
	for _, p := range bus.Paths {
		got = append(got, fmt.Sprint(p.Name, " ", p.Protocol, " ", p.LAN, " up ", p.Up, " wrong ", p.WrongLAN))
	}
	slices.Sort(got)
	want := []string{"G lost 0", "MU01 4000 lost 0 twice true []", "MU02 4800 lost 0 twice true [questionable]",
		"ina PRP A up true wrong 0", "inb PRP B up true wrong 0"}
	if !slices.Equal(got, want) || len(bus.Nodes) != 3 {
		t.Errorf("got %q and %d nodes, want %q and 3", got, len(bus.Nodes), want)
	}
}
