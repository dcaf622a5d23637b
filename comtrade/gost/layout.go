package gost

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/recorder"
)

// Station is what the profile needs to know beyond a record's own header.
type Station struct {
	Name      string     `json:"name"`
	Recorder  string     `json:"recorder"`
	Language  Language   `json:"language"`
	UTCOffset int        `json:"utc_offset"` // of local time at the trigger, in seconds
	Plant     []Plant    `json:"plant"`
	Discretes []Discrete `json:"discretes"`
}

// Local returns t in the station's time.
func (s *Station) Local(t time.Time) time.Time { return t.In(time.FixedZone("", s.UTCOffset)) }

// Plant is a line, a transformer or other primary equipment.
type Plant struct {
	Name string `json:"name"`
	// Type is line, reactor, autotransformer, transformer, generator, breaker, busbar or capacitor; any other comes last.
	Type string  `json:"type"`
	KV   float64 `json:"kv"`
	// Voltage and Currents name its sources, so that it finds a VT or CT that is recorded under other plant.
	Voltage   string     `json:"voltage"`
	Currents  []string   `json:"currents"`
	VT        [2]float64 `json:"vt"` // primary and secondary
	CT        [2]float64 `json:"ct"`
	ShortName string     `json:"short_name"` // Name if empty
	CIM       string     `json:"cim"`        // its identifier in the information model
}

// Discrete classifies a binary signal. Group and Kind are of [DeviceGroups] and [SignalTypes], or empty.
type Discrete struct {
	Name      string `json:"name"`
	Equipment string `json:"equipment"`
	Group     string `json:"group"`
	Kind      string `json:"kind"`
	Normal    bool   `json:"normal"`
	CIM       string `json:"cim"`
}

// Layout is a record's signals in the profile's order, with its names.
type Layout struct {
	// Config is the CFG of the record in BINARY32, before its length and its time quality are known.
	Config comtrade.Config
	// AnalogColumns and StatusColumns give the header's column for each channel of Config. Both count from 0.
	AnalogColumns, StatusColumns []int
	// Equipment and Signals are for the INF.
	Equipment []Equipment
	Signals   []Signal
}

// arranger holds the plant in the order of B.2.
type arranger struct {
	Layout
	station *Station
	plant   []Plant
	place   map[string]int
	names   uniqueNames
	sets    []set
}

// set is one VT or CT.
type set struct {
	plant    int
	class    class
	source   string
	name     string
	channels [4]int
}

// Arrange orders and names a record's signals.
func Arrange(station *Station, header recorder.Header) *Layout {
	a := &arranger{station: station, names: uniqueNames{}}
	a.Config = comtrade.Config{
		Station: clip(station.Name, maxPlaceName), Device: clip(station.Recorder, maxPlaceName), Revision: 2013,
		Frequency: float64(header.Frequency), Rates: []comtrade.Rate{{Hz: float64(header.Rate)}},
		Start: header.Start.UTC(), Trigger: header.Trigger.UTC(), Type: comtrade.Binary32, TimeMultiplier: 1,
		TimeCode: "0", LocalCode: comtrade.TimeCode(station.Local(header.Trigger)),
	}
	a.orderPlant(header)
	a.arrangeAnalogs(header.Analogs)
	a.arrangeStatuses(header.Statuses)
	return &a.Layout
}

func (a *arranger) orderPlant(header recorder.Header) {
	a.place = map[string]int{}
	add := func(p Plant) {
		if _, known := a.place[p.Name]; !known {
			a.place[p.Name] = 0
			a.plant = append(a.plant, p)
		}
	}
	for _, p := range a.station.Plant {
		add(p)
	}
	for _, column := range header.Analogs {
		add(Plant{Name: column.Equipment})
	}
	for _, column := range header.Statuses {
		if column.Equipment != "" {
			add(Plant{Name: column.Equipment})
		}
	}
	add(Plant{})
	slices.SortStableFunc(a.plant, comparePlant)
	for i, p := range a.plant {
		a.place[p.Name] = i
	}
}

// sortedColumns returns the columns in the order of their keys; equal ones keep theirs.
func sortedColumns(keys [][4]int) []int {
	columns := make([]int, len(keys))
	for i := range columns {
		columns[i] = i
	}
	slices.SortStableFunc(columns, func(x, y int) int { return slices.Compare(keys[x][:], keys[y][:]) })
	return columns
}

func (c class) isSet() bool { return c == voltageSet || c == currentSet || c == currentSum }

