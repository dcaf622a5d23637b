package e2e

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/history"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/sim"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
)

// historyBus is a service with a history, to which MU01 sends noisy samples.
type historyBus struct {
	*liveBus
	service *installation
	truth   *sim.Scenario
}

func newHistoryBus(t *testing.T, section string) *historyBus {
	b := &historyBus{liveBus: newLiveBus(t)}
	b.service = newInstallation(t, b.Namespace, liveLine+liveCapture("ina")+
		"sources: [{name: line1, primary: MU01, rate: 4000}]\nrecord: {post: 100ms}\nhistory: "+section+"\n")
	b.service.start()
	b.truth = b.simulate("publishers: [MU01]\nsteps: [{duration: 10m, channels: {I: {rms: 400, noise: 3}, U: {rms: 127000, noise: 40}}}]", "-i", "outa")
	return b
}

func (b *historyBus) status() (status history.Status, alarm string) {
	all, err := b.service.Status(b.t.Context())
	testkit.Must(b.t, err)
	text, _ := json.Marshal(all.Parts["history"])
	testkit.Must(b.t, json.Unmarshal(text, &status))
	for _, a := range all.Alarms {
		if a.Check == "history" {
			alarm = a.Detail
		}
	}
	return status, alarm
}

// awaitKept returns the next whole second, once the history has passed it.
func (b *historyBus) awaitKept() time.Time {
	from := b.truth.Start()
	if now := time.Now(); now.After(from) {
		from = now
	}
	from = from.Truncate(time.Second).Add(time.Second).UTC()
	testkit.Eventually(b.t, "the history grew", func() bool {
		status, alarm := b.status()
		return status.To.After(from) && alarm == ""
	})
	return from
}

func spanFlags(from, to time.Time) []string {
	return []string{"--from", from.Format(time.RFC3339Nano), "--to", to.Format(time.RFC3339Nano)}
}

func (b *historyBus) cut(from, to time.Time) recordedSpan {
	cut := parseReplayed(b.t, svrec(b.t, append([]string{"cut", "-c", b.service.config, "-o", b.t.TempDir(), "--json"}, spanFlags(from, to)...)...))
	if len(cut.Records) != 1 {
		b.t.Fatalf("%+v", cut.Records)
	}
	return checkAgainst(b.t, b.truth, cut.Records[0].Path)
}

func expectSpan(t *testing.T, got recordedSpan, from, to time.Time) {
	t.Helper()
	testkit.Expect(t, []time.Time{got.from, got.to}, []time.Time{from, to})
}

func TestTheServicesHistoryHasEverySampleAcrossAReload(t *testing.T) {
	b := newHistoryBus(t, "{max_size: 1GB}")
	from := b.awaitKept()
	testkit.Must(t, os.WriteFile(b.service.config, []byte(strings.Replace(contentOf(t, b.service.config), "1200", "1300", 1)), 0o600))
	b.service.process.Signal(syscall.SIGHUP)
	b.service.process.AwaitLog("settings_changed", 2)
	b.awaitKept()
	to := b.awaitKept()
	expectSpan(t, b.cut(from, to), from, to)

	content, err := b.service.Cut(t.Context(), history.Cut{From: from, To: to, RMS: true})
	testkit.Must(t, err)
	defer content.Close()
	zipped, err := io.ReadAll(content)
	testkit.Must(t, err)
	archive, err := zip.NewReader(bytes.NewReader(zipped), int64(len(zipped)))
	testkit.Must(t, err)
	testkit.Expect(t, len(archive.File), 4)

	var kept api.KeptCut
	testkit.Must(t, json.Unmarshal([]byte(svrec(t, append([]string{"cut", "--keep", "--json", "-c", b.service.config}, spanFlags(from, to)...)...)), &kept))
	stored := b.service.awaitRecords(1)[0]
	testkit.Expect(t, []any{stored.ID, stored.Causes[0].Condition}, []any{kept.Records[0].ID, "cut"})
	expectSpan(t, checkAgainst(t, b.truth, filepath.Join(b.service.data, "records", stored.Main())), from, to)
	testkit.Expect(t, b.service.find("cutting/*"), []string(nil))
	for command, holds := range map[string]string{"status": " days", "check": " days", "verify": "Blocks of history checked"} {
		if says := svrec(t, command, "-c", b.service.config); !strings.Contains(says, holds) {
			t.Errorf("%s says:\n%s", command, says)
		}
	}
}

