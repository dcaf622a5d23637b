package viewer

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/groups"
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/zone"
	"github.com/svrec/svrec/internal/record/inf"
)

const (
	none             = -1
	longestShortName = 10
)

// plan tells what a record's channels are: their three-phase sets, their equipment and their sources.
type plan struct {
	Analogs  []analog   `json:"analogs"`
	Statuses []status   `json:"statuses"`
	Sets     []phaseSet `json:"sets"`
	Groups   []*group   `json:"groups"`
	Sources  []supplier `json:"sources"`

	places map[string]int // in Groups, by name
	setOf  map[[3]int]int // places in Sets, by their phases
}

type analog struct {
	Name    string  `json:"name"`
	Short   string  `json:"short"`
	Unit    string  `json:"unit"`
	Phase   string  `json:"phase"`
	Group   int     `json:"group"`
	Ratio   bool    `json:"ratio"`
	Moved   float64 `json:"moved"` // by what share of its level, or 0
	Sources []int   `json:"sources"`
}

type status struct {
	Name    string `json:"name"`
	Group   int    `json:"group"`
	Changes int    `json:"changes"`
}

type phaseSet struct {
	Name     string `json:"name"`
	Unit     string `json:"unit"`
	Channels [4]int `json:"channels"` // A, B, C and N, from 1; 0 is absent
}

// terminal is one end of a line: its voltage and currents, as indices into Sets.
type terminal struct {
	Voltage  int   `json:"voltage"`
	Currents []int `json:"currents"`
}

type group struct {
	Name string `json:"name"`
	terminal
	Analogs  []int          `json:"analogs"`
	Statuses []int          `json:"statuses"`
	Line     *locate.Line   `json:"line,omitempty"`
	Parallel *int           `json:"parallel,omitempty"`
	Zones    []zone.Setting `json:"zones,omitempty"` // of today's configuration
}

func (g *group) measured() bool { return g.Voltage != none || len(g.Currents) > 0 }

// planOf takes the equipment from the INF first, then the analysis, then the CFG's circuits.
func planOf(r *record, info *gost.Info, details *inf.Details) *plan {
	p := &plan{Analogs: []analog{}, Statuses: []status{}, Sets: []phaseSet{}, Groups: []*group{}, places: map[string]int{}, setOf: map[[3]int]int{}}
	channels := make([]groups.Channel, len(r.Analogs))
	for i, a := range r.Analogs {
		channels[i] = groups.Channel{Name: a.Name, Phase: a.Phase, Circuit: a.Circuit, Unit: a.Unit}
		ratio := r.scales[i].primary != r.scales[i].secondary
		p.Analogs = append(p.Analogs, analog{Name: a.Name, Unit: r.scales[i].unit, Group: none, Ratio: ratio, Sources: []int{}})
	}
	// The equipment of merged foreign records may share a name, and only the analysis tells them apart.
	if merged := len(devicesOf(r, info)) > 1; !merged || len(details.Equipment) > 0 {
		var owners map[int]string
		if merged {
			owners = p.ownersOf(r, details.Equipment)
		}
		for _, object := range info.Objects {
			for _, device := range object.Devices {
				p.addListed(r, device.Equipment, owners)
			}
		}
	}
	for _, found := range groups.Find(channels) {
		unit := map[groups.Quantity]string{groups.Voltage: "V", groups.Current: "A"}[found.Quantity]
		p.addSet(phaseSet{found.Name, unit, [4]int{found.Phases[0] + 1, found.Phases[1] + 1, found.Phases[2] + 1, found.Neutral + 1}})
	}
	equipment := details.Equipment
	if len(equipment) == 0 {
		equipment = analysis.FindEquipment(&r.Config)
	}
	p.addTerminals(equipment)
	p.addRest(r)
	p.addMovement(r)
	p.addSuppliers(r, details)
	return p
}

func (p *plan) has(channel int) bool { return channel >= 1 && channel <= len(p.Analogs) }

// group returns the place of the group of a name, which it adds if need be.
func (p *plan) group(name string) int {
	if _, found := p.places[name]; !found {
		p.places[name] = len(p.Groups)
		p.Groups = append(p.Groups, &group{Name: name, terminal: terminal{none, []int{}}, Analogs: []int{}, Statuses: []int{}})
	}
	return p.places[name]
}

// assign gives a group those of the channels that have none yet.
func (p *plan) assign(name string, channels ...int) {
	for _, channel := range channels {
		if p.has(channel) && p.Analogs[channel-1].Group == none {
			place := p.group(name)
			p.Analogs[channel-1].Group = place
			p.Groups[place].Analogs = append(p.Groups[place].Analogs, channel)
		}
	}
}