func (a *arranger) arrangeAnalogs(columns []recorder.Analog) {
	firstColumn := map[set]int{}
	setsInClass := map[set]int{}
	keys := make([][4]int, len(columns))
	for i, column := range columns {
		c, within := classify(column)
		id := set{plant: a.place[column.Equipment], class: c, source: column.Source}
		if _, seen := firstColumn[id]; !seen && c.isSet() {
			firstColumn[id] = i
			setsInClass[set{plant: id.plant, class: c}]++
		}
		keys[i] = [4]int{id.plant, int(c), firstColumn[id], within}
	}
	a.AnalogColumns = sortedColumns(keys)
	equipment := make([]Equipment, len(a.plant))
	for channel, i := range a.AnalogColumns {
		column := columns[i]
		plant := keys[i][0]
		c := class(keys[i][1])
		within := keys[i][3]
		name := withEquipment(cmp.Or(column.Name, "f"), column.Equipment)
		if c.isSet() {
			s := a.setOf(plant, c, column.Source, setsInClass[set{plant: plant, class: c}] > 1)
			s.channels[within%4] = channel + 1
			name = designation(c, column.Phase) + " " + s.name
		} else {
			equipment[plant].addSingle(c, within, column.Phase, channel+1)
		}
		a.Config.Analogs = append(a.Config.Analogs, a.describe(column, c, name))
	}
	a.listEquipment(equipment)
}

// setOf returns the set that the next channel belongs to. A set's channels come together.
func (a *arranger) setOf(plant int, c class, source string, oneOfSeveral bool) *set {
	if last := len(a.sets) - 1; last < 0 || a.sets[last].plant != plant || a.sets[last].class != c || a.sets[last].source != source {
		shown := ""
		if oneOfSeveral {
			shown = source
		}
		a.sets = append(a.sets, set{plant: plant, class: c, source: source, name: a.station.Language.transformer(c, shown, a.plant[plant].Name)})
	}
	return &a.sets[len(a.sets)-1]
}

func (a *arranger) describe(column recorder.Analog, c class, name string) comtrade.Analog {
	var ratio [2]float64
	switch plant := a.plant[a.place[column.Equipment]]; c {
	case voltageSet:
		ratio = plant.VT
	case currentSet, currentSum:
		ratio = plant.CT
	}
	phase := column.Phase
	if phase == "" && column.DC {
		phase = pole(column.Name)
	}
	return comtrade.Analog{
		Name: a.names.add(name), Phase: clip(phase, 2), Circuit: clip(column.Equipment, maxPlaceName),
		Unit: a.station.Language.unit(column), A: cmp.Or(column.Scale, 1), Min: -math.MaxInt32, Max: math.MaxInt32,
		Primary: cmp.Or(ratio[0], 1), Secondary: cmp.Or(ratio[1], 1),
	}
}

func (e *Equipment) addSingle(c class, within int, phase string, channel int) {
	// placed keeps a channel at the position that the standard gives it, with zeros for absent ones.
	placed := func(list []int, positions int) []int {
		list = append(list, make([]int, max(positions-len(list), 0))...)
		if within >= positions || list[within] != 0 {
			return append(list, channel)
		}
		list[within] = channel
		return list
	}
	var group [4]int
	group[rank([]string{"A", "B", "C", "N"}, phase)%4] = channel
	switch c {
	case singleVoltage:
		e.VTs = append(e.VTs, Transformer{Channels: group})
	case singleCurrent:
		e.CTs = append(e.CTs, Transformer{Channels: group})
	case relaySignal:
		e.Relay = append(e.Relay, channel)
	case frequency:
		within = 0
		e.Frequency = placed(e.Frequency, 3)
	case excitation:
		e.Excitation = placed(e.Excitation, len(excitationOrder)-1)
	case battery:
		e.Battery = placed(e.Battery, len(poles))
	}
}

func (a *arranger) listEquipment(equipment []Equipment) {
	own := map[int][]set{}
	bySource := map[set]set{}
	for _, s := range a.sets {
		own[s.plant] = append(own[s.plant], s)
		key := set{class: s.class, source: s.source}
		if _, found := bySource[key]; !found || a.plant[s.plant].Type == "busbar" {
			bySource[key] = s
		}
	}
	for i, plant := range a.plant {
		sets := own[i]
		for c, sources := range [][]string{voltageSet: {plant.Voltage}, currentSet: plant.Currents} {
			for _, source := range sources {
				shared, found := bySource[set{class: class(c), source: source}]
				if found && !slices.ContainsFunc(own[i], func(s set) bool { return s.class == shared.class }) {
					sets = append(sets, shared)
				}
			}
		}
		e := equipment[i]
		var vts, cts []Transformer
		for _, s := range sets {
			if t := (Transformer{ID: s.name, Channels: s.channels}); s.class == voltageSet {
				vts = append(vts, t)
			} else {
				cts = append(cts, t)
			}
		}
		e.VTs = append(vts, a.named(e.VTs)...)
		e.CTs = append(cts, a.named(e.CTs)...)
		e.Type = plantTypeNames[plant.Type]
		e.ID = plant.Name
		e.KV = plant.KV
		e.ShortName = cmp.Or(plant.ShortName, plant.Name)
		e.CIM = plant.CIM
		if len(e.VTs)+len(e.CTs)+len(e.Relay)+len(e.Frequency)+len(e.Excitation)+len(e.Battery) > 0 {
			a.Equipment = append(a.Equipment, e)
		}
	}
}

// named gives each single-phase transformer the name of its one channel.
func (a *arranger) named(singles []Transformer) []Transformer {
	for i, t := range singles {
		singles[i].ID = a.Config.Analogs[slices.Max(t.Channels[:])-1].Name
	}
	return singles
}
