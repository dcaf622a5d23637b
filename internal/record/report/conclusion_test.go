package report

import (
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/fault"
	"github.com/svrec/svrec/internal/analysis/linetest"
	"github.com/svrec/svrec/internal/analysis/locate"
)

func healthy(change func(*linetest.Case)) linetest.Waves {
	c := linetest.Typical()
	c.Seconds = 0.3
	change(&c)
	near, _ := c.Run()
	return near.Sample(2000, 0, 0)
}

func TestNoFaultIsSaidOnlyOfWaveforms(t *testing.T) {
	w := healthy(func(c *linetest.Case) { c.Near.Open = []linetest.Opening{{Poles: "B", From: 0.1, To: 9}} })
	wantInOrder(t, mustReport(t, Request{Path: w.Write(t, w.Config(), nil)}).Text, `
		FAULT REPORT: No fault was found
		14/03/2025,12:30:00.1## Ia, Ib, Ic: open phase (B) for 0.1## s
		Disturbances other than faults`)

	unnamed := w.Config()
	for i := range unnamed.Analogs {
		unnamed.Analogs[i].Name, unnamed.Analogs[i].Unit = "x", "mm"
	}
	paths := map[string]string{"No three-phase set": w.Write(t, unnamed, nil)}
	for c, x := range w.Channels {
		w.Channels[c] = slices.Repeat([]float64{slices.Max(x)}, len(x))
	}
	paths["The record holds RMS values"] = w.Write(t, w.Config(), nil)
	for reason, path := range paths {
		report := mustReport(t, Request{Path: path, Line: typicalLine})
		if !strings.HasPrefix(report.Text, "FAULT REPORT: Not analysed. "+reason) || report.Result.Verdict != analysis.NoVerdict ||
			strings.Contains(strings.ToLower(report.Text), "no fault") {
			t.Errorf("%s: got %s", reason, report.Text)
		}
	}
}

func TestSetsAreFoundByTheirWaveforms(t *testing.T) {
	config := eventful().Config()
	for i := range config.Analogs {
		config.Analogs[i].Name = "Input " + string(rune('1'+i))
	}
	report := mustReport(t, Request{Path: eventful().Write(t, config, nil), Line: typicalLine})
	wantInOrder(t, report.Text, `
		The channels' names give no phases
		14/03/2025,12:30:00.060 Input 4, Input 5, Input 6: fault A0 for 0.0## s, 2.## kA; distance: ##.## km`)
}

func TestTheSpanIsNamed(t *testing.T) {
	line := *typicalLine
	line.Towers = []locate.Tower{{Name: "101", KM: 30}, {Name: "117", KM: 38}, {Name: "118a", KM: 42}}
	wantInOrder(t, mustReport(t, Request{Path: eventfulPath(t), Line: &line}).Text, `
		Search from 3#.# to 4#.# km. Span 117 - 118a; search towers 101 - the far end.
		10.1.5 Distance
		Span 117 - 118a`)
}

func TestTheConclusionFitsAScreen(t *testing.T) {
	result := mustReport(t, Request{Path: eventfulPath(t), Line: typicalLine}).Result
	result.Faults[0].Doubts = []fault.Doubt{fault.Saturated, fault.RemoteMismatch}
	result.Faults = slices.Repeat(result.Faults, 10)
	p := &page{result: result, zone: linetest.Start.Location()}
	p.conclusion()
	used := 0
	for line := range strings.Lines(p.String()) {
		used += max(1, rows(strings.TrimSuffix(line, "\n")))
	}
	if used > screenRows {
		t.Errorf("%d rows:\n%s", used, p)
	}
	wantInOrder(t, p.String(), "Caution: a CT appears to be saturated\nAnd ## more, below.")
}
