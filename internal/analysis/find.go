package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/groups"
)

// FindEquipment makes an equipment of each set of currents in a foreign record, with the voltages that most
// likely belong to it, and one of each set of voltages that is left.
func FindEquipment(config *comtrade.Config) []Equipment { return pairSets(config, namedSets(config)) }

// FindAllEquipment is FindEquipment with the incomplete sets too, which only the analysis can make whole.
func FindAllEquipment(config *comtrade.Config) []Equipment {
	return pairSets(config, withIncomplete(config, namedSets(config)))
}

func namedSets(config *comtrade.Config) []groups.Group { return groups.Find(channelsOf(config)) }

func withIncomplete(config *comtrade.Config, sets []groups.Group) []groups.Group {
	return append(sets, groups.Incomplete(channelsOf(config), sets)...)
}

func channelsOf(config *comtrade.Config) []groups.Channel {
	channels := make([]groups.Channel, len(config.Analogs))
	for i, a := range config.Analogs {
		channels[i] = groups.Channel{Name: a.Name, Phase: a.Phase, Circuit: a.Circuit, Unit: a.Unit}
	}
	return channels
}

func pairSets(config *comtrade.Config, sets []groups.Group) []Equipment {
	var voltages, currents []groups.Group
	for _, group := range sets {
		if group.Quantity == groups.Voltage {
			voltages = append(voltages, group)
		} else {
			currents = append(currents, group)
		}
	}
	var found []Equipment
	used := make([]bool, len(voltages))
	taken := map[string]bool{}
	add := func(group groups.Group, e Equipment) {
		e.Name = Name(config, numbers(group))
		if len([]rune(group.Name)) > 2 {
			e.Name = group.Name
		}
		if taken[e.Name] {
			e.Name = fmt.Sprintf("%s (%d)", e.Name, group.Phases[0]+1)
		}
		found = append(found, e)
		taken[e.Name] = true
	}
	indirect := func(g groups.Group) bool { return groups.Indirect(config.Analogs[g.Phases[0]].Name) }
	offers := make([]offer, len(voltages))
	for i, v := range voltages {
		offers[i] = offer{Group: v, terms: terms(v.Name), claimed: v.Name != "" && slices.ContainsFunc(currents, func(c groups.Group) bool { return c.Name == v.Name })}
		offers[i].indirect = indirect(v)
	}
	for _, current := range currents {
		e := Equipment{Currents: [][3]int{numbers(current)}, Indirect: indirect(current)}
		for rank, i := range partners(current, e.Indirect, offers) {
			if rank == 0 {
				e.Voltage = numbers(voltages[i])
				used[i] = true
			} else if rank <= mostRivals {
				e.Rivals = append(e.Rivals, numbers(voltages[i]))
			}
		}
		add(current, e)
	}
	for i, voltage := range voltages {
		if !used[i] {
			add(voltage, Equipment{Voltage: numbers(voltage)})
		}
	}
	return found
}

// Name calls an equipment after its channels.
func Name(config *comtrade.Config, channels [3]int) string {
	var names []string
	for _, number := range present(channels[:]) {
		names = append(names, strings.Join(strings.Fields(config.Analogs[number-1].Name), " "))
	}
	return strings.Join(names, ", ")
}

func numbers(g groups.Group) [3]int { return [3]int{g.Phases[0] + 1, g.Phases[1] + 1, g.Phases[2] + 1} }

// mostRivals bounds the voltages that are tried beside an equipment's likeliest.
const mostRivals = 3

// offer is a set of voltages that currents may take.
type offer struct {
	groups.Group
	terms    []string
	claimed  bool // by currents of the same name
	indirect bool
}

// partners returns the voltages of the same name, or else those whose names share the most, such as the busbar
// and the kV. The set just before the currents comes first.
func partners(current groups.Group, indirect bool, voltages []offer) (best []int) {
	most := math.MinInt
	own := terms(current.Name)
	for i, v := range voltages {
		score := 0
		for _, term := range v.terms {
			if slices.Contains(own, term) {
				score += 2
			}
		}
		if v.indirect != indirect {
			score -= 2000
		}
		if v.Name == current.Name {
			score += 1000
		} else if v.claimed {
			score--
		}
		switch gap := current.Phases[0] - slices.Max(v.Phases[:]); {
		case score > most:
			best = []int{i}
			most = score
		case score == most && (gap == 1 || gap == 2):
			best = slices.Insert(best, 0, i)
		case score == most:
			best = append(best, i)
		}
	}
	return best
}

// terms returns a name's words and their pairs, once each. A lone digit counts only in a pair: busbar 1 has
// nothing to do with line 1.
func terms(name string) []string {
	var all []string
	list := words(name)
	for i, word := range list {
		if len(word) > 1 || len(list) == 1 {
			all = append(all, word)
		}
		if i > 0 {
			all = append(all, list[i-1]+" "+word)
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// words cuts a name into runs of digits and runs of letters.
func words(name string) []string {
	var spaced strings.Builder
	digit := false
	for _, r := range strings.ToLower(name) {
		if unicode.IsDigit(r) != digit {
			digit = !digit
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(r)
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}
