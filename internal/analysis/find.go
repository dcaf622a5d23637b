package analysis

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/groups"
)

// FindEquipment makes an equipment of each set of currents in a foreign record, with the voltages that most
// likely belong to it, and one of each set of voltages that is left.
func FindEquipment(config *comtrade.Config) []Equipment {
	channels := make([]groups.Channel, len(config.Analogs))
	for i, a := range config.Analogs {
		channels[i] = groups.Channel{Name: a.Name, Phase: a.Phase, Circuit: a.Circuit, Unit: a.Unit}
	}
	var voltages, currents []groups.Group
	for _, group := range groups.Find(channels) {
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
	voltageWords := make([][]string, len(voltages))
	for i, v := range voltages {
		voltageWords[i] = words(v.Name)
	}
	for _, current := range currents {
		e := Equipment{Currents: [][3]int{numbers(current)}}
		if i := partner(current, voltages, voltageWords); i >= 0 {
			e.Voltage = numbers(voltages[i])
			used[i] = true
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
	for _, number := range channels {
		names = append(names, strings.Join(strings.Fields(config.Analogs[number-1].Name), " "))
	}
	return strings.Join(names, ", ")
}

func numbers(g groups.Group) [3]int { return [3]int{g.Phases[0] + 1, g.Phases[1] + 1, g.Phases[2] + 1} }

// partner picks the voltages of the same name, or else those whose name shares the most words, such as the kV.
// Among equals it takes the set next to the currents, and failing that the first.
func partner(current groups.Group, voltages []groups.Group, voltageWords [][]string) int {
	best := -1
	most := -1
	own := words(current.Name)
	for i, v := range voltages {
		score := 0
		for _, word := range voltageWords[i] {
			if slices.Contains(own, word) {
				score += 2
			}
		}
		if v.Name == current.Name {
			score += 1000
		}
		if gap := current.Phases[0] - v.Phases[2]; gap == 1 || gap == 2 {
			score++
		}
		if score > most {
			best = i
			most = score
		}
	}
	return best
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