// addSet returns the place of the set of these phases, or none if they are not the record's.
func (p *plan) addSet(set phaseSet) int {
	phases := [3]int(set.Channels[:3])
	if place, found := p.setOf[phases]; found {
		return place
	}
	if !p.has(phases[0]) || !p.has(phases[1]) || !p.has(phases[2]) {
		return none
	}
	if !p.has(set.Channels[3]) {
		set.Channels[3] = 0
	}
	for phase, channel := range set.Channels {
		if channel != 0 {
			a := &p.Analogs[channel-1]
			a.Phase = "ABCN"[phase : phase+1]
			a.Unit = cmp.Or(a.Unit, set.Unit)
		}
	}
	p.setOf[phases] = len(p.Sets)
	p.Sets = append(p.Sets, set)
	return len(p.Sets) - 1
}

// ownersOf names the equipment of each set's first channel. A merge adds the station to an equipment's name,
// but not to the circuits of its channels.
func (p *plan) ownersOf(r *record, equipment []analysis.Equipment) map[int]string {
	owners := map[int]string{}
	for _, e := range equipment {
		for _, phases := range append([][3]int{e.Voltage}, e.Currents...) {
			if first := phases[0]; p.has(first) && owners[first] == "" && strings.Contains(e.Name, r.Analogs[first-1].Circuit) {
				owners[first] = e.Name
			}
		}
	}
	return owners
}

func (p *plan) addListed(r *record, listed []gost.Equipment, owners map[int]string) {
	for _, e := range listed {
		for i, transformer := range slices.Concat(e.VTs, e.CTs) {
			unit := "A"
			name := e.ID
			if i < len(e.VTs) {
				unit = "V"
			}
			if first := transformer.Channels[0]; p.has(first) {
				name = cmp.Or(owners[first], r.Analogs[first-1].Circuit, name)
			}
			p.addSet(phaseSet{cmp.Or(transformer.ID, name), unit, transformer.Channels})
			p.assign(name, transformer.Channels[:]...)
		}
	}
}

func (p *plan) addTerminals(equipment []analysis.Equipment) {
	set := func(name, unit string, phases [3]int) int {
		return p.addSet(phaseSet{name, unit, [4]int{phases[0], phases[1], phases[2]}})
	}
	for _, e := range equipment {
		g := p.Groups[p.group(e.Name)]
		g.Line = e.Line
		g.Voltage = set(e.Name, "V", e.Voltage)
		g.Currents = []int{}
		for _, phases := range e.Currents {
			if place := set(e.Name, "A", phases); place != none {
				g.Currents = append(g.Currents, place)
			}
		}
		if g.Voltage != none { // a busbar's voltage may serve several lines, and keeps its own name
			owner := p.Sets[g.Voltage].Name
			if len(owner) <= 2 || len(g.Currents) == 0 || owner == p.Sets[g.Currents[0]].Name {
				owner = e.Name
			}
			p.assign(owner, p.Sets[g.Voltage].Channels[:]...)
		}
		for _, place := range g.Currents {
			p.assign(e.Name, p.Sets[place].Channels[:]...)
		}
		holdsParallel := func(s phaseSet) bool { return len(e.Parallel) > 0 && slices.Contains(s.Channels[:], e.Parallel[0]) }
		if place := slices.IndexFunc(p.Sets, holdsParallel); place != none {
			g.Parallel = &place
		}
	}
}

// addRest groups the channels that neither the INF nor the analysis names.
func (p *plan) addRest(r *record) {
	for place, set := range p.Sets {
		p.assign(set.Name, set.Channels[:]...)
		g := p.Groups[p.Analogs[set.Channels[0]-1].Group]
		if set.Unit == "V" && g.Voltage == none {
			g.Voltage = place
		} else if set.Unit == "A" && len(g.Currents) == 0 {
			g.Currents = []int{place}
		}
	}
	known := func(circuit string) string {
		if _, found := p.places[circuit]; found {
			return circuit
		}
		return ""
	}
	for i, channel := range r.Analogs {
		p.assign(known(channel.Circuit), i+1)
		a := &p.Analogs[i]
		a.Short = a.shortName(p.Groups[a.Group].Name)
	}
	for i, channel := range r.Statuses {
		place := p.group(known(channel.Circuit))
		p.Groups[place].Statuses = append(p.Groups[place].Statuses, i+1)
		p.Statuses = append(p.Statuses, status{channel.Name, place, r.changes[i]})
	}
}

// shortName is the channel's name without its equipment's. A phase whose name stays long, or becomes a bare
// letter, is called Ua, Ib and so on.
func (a *analog) shortName(equipment string) string {
	short, found := strings.CutSuffix(a.Name, equipment)
	if !found {
		short = strings.TrimPrefix(a.Name, equipment)
	}
	short = cmp.Or(strings.Trim(short, " _-:."), a.Name)
	length := utf8.RuneCountInString(short)
	if letter := map[string]string{"V": "U", "A": "I"}[a.Unit]; letter != "" && a.Phase != "" && (length == 1 || length > longestShortName) {
		return letter + strings.ToLower(a.Phase)
	}
	return short
}
