package modify

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
	"github.com/svrec/svrec/internal/pdc/tag"
)

var everything = Circuit{Voltage: []string{"VA", "VB", "VC"}, Current: []string{"IA", "IB", "IC"}, Power: true, LineVoltages: true, Sequence: true}

func requireValues(t *testing.T, s c37118.Sample, want map[string]float64) {
	t.Helper()
	v := pdctest.Decode(s.Config, s.Body)[0]
	for name, value := range want {
		signal, ok := tag.Parse(name).Find(&s.Config.PMUs[0])
		if got := signal.Value(&v); !ok || math.IsNaN(got) != math.IsNaN(value) || math.Abs(got-value) > 1e-6*math.Abs(value)+1e-4 {
			t.Errorf("%s is %v, want %v", name, got, value)
		}
	}
}

func TestComputedValues(t *testing.T) {
	config := pdctest.Config(1)
	requireValues(t, NewStage(config, Rules{Circuits: []Circuit{everything}}).Apply(pdctest.Sample(config, 0, 1000, 0)), map[string]float64{
		"Pa": 87758.26, "Qb": 47942.55, "Sc": 100000, "P": 263274.8, "Q": 143827.7, "S": 300000,
		"Uab.Am": 1732.051, "Uab.Ph": math.Pi / 6, "Ubc.Ph": -math.Pi / 2, "Uca.Ph": 5 * math.Pi / 6,
		"U1.Am": 1000, "U2.Am": 0, "U0.Am": 0, "I1.Am": 100, "I1.Ph": -0.5,
	})
}

func TestCorrectionsComeBeforeComputing(t *testing.T) {
	config := pdctest.Config(1)
	s := NewStage(config, Rules{Circuits: []Circuit{everything}, Corrections: []Correction{
		{Signal: "VA", Scale: 1.2, Offset: 100}, {Signal: "IA", Scale: 1, Degrees: 90}, {Signal: "T", Scale: 0.001, Offset: -3},
		{Signal: "Frequency", Scale: 1, Offset: 0.5}, {Signal: "df/dt", Scale: 2},
	}}).Apply(pdctest.Sample(config, 0, 1000, 0))
	requireValues(t, s, map[string]float64{
		"VA.Am": 1300, "VB.Am": 1000, "IA.Ph": math.Pi/2 - 0.5, "T": -2, "Frequency": 50.75, "df/dt": -1, "U1.Am": 1100, "U2.Am": 100, "U0.Am": 100,
	})
	if c37118.StatOf(s.Body) != c37118.Modified || s.Config.PMUs[0].Phasors[0].Modified != c37118.MagnitudeCalibrated {
		t.Error("the change is not flagged")
	}
}

func TestWhatIsComputedFromAbsentDataIsAbsent(t *testing.T) {
	config := pdctest.Config(1)
	stage := NewStage(config, Rules{Circuits: []Circuit{everything}, Corrections: []Correction{{Signal: "VA", Scale: 2, Offset: 5}}})
	s := stage.Apply(c37118.Sample{Body: config.PMUs[0].AppendAbsent(nil)})
	requireValues(t, s, map[string]float64{"VA.Am": math.NaN(), "P": math.NaN(), "S": math.NaN(), "U1.Am": math.NaN(), "closed": math.NaN()})
}

func TestChoiceOfPMUsAndSignals(t *testing.T) {
	config := pdctest.Config(1, 2)
	in := pdctest.Sample(config, 0, 1000, 0)
	if out := NewStage(config, Rules{}).Apply(in); !bytes.Equal(out.Body, in.Body) {
		t.Error("no rules changed the frame")
	}
	stage := NewStage(config, Rules{
		PMUs: []uint16{2, 5}, Signals: []string{"p", "IB", "VA.Am"}, Circuits: []Circuit{everything}, Corrections: []Correction{{Signal: "1:VA"}},
	})
	requireValues(t, stage.Apply(in), map[string]float64{"2:P": 263274.8, "IB.Am": 100})
	if want := []string{"PMU 5", `signal "VA.Am"`, `correction of "1:VA"`}; !slices.Equal(stage.Unmatched, want) || stage.Config.Size() != 2+8+8+4 {
		t.Errorf("unmatched %q, size %d", stage.Unmatched, stage.Config.Size())
	}
}

func TestScalesOfConfig3AreAppliedForReceiversOfConfig2(t *testing.T) {
	config := pdctest.Config(1)
	in := pdctest.Sample(config, 0, 1000, 0)
	config.PMUs[0].Phasors[0].Scale, config.PMUs[0].Analogs[0].Offset = 2, 7
	out := NewStage(config, Rules{}).Apply(in)
	if requireValues(t, out, map[string]float64{"VA.Am": 2000, "T": 1007}); out.Config.PMUs[0].NeedsConfig3() {
		t.Error("the result still needs CFG-3")
	}
}

func TestFullScaleMagnitudeSurvivesIntegerRectangular(t *testing.T) {
	floats := &pdctest.Config(1).PMUs[0]
	polar := Shape{Set: c37118.Polar, Clear: c37118.Floats, Volts: 32767, Amperes: 1000, Analog: 1e5}.Apply(floats, nil)
	rectangular := Shape{Clear: c37118.Polar}.Apply(&polar, nil)
	block, _ := polar.Append(nil, pdctest.Values(65000, 0))
	block, fits := NewConverter(&polar, &rectangular).Append(nil, block)
	var v c37118.Values
	if rectangular.Decode(block, &v); !fits || math.Abs(v.Phasors[0].X-65000) > 2 {
		t.Errorf("got %v", v.Phasors[0])
	}
}
