package writer

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/record/inf"
	"github.com/svrec/svrec/recorder"
)

// notesPerSection is COMTRADE's limit.
const notesPerSection = 99

func (d *draft) info() *gost.Info {
	return &gost.Info{
		Record: d.recordInformation(), Events: d.events(), Private: d.details.Sections(),
		Objects: []gost.PowerObject{{
			Territory: d.Territory, Company: d.Company, Station: d.Station.Name,
			Devices: []gost.Device{{
				ID: d.Station.Recorder, Vendor: inf.Vendor, Model: inf.Vendor, Software: d.Software, FileName: d.name,
				Serial: d.Serial, Hardware: d.Hardware, Box: d.Panel, CIM: d.CIM,
				Equipment: d.Layout.Equipment, Signals: d.Layout.Signals,
			}},
		}},
	}
}

// limits returns a channel's least and greatest value, or false if it has none. Channels count from 1.
func (d *draft) limits(channel int) (e gost.Event, known bool) {
	if channel < 1 || channel > len(d.extremes) || d.extremes[channel-1].highAt == 0 {
		return gost.Event{Channel: channel}, false
	}
	x := d.extremes[channel-1]
	scale := d.Layout.Config.Analogs[channel-1].A
	if scale < 0 {
		x = extreme{low: x.high, high: x.low, lowAt: x.highAt, highAt: x.lowAt}
	}
	value := func(count int32) float64 { return math.Round(float64(count)*scale*1e6) / 1e6 }
	return gost.Event{
		Channel: channel, Max: value(x.high), Min: value(x.low), MaxSample: int64(x.highAt), MinSample: int64(max(x.lowAt, 1)),
	}, true
}

func (d *draft) peak(channel int) float64 {
	e, _ := d.limits(channel)
	return max(e.Max, -e.Min)
}

func (d *draft) recordInformation() []gost.Entry {
	var s gost.Section
	s.Add("Source", d.config.Device)
	fields := []string{"Unknown", "", "", ""}
	location := ""
	if d.result != nil && len(d.result.Faults) > 0 {
		fault := d.result.Faults[0]
		fields = []string{"Fault", strings.NewReplacer("X", "", "0", "G").Replace(fault.Type), "", comtrade.Field(fault.Equipment)}
		if fault.DistanceKM != nil {
			location = fmt.Sprintf("%.2f,kilometers", *fault.DistanceKM)
		}
	}
	if d.details.Interrupted {
		fields[2] = d.Station.Language.Pick("Recovered after an interruption; the end is missing", "Восстановлена после сбоя; окончание отсутствует")
	}
	s.Add("Record_Information", strings.Join(fields, ","))
	s.Add("Location", location)
	var currents, voltages []gost.Transformer
	for _, e := range d.Layout.Equipment {
		currents = append(currents, e.CTs...)
		voltages = append(voltages, e.VTs...)
	}
	d.addLimits(&s, "current", currents)
	d.addLimits(&s, "voltage", voltages)
	return s.Entries
}

func (d *draft) addLimits(s *gost.Section, quantity string, transformers []gost.Transformer) {
	low := math.Inf(1)
	high := math.Inf(-1)
	for _, t := range transformers {
		for _, channel := range t.Channels {
			if e, known := d.limits(channel); known {
				low = min(low, e.Min)
				high = max(high, e.Max)
			}
		}
	}
	if low <= high {
		s.Add("max_"+quantity, high)
		s.Add("min_"+quantity, low)
	}
}

// notebook gathers the events of E.4, each on its equipment's heaviest phase current, or else its first voltage.
type notebook struct {
	*draft
	channels map[string]int
	notes    map[int][]gost.Note
}

func (n *notebook) add(equipment string, at time.Time, text ...string) {
	sample := math.Round(at.Sub(n.config.Start).Seconds()*float64(n.Rate)) + 1
	channel := cmp.Or(n.channels[equipment], min(1, len(n.config.Analogs)))
	n.notes[channel] = append(n.notes[channel], gost.Note{Sample: max(1, min(int64(sample), n.config.Samples)), Text: strings.Join(text, " ")})
}

func (d *draft) events() []gost.Event {
	n := &notebook{draft: d, channels: map[string]int{}, notes: map[int][]gost.Note{}}
	for _, e := range d.Equipment {
		n.channels[e.Name] = e.Voltage[0]
		if len(e.Currents) > 0 {
			n.channels[e.Name] = slices.MaxFunc(e.Currents[0][:], func(a, b int) int { return cmp.Compare(d.peak(a), d.peak(b)) })
		}
	}
	n.addRecorded(d.details.Summary)
	if d.result != nil {
		n.addAnalysed(d.result)
	}
	var events []gost.Event
	for _, channel := range slices.Sorted(maps.Keys(n.notes)) {
		slices.SortStableFunc(n.notes[channel], func(a, b gost.Note) int { return cmp.Compare(a.Sample, b.Sample) })
		event, _ := d.limits(channel)
		for notes := range slices.Chunk(n.notes[channel], notesPerSection) {
			event.Notes = notes
			events = append(events, event)
		}
	}
	return events
}

func (n *notebook) addRecorded(summary recorder.Summary) {
	for _, cause := range summary.Causes {
		if cause.Condition == "manual" {
			n.add("", cause.Time, "Manual_Start", cause.Name)
		}
	}
	for _, event := range summary.Events {
		if event.Kind == recorder.Simulation {
			n.add(event.Equipment, event.Time, "Simulation", event.Publisher)
		}
	}
	for _, interval := range summary.Intervals {
		if interval.Kind == "test" {
			n.add(interval.Source, n.config.Start.Add(time.Duration(interval.First)*time.Second/time.Duration(n.Rate)), "Test", interval.Source)
		}
	}
}

// signalEvents names the event of a discrete that leaves its normal state.
var signalEvents = map[string]string{
	"Output_Relay": "Trip", "Device_Failure": "Failure", "Failure_External": "Failure", "Test": "Test", "Manual_Start": "Manual_Start",
}

func (n *notebook) addAnalysed(result *analysis.Result) {
	for _, fault := range result.Faults {
		name := "Fault"
		if fault.Stage == analysis.Transition {
			name = "Transition"
		}
		if fault.Stage == analysis.Inception && fault.Prefault != nil {
			n.add(fault.Equipment, fault.Prefault.Time, "Prefault")
		}
		n.add(fault.Equipment, fault.Inception, name, fault.Type)
		if fault.Cleared != nil && fault.Place != analysis.Behind && fault.Place != analysis.Beyond {
			n.add(fault.Equipment, *fault.Cleared, "Close") // E.4's name for a breaker's opening
		}
	}
	for _, reclosure := range result.Reclosures {
		n.add(reclosure.Equipment, reclosure.Time, "Reclose")
	}
	for _, change := range result.Discretes {
		kind := n.details.Signals[change.Channel]
		name := signalEvents[kind]
		switch {
		case kind == "Switching_Status":
			name = "Switching_devices"
		case name == "" || change.State == change.Normal:
			continue
		}
		n.add(n.config.Statuses[change.Channel-1].Circuit, change.Time, name, change.Name)
	}
}
