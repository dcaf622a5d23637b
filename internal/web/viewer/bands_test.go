package viewer

import (
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/record/inf"
	"github.com/svrec/svrec/recorder"
)

func rewrite(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestBandsFollowEachChannelsOwnSource(t *testing.T) {
	path := writeRecord(t, epoch, 1, 2000)
	// The fixture's discrete is on from row 900 to row 1200.
	rewrite(t, path, strings.Replace(content(t, path), "Trip", "VT. Standby in use", 1))
	details := inf.Details{
		Equipment: []analysis.Equipment{{Name: "Line 1", Voltage: [3]int{1, 2, 3}, Currents: [][3]int{{5, 6, 7}}}},
		Sources: []inf.Source{
			{Name: "vt", Primary: "MU01", Channels: []int{1, 2, 3, 4}}, {Name: "ct", Primary: "MU03", Channels: []int{5, 6, 7, 8, 99}}, {Name: "spare"},
		},
		Summary: recorder.Summary{Intervals: []recorder.Interval{
			{Source: "vt", Kind: "invalid", First: 800, Rows: 800},
			{Source: "Line 1", Kind: standby, First: 900, Rows: 300, Publisher: "spare"},
			{Source: "spare", Kind: "missing", First: 0, Rows: 1000},
			{Source: "ct", Kind: "backup", First: 400, Rows: 400, Publisher: "MU04"},
			{Source: "ct", Kind: "missing", First: 5000, Rows: 1},
		}},
	}
	inf, err := (&gost.Info{Private: details.Sections()}).Format(&comtrade.Config{Revision: 2013, Type: comtrade.Binary32})
	if err != nil {
		t.Fatal(err)
	}
	rewrite(t, strings.TrimSuffix(path, "cfg")+"inf", inf)

	d := serve(t, path).describe(ref(path))
	for channel, want := range map[int]supplier{
		1: {"vt", "MU01", []band{{"invalid", 0, 0.025, ""}, {standby, 0.025, 0.1, "spare"}, {"missing", 0.025, 0.05, ""}, {"invalid", 0.1, 0.2, ""}}},
		5: {"ct", "MU03", []band{{"backup", -0.1, 0, "MU04"}}},
	} {
		var got []supplier
		for _, place := range d.Analogs[channel-1].Sources {
			got = append(got, d.Sources[place])
		}
		if diff := cmp.Diff([]supplier{want}, got, cmpopts.EquateApprox(0, 1e-9)); diff != "" {
			t.Errorf("channel %d: %s", channel, diff)
		}
	}
}
