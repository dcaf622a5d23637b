package groups

import (
	"regexp"
	"slices"
	"strings"
)

// betweenPhases matches Uab, "V BC", UL12, UL2-L3 and the like: before, the phases, after.
var betweenPhases = regexp.MustCompile(`(?i)(^|[^a-zа-я])[uv][ _]?([aа]-?[bв]|[bв]-?[cс]|[cс]-?[bв]|l?1-?l?2|l?2-?l?3|21|32|rs|st|ry|yb)($|[^a-zа-я0-9])`)

// Between reads the name of a voltage between phases. pair is 0 for AB, 1 for BC and else -1; sign is -1 for CB.
// U21 and U32 are AB and BC, as French relays write them.
func Between(name string) (pair int, sign float64, stem string) {
	at := betweenPhases.FindStringSubmatchIndex(name)
	if at == nil || measure.MatchString(name) {
		return -1, 0, ""
	}
	stem = trimStem(name[:at[3]] + name[at[6]:])
	switch strings.NewReplacer("-", "", "l", "", "а", "a", "в", "b", "с", "c").Replace(strings.ToLower(name[at[4]:at[5]])) {
	case "ab", "12", "21", "rs", "ry":
		return 0, 1, stem
	case "cb":
		return 1, -1, stem
	}
	return 1, 1, stem
}

// Incomplete returns the sets that unearthed networks make do with, among the channels that the given sets leave:
// the currents of A and C, and, if there are no voltages to earth, those of AB and BC. The absent phase is -1.
func Incomplete(channels []Channel, complete []Group) []Group {
	var found []Group
	earthVoltages := slices.ContainsFunc(complete, func(g Group) bool { return g.Quantity == Voltage })
	type key struct {
		quantity      Quantity
		circuit, stem string
	}
	first := map[key]int{}
	for i, channel := range channels {
		if slices.ContainsFunc(complete, func(g Group) bool { return slices.Contains(g.Phases[:], i) }) {
			continue
		}
		quantity, phase, stem := readChannel(channel)
		last := 2
		if unit, _, known := Unit(channel.Unit); quantity != Current {
			phase, _, stem = Between(channel.Name)
			if quantity, last = Voltage, 1; earthVoltages || known && unit != Voltage {
				continue
			}
		}
		k := key{quantity, strings.TrimSpace(channel.Circuit), strings.ToLower(stem)}
		if opening, open := first[k]; open && phase == last {
			group := Group{Name: stem, Quantity: quantity, Phases: [3]int{opening, -1, -1}, Neutral: -1}
			group.Phases[last] = i
			if len([]rune(k.circuit)) > 1 {
				group.Name = k.circuit
			}
			found = append(found, group)
			delete(first, k)
		} else if phase == 0 {
			first[k] = i
		}
	}
	return found
}
