package incident

import (
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/internal/incident/incidenttest"
	"github.com/svrec/svrec/internal/testkit"
)

// bothEnds returns a fault's records at West, which names East as its far end, and at East.
func bothEnds(kind string, km float64, at, offset time.Duration) (west, east record) {
	near, far := incidenttest.Tripped(kind, km, 0.07).Run()
	remote := bay.Settings{Remote: bay.End{Station: "east", Equipment: incidenttest.Line}}
	return record{Station: "West", Waves: near, Shift: at, Settings: remote}, record{Station: "East", Waves: far, Shift: at + offset}
}

func TestEndsPairWhateverTheirClocks(t *testing.T) {
	west, east := bothEnds("A0", 85, 0, 0)
	for _, east.Shift = range []time.Duration{0, 7 * time.Second, -3*time.Hour + 16*time.Second, 330 * time.Minute} {
		in := only(t, east, west)
		testkit.Expect(t, []any{in.Station, *in.Method, in.Accounts[1].Part, in.Accounts[1].PairGuessed}, []any{"West", analysis.TwoEnded, FarEnd, false})
		about(t, "the distance", in.DistanceKM, 85, 0.6)
		about(t, "the offset", &in.Accounts[1].ClockOffset, east.Shift.Seconds(), 0.002)
	}
}

func TestOtherFaultsDoNotPair(t *testing.T) {
	west, sameType := bothEnds("A0", 85, 0, 77*time.Minute)
	_, otherType := bothEnds("B0", 85, 0, time.Second)
	testkit.Expect(t, len(build(t, digestsOf(t, west, sameType, otherType), Options{})), 3)
}

// Each end has lost its record of the other fault, so there is no rival to tell the pair by.
func TestFaultsAtTwoPlacesDoNotPair(t *testing.T) {
	west, _ := bothEnds("A0", 42, 0, 0)
	_, east := bothEnds("A0", 100, 3*time.Second, 7*time.Second)
	testkit.Expect(t, len(build(t, digestsOf(t, west, east), Options{})), 2)
}

func TestUnnamedEndsPairOnlyIfTheyFitOneLine(t *testing.T) {
	west, east := bothEnds("A0", 20, 0, 0)
	west.Remote = bay.End{}
	in := only(t, west, east)
	testkit.Expect(t, []any{*in.Method, in.Accounts[1].PairGuessed}, []any{analysis.TwoEnded, true})
	_, elsewhere := bothEnds("A0", 100, 0, 0)
	testkit.Expect(t, len(build(t, digestsOf(t, west, elsewhere), Options{})), 2)
}

// The clocks differ by about the time between the faults, so the nearest record in time is the wrong one.
func TestCloseFaultsNeverPairCrosswise(t *testing.T) {
	const offset = 7 * time.Second
	west1, east1 := bothEnds("A0", 50, 0, offset)
	west2, east2 := bothEnds("A0", 53, 7300*time.Millisecond, offset)
	all := digestsOf(t, west1, west2, east1, east2)
	pairs := func(o Options, digests ...*Digest) (n int) {
		for _, in := range build(t, digests, o) {
			if len(in.Accounts) > 1 {
				n++
				about(t, "the offset", &in.Accounts[1].ClockOffset, offset.Seconds(), 0.01)
			}
		}
		return n
	}
	learned := Options{Learned: func(clock, _ string) []Offset {
		o := Offset{offset.Seconds(), all[0].Start.Add(-time.Hour)}
		if clock != all[0].Clock {
			o.Seconds = -o.Seconds
		}
		return []Offset{o}
	}}
	testkit.Expect(t, pairs(Options{}, all...), 2)
	// With one far record still on its way, nothing tells which fault the other is of, but what earlier faults have shown.
	testkit.Expect(t, pairs(Options{}, all[:3]...), 0)
	testkit.Expect(t, pairs(learned, all[:3]...), 1)
	testkit.Expect(t, pairs(learned, all[1], all[2]), 0)
}

func TestARelayBesideTheRecorderJoinsItsIncident(t *testing.T) {
	west, east := bothEnds("BC", 20, 0, time.Second)
	beside := record{Station: "Relay 7", Waves: west.Waves, Shift: -12 * time.Second, Signals: relay(0.125, 0.175)}
	in := only(t, west, east, beside)
	parts := map[string]Part{}
	for _, a := range in.Accounts {
		parts[a.Station] = a.Part
	}
	testkit.Expect(t, parts, map[string]Part{"West": ThisEnd, "Relay 7": ThisEnd, "East": FarEnd})
	about(t, "the trip", in.Trip, 0.025, 0.001)
}

// A differential relay trips on the far end's currents, which its record holds as another set.
func TestAPublicTripForTheFarEndsCurrentsIsNotBlamed(t *testing.T) {
	d, err := Read(t.Context(), Source{Path: testkit.Shared(t, "comtrade", "cn-1991-multirate", "ascii_1991.cfg")})
	testkit.Must(t, err)
	incidents := Build([]*Digest{d}, Options{})
	testkit.Expect(t, len(incidents), 3)
	for _, in := range incidents {
		testkit.Expect(t, kinds(in), []string(nil))
	}
}

func TestPublicPairsPairUpFromOneFolder(t *testing.T) {
	var digests []*Digest
	for _, pattern := range []string{"comtrade/fl-*/*.[cC][fF][gG]", "comtrade/cn-220kv-*/*.cfg", "zipped/*/*.ZIC"} {
		paths, err := filepath.Glob(filepath.Join(testkit.Shared(t), pattern))
		testkit.Must(t, err)
		for _, path := range paths {
			d, err := Read(t.Context(), Source{Path: path})
			testkit.Must(t, err)
			digests = append(digests, d)
		}
	}
	faultOf := func(path string) string {
		folder := filepath.Base(filepath.Dir(path))
		return folder[:strings.LastIndexByte(folder, '-')]
	}
	incidents := Build(digests, Options{AnyZone: true})
	for _, in := range incidents {
		if strings.Contains(in.Records[0], "fl-ge-bg") {
			testkit.Expect(t, kinds(in), []string(nil))
		}
		if len(in.Records) != 2 || faultOf(in.Records[0]) != faultOf(in.Records[1]) {
			t.Errorf("%s: %q", in.Title, in.Records)
		}
	}
	testkit.Expect(t, []int{len(incidents), len(digests)}, []int{12, 24})
}
