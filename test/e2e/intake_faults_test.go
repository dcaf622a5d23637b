package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
)

func intakeFault(t *testing.T, name string) string {
	return testkit.Shared(t, "..", "faults", "intake", name)
}

// onlyRecord replays a capture that must give one record.
func onlyRecord(t *testing.T, args ...string) *comtrade.Record {
	t.Helper()
	records := replayTrial(t, args...).Records
	if len(records) != 1 {
		t.Fatalf("%q gives %d records", args, len(records))
	}
	record, err := comtrade.Load(records[0].Path, comtrade.Options{})
	testkit.Must(t, err)
	return record
}

func TestFloatSamplesGiveTheirTrueValues(t *testing.T) {
	capture := intakeFault(t, "float32.pcap.gz")
	configuration, _ := initialised(t, capture)
	for _, args := range [][]string{{capture}, {capture, "-c", configuration}} {
		record := onlyRecord(t, args...)
		const cycle = 80
		rms := map[string]float64{}
		for i, channel := range record.Analogs {
			var squares float64
			for _, value := range record.Analog[i][:cycle] {
				squares += value * value
			}
			rms[channel.Unit+channel.Phase] = math.Sqrt(squares / cycle)
		}
		testkit.Expect(t, fmt.Sprintf("%.0f A, %.0f kV", rms["AA"], rms["VA"]/1000), "400 A, 127 kV")
	}
}

func TestAQualityBeforeItsSignalIsItsOwn(t *testing.T) {
	capture := intakeFault(t, "goose-quality-first.pcap.gz")
	draft := svrec(t, "init", capture)
	if !strings.Contains(draft, "index: 3, quality: 2}") {
		t.Errorf("the draft is:\n%s", draft)
	}
	onlyRecord(t, capture, "-c", writeFile(t, "svrec.yaml", strings.Replace(draft, "index: 1, quality: 0}", "index: 1, quality: 0}\n    trigger: rise", 1)))
}

func TestGooseAloneIsRecordedWithItsState(t *testing.T) {
	record := onlyRecord(t, intakeFault(t, "goose-only.pcap.gz"), "--all", "-c", intakeFault(t, "goose-only.yaml"))
	if !strings.HasPrefix(record.Statuses[0].Name, "Trip") || !slices.Contains(record.Status[0], true) {
		t.Errorf("the record has no trip that is on: %+v", record.Statuses)
	}
}

func TestAModifiedPcapIsReadAsTsharkReadsIt(t *testing.T) {
	capture := intakeFault(t, "modified.pcap")
	var bus struct {
		Goose []struct {
			GoCB   string
			Frames int
		}
	}
	testkit.Must(t, json.Unmarshal([]byte(svrec(t, "streams", capture, "--json")), &bus))
	var got string
	for _, g := range bus.Goose {
		got += strings.Repeat(g.GoCB+"\n", g.Frames)
	}
	testkit.Expect(t, got, testkit.Tshark(t, "-r", capture, "-T", "fields", "-e", "goose.gocbRef"))
}

func TestAnOddFieldOrRateIsTold(t *testing.T) {
	for name, want := range map[string][]string{
		"old-smpmod.pcap.gz":       {"warning: MU01: the optional field", "400 at 4000/s (100ms), none missing"},
		"slow-20-a-second.pcap.gz": {"warning: SLOW: its rate is too low: about 20", "no record was written", "SLOW  unknown"},
	} {
		result := daemon.Attempt(t, nil, "replay", intakeFault(t, name), "--all", "-o", t.TempDir())
		expectAllIn(t, result.Stdout+result.Stderr, want...)
	}
}

func expectAllIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}
