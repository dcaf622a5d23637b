package scl

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

var (
	// As in I01A and UnnN of IEC 61869-9 and 9-2LE, or IL1 and RES.
	prefixPattern = regexp.MustCompile(`^([IUV](?:\d+|nn)?)_?(?:([ABCN])|(L[123]))(\d*)_?$|^(RES)$`)
	wordsPattern  = regexp.MustCompile(`(?i)(?:^|[^\pL])(?:phase|ph\.?|фаз[аы]|ф\.)\s*(L[123]|[ABCNАВС])(?:$|[^\pL\d])`)
	phaseLetters  = strings.NewReplacer("L1", "A", "L2", "B", "L3", "C", "RES", "N", "А", "A", "В", "B", "С", "C")
)

// phaseOf tells a transformer's phase by the Substation section, its prefix or its description, in that order.
// The stem is its prefix without the phase.
func phaseOf(prefix, placed, description string) (phase, stem string) {
	if match := wordsPattern.FindStringSubmatch(description); match != nil {
		phase = match[1]
	}
	if match := prefixPattern.FindStringSubmatch(prefix); match != nil {
		phase = match[2] + match[3] + match[5]
		stem = strings.TrimLeft(match[1], "IUV") + match[4]
	}
	if len(placed) == 1 && strings.Contains("ABCN", placed) {
		phase = placed
	}
	return phaseLetters.Replace(strings.ToUpper(phase)), stem
}

// findSets numbers the three-phase sets among the channels of one unit.
func findSets(channels []Channel, unit string) {
	var own []*Channel
	for i := range channels {
		if channels[i].Unit == unit {
			own = append(own, &channels[i])
		}
	}
	assumePhases(own)
	var sets []map[string]*Channel
	open := map[string]map[string]*Channel{}
	for _, c := range own {
		if c.Phase == "" {
			continue
		}
		if set := open[c.stem]; set == nil || set[c.Phase] != nil {
			open[c.stem] = map[string]*Channel{}
			sets = append(sets, open[c.stem])
		}
		open[c.stem][c.Phase] = c
	}
	sets = slices.DeleteFunc(sets, func(set map[string]*Channel) bool { return set["A"] == nil || set["B"] == nil || set["C"] == nil })
	for n, set := range sets {
		for _, c := range set {
			c.Set = n + 1
		}
	}
}

// assumePhases deals out A, B, C and perhaps N by instance number, among the channels of a logical device
// that tell no phase.
func assumePhases(channels []*Channel) {
	silent := map[string][]*Channel{}
	for _, c := range channels {
		if c.Phase == "" {
			silent[c.node.Device] = append(silent[c.node.Device], c)
		}
	}
	for _, run := range silent {
		// Numbers that repeat belong to several prefixes, and then only the data set gives an order.
		if !slices.ContainsFunc(run, func(c *Channel) bool { return c.node.Prefix != run[0].node.Prefix }) {
			slices.SortStableFunc(run, func(a, b *Channel) int { return cmp.Compare(number(a.node.Inst), number(b.node.Inst)) })
		}
		size := 4
		if len(run)%4 != 0 && len(run)%3 == 0 {
			size = 3
		}
		for set := range slices.Chunk(run, size) {
			for i := 0; i < len(set) && len(set) >= 3; i++ {
				set[i].Phase = "ABCN"[i : i+1]
				set[i].Assumed = true
				set[i].stem = "?" + set[0].Reference
			}
		}
	}
}
