package writer

import (
	"slices"
	"strings"

	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/record/inf"
	"github.com/svrec/svrec/recorder"
)

// listSources tells which channels each of the record's sources feeds.
func listSources(cfg *config.Config, header recorder.Header, layout *gost.Layout) []inf.Source {
	primaries := map[string]string{}
	places := map[string]int{}
	for _, source := range cfg.Sources {
		primaries[source.Name] = source.Primary.SVID
	}
	var sources []inf.Source
	for _, status := range header.Statuses {
		if status.Signal == recorder.Failed {
			places[status.Name] = len(sources)
			sources = append(sources, inf.Source{Name: status.Name, Primary: primaries[status.Name]})
		}
	}
	summands := map[string][]string{}
	for _, column := range header.Analogs {
		if column.Quantity == recorder.Current && column.Name == "" && column.Phase == "A" && !column.Sum {
			summands[column.Equipment] = append(summands[column.Equipment], column.Source)
		}
	}
	for channel, i := range layout.AnalogColumns {
		names := []string{header.Analogs[i].Source}
		if header.Analogs[i].Sum {
			names = summands[header.Analogs[i].Equipment]
		}
		for _, name := range names {
			at, found := places[name]
			if cut := strings.LastIndexByte(name, '/'); !found && cut >= 0 { // a further set, as in SOURCE/2
				at, found = places[name[:cut]]
			}
			if found && !slices.Contains(sources[at].Channels, channel+1) {
				sources[at].Channels = append(sources[at].Channels, channel+1)
			}
		}
	}
	return sources
}

// analysisEquipment tells the analysis which channels to take for each equipment.
func analysisEquipment(cfg *config.Config, header recorder.Header, layout *gost.Layout, sources []inf.Source) []analysis.Equipment {
	configured := map[string]config.Equipment{}
	feeders := map[int][]string{}
	for _, e := range cfg.Equipment {
		configured[e.Name] = e
	}
	for _, source := range sources {
		for _, channel := range source.Channels {
			feeders[channel] = append(feeders[channel], source.Name)
		}
	}
	var list []analysis.Equipment
	residuals := map[string][]int{}
	for _, recorded := range layout.Equipment {
		settings := configured[recorded.ID]
		e := analysis.Equipment{Name: recorded.ID, Type: settings.Type}
		e.Voltage, e.Currents, residuals[e.Name] = phaseChannels(recorded, header, layout)
		for _, set := range append([][3]int{e.Voltage}, e.Currents...) {
			e.Sources = append(e.Sources, feeders[set[0]]...)
		}
		if len(settings.Standby.Voltage)+len(settings.Standby.Current) > 0 {
			e.Sources = append(e.Sources, e.Name) // its standby intervals bear its own name
		}
		slices.Sort(e.Sources)
		e.Sources = slices.Compact(e.Sources)
		if l := settings.Line; l != nil {
			e.Line = l.Model()
		}
		if e.Voltage[0] != 0 || len(e.Currents) > 0 {
			list = append(list, e)
		}
	}
	for i, e := range list {
		if l := configured[e.Name].Line; l != nil && l.Parallel != "" {
			list[i].Parallel = residuals[l.Parallel]
		}
	}
	return list
}

// phaseChannels returns an equipment's voltages, the sets that add up to its current, and the channels that add up to its 3I0.
func phaseChannels(e gost.Equipment, header recorder.Header, layout *gost.Layout) (voltage [3]int, currents [][3]int, residual []int) {
	for _, t := range slices.Concat(e.VTs, e.CTs) {
		column := header.Analogs[layout.AnalogColumns[slices.Max(t.Channels[:])-1]]
		switch phases := [3]int(t.Channels[:3]); {
		case slices.Contains(phases[:], 0):
			if column.Quantity == recorder.Current && t.Channels[3] != 0 && residual == nil {
				residual = []int{t.Channels[3]}
			}
		case column.Quantity == recorder.Voltage:
			voltage = phases
		case column.Sum:
			currents = [][3]int{phases}
		default:
			currents = append(currents, phases)
		}
	}
	if currents != nil {
		residual = nil
	}
	for _, set := range currents {
		residual = append(residual, set[:]...)
	}
	return voltage, currents, residual
}
