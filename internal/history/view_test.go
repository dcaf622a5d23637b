package history

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/recorder"
)

func lineOf(t testing.TB, dir, name string, from, to time.Time) (line ViewLine, waveforms bool) {
	t.Helper()
	view, err := mustOpen(t, dir).View(t.Context(), "West", from, to, 1000)
	testkit.Must(t, err)
	i := slices.IndexFunc(view.Lines, func(l ViewLine) bool { return l.Name == name })
	if i < 0 || len(view.Lines[i].Mean) > 1002 {
		t.Fatalf("%s has %d lines, and no fitting one of %s", spanText(from, to), len(view.Lines), name)
	}
	return view.Lines[i], view.Waveforms
}

func least(values []Value) float64 {
	return float64(slices.Min(slices.DeleteFunc(slices.Clone(values), func(v Value) bool { return math.IsNaN(float64(v)) })))
}

func TestADipOfOneCycleShowsAtEveryZoomAndOutlivesItsSamples(t *testing.T) {
	t.Parallel()
	cfg, models := steadyStretches(t)
	dir := t.TempDir()
	dip := newYear.Add(100*day + 12*time.Hour + 5*time.Second)
	keep := func(limits config.History, feed func(recorder.History)) {
		keeper := Keep(Options{Dir: dir, Limits: limits, Wait: true})
		feed(keeper.For(cfg))
		testkit.Must(t, keeper.Close())
	}
	expectDip := func() {
		t.Helper()
		for _, half := range []time.Duration{183 * day, 7 * day, time.Hour, time.Minute, 3 * time.Second} {
			line, waveforms := lineOf(t, dir, "Ub", dip.Add(-half), dip.Add(half))
			if lowest := least(line.Least); waveforms || lowest < 63000 || lowest > 80000 || least(line.Greatest) < 63000 {
				t.Errorf("within %v of the dip, the least Ub is %v", half, lowest)
			}
		}
	}
	keep(config.History{}, func(h recorder.History) {
		feedSeconds(h, models[0], dip.Add(-5*time.Second), 5)
		feedSeconds(h, models[1], dip, 1)
		feedSeconds(h, models[0], dip.Add(time.Second), 5)
	})
	expectDip()
	line, waveforms := lineOf(t, dir, "Ia", dip, dip.Add(time.Millisecond))
	sent := models[1].Samples[0]
	for n, value := range line.Mean {
		testkit.Expect(t, math.Round(float64(value)*1000), float64(sent.Values[n*sent.Stride]))
	}
	testkit.Expect(t, []any{waveforms, len(line.Mean), line.From}, []any{true, 4, dip})

	keep(config.History{Keep: day}, func(h recorder.History) { feedAs(h, models[0], dip.Add(400*day), recorder.Started) })
	testkit.Expect(t, len(samplesFiles(t, dir)), 1)
	expectDip()
}

func TestTheSequenceOfEventsHasEveryChange(t *testing.T) {
	t.Parallel()
	r := record(t, strings.Replace(twoBays, "900", "90000", 1), twoBaysBus+faultSteps)
	testkit.Expect(t, len(r.records), 0)
	nerc := func(search Search) string {
		search.From, search.To = r.at(0), r.at(4)
		var out strings.Builder
		testkit.Must(t, mustOpen(t, r.dir).WriteNERC(t.Context(), &out, search, parseConfig(t, twoBays).Station))
		return strings.TrimPrefix(out.String(), "Date,Time,Local Time Code,Substation,Device,State\r\n")
	}
	const opened = "03/14/25,04:30:02.075,-5,East,West Q12,Open\r\n"
	testkit.Expect(t, nerc(Search{}), "03/14/25,04:30:02.025,-5,East,West Trip,On\r\n"+opened+"03/14/25,04:30:02.120,-5,East,West Trip,Off\r\n")
	testkit.Expect(t, []string{nerc(Search{Text: "q1"}), nerc(Search{Role: "breaker"}), nerc(Search{Equipment: []string{"North"}})}, []string{opened, opened, ""})
	var kinds []string
	for _, mark := range marksOf(t, r.dir, r.at(2), r.at(4)) {
		kinds = append(kinds, mark.Kind)
	}
	testkit.Expect(t, kinds, []string{"switchover", "trip", "switchover"})
}

func TestAViewOfSamplesNamesThoseThatCannotBeTrusted(t *testing.T) {
	t.Parallel()
	r := record(t, twoBays, twoBaysBus+`steps:
  - {duration: 1s, publishers: {MU03: {quality: invalid, after: 500ms, for: 20ms}}}
  - {duration: 1s, publishers: {MU03: {paused: true, after: 500ms, for: 20ms}}}`)
	for from, want := range map[float64][]string{
		0.1: {},
		0.4: {`samples of source "north" in this span are marked invalid`},
		1.4: {`samples of source "north" are missing in this span`},
	} {
		view, err := mustOpen(t, r.dir).View(t.Context(), "North", r.at(from), r.at(from+0.2), 100)
		testkit.Must(t, err)
		testkit.Expect(t, view.Warnings, want)
	}
}
