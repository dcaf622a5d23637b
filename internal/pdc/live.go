package pdc

import (
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/tag"
)

// Live is an input's latest frame. Its time and values are nil while the input is not receiving.
type Live struct {
	Time        *time.Time `json:"time"`
	TimeQuality uint8      `json:"time_quality"`
	PMUs        []LivePMU  `json:"pmus"`
}

// LivePMU is one block of the frame.
type LivePMU struct {
	PMUName
	Stat      uint16       `json:"stat"`
	Quality   string       `json:"quality"`
	Frequency LiveValue    `json:"frequency"`
	ROCOF     LiveValue    `json:"rocof"`
	Phasors   []LivePhasor `json:"phasors"`
	Analogs   []LiveValue  `json:"analogs"`
	Digitals  []LiveValue  `json:"digitals"`
}

// LiveSignal names a signal.
type LiveSignal struct {
	Name string `json:"name"`
	Tag  string `json:"tag"`
	Unit string `json:"unit"`
}

// LiveValue is a signal with one value.
type LiveValue struct {
	LiveSignal
	Value *float64 `json:"value"`
}

// LivePhasor is a phasor with its RMS magnitude and its angle.
type LivePhasor struct {
	LiveSignal
	Magnitude *float64 `json:"magnitude"`
	Angle     *float64 `json:"angle_deg"`
}

// Live returns the latest values of the named input, after its corrections.
func (c *Concentrator) Live(input string) (Live, bool) {
	s := c.source(input)
	if s == nil {
		return Live{}, false
	}
	s.mu.Lock()
	stage := s.stage
	latest := s.latest
	fresh := s.state == receiving && latest.Config != nil && time.Since(latest.Arrival) < time.Second+2*latest.Config.Rate.Period()
	body := slices.Clone(latest.Body)
	s.mu.Unlock()

	live := Live{PMUs: []LivePMU{}}
	if stage == nil {
		return live, true
	}
	if fresh {
		live.Time = new(time.Unix(0, latest.Time).UTC())
		live.TimeQuality = latest.Quality
	}
	for i := range stage.Config.PMUs {
		pmu := &stage.Config.PMUs[i]
		if !fresh {
			body = pmu.AppendAbsent(nil)
		}
		live.PMUs = append(live.PMUs, livePMU(input, pmu, body[:pmu.Size()]))
		body = body[pmu.Size():]
	}
	return live, true
}

func livePMU(input string, pmu *c37118.PMU, block []byte) LivePMU {
	var v c37118.Values
	pmu.Decode(block, &v)
	value := func(kind tag.Kind, index int) LiveValue {
		signal := tag.Signal{Kind: kind, Index: index}
		name := signal.Name(pmu)
		return LiveValue{LiveSignal{name, tag.Unique(input, pmu) + ":" + name, signal.Unit(pmu)}, number(signal.Value(&v))}
	}
	live := LivePMU{
		PMUName: nameOf(pmu), Stat: uint16(v.Stat), Quality: qualityOf(v.Stat), Frequency: value(tag.Frequency, 0), ROCOF: value(tag.ROCOF, 0),
		Phasors: []LivePhasor{}, Analogs: []LiveValue{}, Digitals: []LiveValue{},
	}
	for _, signal := range tag.All(pmu) {
		switch whole := value(signal.Kind, signal.Index); signal.Kind {
		case tag.Phasor:
			_, angle := v.Phasors[signal.Index].Parts(true)
			live.Phasors = append(live.Phasors, LivePhasor{whole.LiveSignal, whole.Value, number(angle * 180 / math.Pi)})
		case tag.Analog:
			live.Analogs = append(live.Analogs, whole)
		case tag.Digital:
			live.Digitals = append(live.Digitals, whole)
		}
	}
	return live
}

// number returns nil for what JSON cannot hold.
func number(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}
