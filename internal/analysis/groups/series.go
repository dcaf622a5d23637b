package groups

import (
	"regexp"
	"slices"
	"strings"
)

// phaseSeries lists the ways in which the world calls three phases, in their order.
var phaseSeries = [][3]string{
	{"a", "b", "c"}, {"r", "s", "t"}, {"r", "y", "b"}, {"r", "w", "b"}, {"u", "v", "w"}, {"1", "2", "3"},
	{"red", "yellow", "blue"}, {"red", "white", "blue"},
	{"а", "в", "с"}, {"а", "б", "в"}, {"a", "b", "с"}, {"а", "b", "с"}, {"ж", "з", "к"},
}

var (
	// beforePhaseNumber matches what makes a number a phase's, and not a line's or an input's.
	beforePhaseNumber = regexp.MustCompile(`(^|[^a-zа-я])([iuvjl]|[iuv][lp]|ph|phase|fase|faza|фаза|current|voltage)[ _.-]?$`)
	// symbol matches a quantity's letter at the end of what precedes the phase.
	symbol = regexp.MustCompile(`(^|[^a-zа-я])([iuvj])[lp]?[ _.-]?$`)
)

// series finds sets that no single name gives away: three neighbours whose names differ only by a series of
// phases, as VR, VY and VB do. Voltages and currents may alternate.
func series(channels []Channel, taken []bool) []Group {
	var found []Group
	for _, stride := range []int{1, 2} {
		for i := 0; i+2*stride < len(channels); i++ {
			at := [3]int{i, i + stride, i + 2*stride}
			if taken[at[0]] || taken[at[1]] || taken[at[2]] {
				continue
			}
			if name, quantity := readSeries([3]Channel{channels[at[0]], channels[at[1]], channels[at[2]]}); quantity != "" {
				found = append(found, Group{Name: name, Quantity: quantity, Phases: at, Neutral: -1})
				taken[at[0]] = true
				taken[at[1]] = true
				taken[at[2]] = true
			}
		}
	}
	return found
}

// readSeries returns what three names share and what they measure. The quantity is empty if they are no set.
func readSeries(set [3]Channel) (stem string, quantity Quantity) {
	var names [3][]rune
	var fields [3]string
	for p, c := range set {
		if derived.MatchString(c.Name) || !strings.EqualFold(strings.TrimSpace(c.Unit), strings.TrimSpace(set[0].Unit)) {
			return "", ""
		}
		names[p] = []rune(strings.Join(strings.Fields(c.Name), " "))
		fields[p] = strings.ToLower(strings.TrimSpace(c.Phase))
	}
	before, middles, after := differing(names)
	lower := strings.ToLower(before)
	inNames := slices.Contains(phaseSeries, middles) && (middles[0] != "1" || beforePhaseNumber.MatchString(lower) && !isLetter(fields[0]))
	if !inNames && !slices.Contains(phaseSeries, fields) {
		return "", ""
	}
	quantity, _, known := Unit(set[0].Unit)
	if at := symbol.FindStringSubmatchIndex(lower); at != nil && len(lower) == len(before) {
		before = before[:at[3]]
		if !known {
			quantity = quantityOf(lower[at[4]:at[5]])
		}
	}
	return trimStem(before + after), quantity
}

// differing cuts names into what all begin with, each one's own part in lower case, and what all end with.
func differing(names [3][]rune) (before string, middles [3]string, after string) {
	shortest := min(len(names[0]), len(names[1]), len(names[2]))
	same := func(at func(name []rune) rune) bool {
		return at(names[0]) == at(names[1]) && at(names[0]) == at(names[2])
	}
	head, tail := 0, 0
	for head < shortest && same(func(name []rune) rune { return name[head] }) {
		head++
	}
	for head+tail < shortest && same(func(name []rune) rune { return name[len(name)-1-tail] }) {
		tail++
	}
	for p, name := range names {
		middles[p] = strings.ToLower(string(name[head : len(name)-tail]))
	}
	return string(names[0][:head]), middles, string(names[0][len(names[0])-tail:])
}
