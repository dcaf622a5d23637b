package gost

import (
	"slices"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/recorder"
)

func (a *arranger) arrangeStatuses(columns []recorder.Status) {
	known := map[[2]string]Discrete{}
	for _, d := range a.station.Discretes {
		known[[2]string{d.Name, d.Equipment}] = d
	}
	groups := DeviceGroups()
	kinds := SignalTypes()
	discretes := make([]Discrete, len(columns))
	keys := make([][4]int, len(columns))
	for i, column := range columns {
		plant := a.place[column.Equipment]
		if label, own := supervision[column.Signal]; own {
			// The recorder's own signals stay together by source, after the discretes of no equipment.
			discretes[i] = Discrete{Group: "Digital_Fault_Recorder", Kind: label.kind}
			keys[i] = [4]int{plant, rank(groups, discretes[i].Group), len(kinds)}
			continue
		}
		discretes[i] = withDefaults(known[[2]string{column.Name, column.Equipment}], a.plant[plant])
		keys[i] = [4]int{plant, rank(groups, discretes[i].Group), rank(kinds, discretes[i].Kind)}
	}
	a.StatusColumns = sortedColumns(keys)
	// The seam is of all sources, and comes last, so that it shifts no other channel's number.
	if at := slices.IndexFunc(a.StatusColumns, func(i int) bool { return columns[i].Signal == recorder.Seam }); at >= 0 {
		seam := a.StatusColumns[at]
		a.StatusColumns = append(slices.Delete(a.StatusColumns, at, at+1), seam)
	}
	for channel, i := range a.StatusColumns {
		column := columns[i]
		d := discretes[i]
		short := a.station.Language.statusName(column)
		name := a.names.add(withEquipment(short, column.Equipment))
		a.Config.Statuses = append(a.Config.Statuses, comtrade.Status{Name: name, Circuit: clip(column.Equipment, maxPlaceName), Normal: d.Normal})
		a.Signals = append(a.Signals, Signal{
			Group: d.Group, Type: d.Kind, ID: name, ShortName: clip(short, maxSignalName), KV: a.plant[keys[i][0]].KV, Channel: channel + 1, CIM: d.CIM,
		})
	}
}

func withDefaults(d Discrete, plant Plant) Discrete {
	const switchgear = "Operation_Control_Automation"
	if d.Kind == "" {
		d.Kind = "Starting"
		if d.Group == switchgear || d.Group == "" && plant.Type == "breaker" {
			d.Kind = "Status_Breaker"
		}
	}
	switch {
	case d.Group != "":
	case slices.Contains(switchgearSignals, d.Kind):
		d.Group = switchgear
	case d.Kind == "Protection_Outage":
		d.Group = "Operating_Current_System"
	default:
		d.Group = "Relay_Protection"
	}
	return d
}