// The recorder's own test bounds how long a sample waits to be kept. Here that depends on the machine's load, and is only logged.
func TestAKillCostsTheHistoryNothingThatItHadKept(t *testing.T) {
	b := newHistoryBus(t, "{}")
	random := rand.New(rand.NewPCG(1, 0))
	for range 4 {
		from := b.awaitKept()
		time.Sleep(time.Duration(random.Int64N(int64(time.Second))))
		reported, _ := b.status()
		killed := time.Now()
		b.service.kill()
		svrec(t, "verify", "-c", b.service.config)
		end := b.cut(from, killed).to
		t.Logf("the last %v are lost", killed.Sub(end))
		if end.Before(reported.To) {
			t.Errorf("the history ends at %v, and had reached %v", end, reported.To)
		}
		b.service.start()
	}
	b.awaitKept()
	h, err := history.Open(b.service.data)
	testkit.Must(t, err)
	stops := 0
	testkit.Must(t, h.Marks(t.Context(), b.truth.Start(), time.Now(), func(m history.Mark) bool {
		if m.Reason == string(history.Stopped) {
			stops++
		}
		return true
	}))
	if stops < 4 {
		t.Errorf("%d of the stops are marked", stops)
	}
}

func TestAFullDiskOfTheHistoryCostsNoRecord(t *testing.T) {
	testkit.Root(t)
	disk := t.TempDir()
	if err := syscall.Mount("tmpfs", disk, "tmpfs", 0, "size=4m"); err != nil {
		testkit.Lacking(t, "needs to mount a tmpfs: %v", err)
	}
	t.Cleanup(func() { _ = syscall.Unmount(disk, syscall.MNT_DETACH) })
	b := newHistoryBus(t, fmt.Sprintf("{dir: %q}", filepath.Join(disk, "history")))
	b.awaitKept()
	filler := filepath.Join(disk, "filler")
	if os.WriteFile(filler, make([]byte, 5<<20), 0o600) == nil {
		t.Fatal("the disk did not fill")
	}
	testkit.Eventually(t, "the alarm came", func() bool {
		_, alarm := b.status()
		return strings.Contains(alarm, "no room left")
	})
	b.service.trigger()
	record := b.service.awaitRecords(1)[0]
	testkit.Expect(t, checkAgainst(t, b.truth, filepath.Join(b.service.data, "records", record.Main())).missing, 0)
	testkit.Must(t, os.Remove(filler))
	from := b.awaitKept()
	to := b.awaitKept()
	expectSpan(t, b.cut(from, to), from, to)
	b.awaitMetric("svrec_history_lost_seconds_total", func(seconds float64) bool { return seconds >= 1 })
}

func TestAPublicCaptureComesBackFromItsHistory(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"sv-abb-with-ptp.pcapng", "sv-60hz-vlan.cap"} {
		out := t.TempDir()
		whole := parseReplayed(t, svrec(t, "replay", testkit.Shared(t, "captures", name), "--all", "--json", "-o", out, "-c", writeFile(t, "svrec.yaml", "history: {}")))
		start := whole.Records[0].Trigger
		span := append(spanFlags(start.Add(-time.Minute), start.Add(time.Minute)), "--history", out)
		cut := parseReplayed(t, svrec(t, append([]string{"cut", "--json", "-o", t.TempDir()}, span...)...))
		if !bytes.Equal(cut.file(t, ".dat"), whole.file(t, ".dat")) {
			t.Errorf("%s: the cut differs from the record", name)
		}
		svrec(t, "verify", "--history", out)
		files, _ := filepath.Glob(filepath.Join(out, "history", "samples", "*", "*"))
		damaged := []byte(contentOf(t, files[0]))
		damaged[len(damaged)/2]++
		testkit.Must(t, os.WriteFile(files[0], damaged, 0o600))
		if found := daemon.Attempt(t, nil, "verify", "--history", out); found.Code != 1 || !strings.Contains(found.Stdout, files[0]+": damaged: the block of") {
			t.Errorf("%+v", found)
		}
	}
}
