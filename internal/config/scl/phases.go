package scl

import (
	"cmp"
	"slices"
	"strings"
)

// setKey is what the channels of one three-phase set have in common.
type setKey struct {
	first        *Channel // of a run of neighbours
	transformer  *Apparatus
	bay          *Bay
	device, stem string
}

// findSets gives the channels of one unit their phases, and numbers the three-phase sets among them.
func findSets(channels []Channel, unit string) {
	var own []*Channel
	devices := map[string][]*Channel{}
	for i := range channels {
		if c := &channels[i]; c.Unit == unit && !c.clue.apart {
			own = append(own, c)
			devices[c.node.Device] = append(devices[c.node.Device], c)
		}
	}
	keys := map[*Channel]setKey{}
	for _, run := range devices {
		readClues(run)
		noteSinglePhase(run)
		// Numbers that repeat belong to several prefixes, and then only the data set gives an order.
		if !slices.ContainsFunc(run, func(c *Channel) bool { return c.node.Prefix != run[0].node.Prefix }) {
			slices.SortStableFunc(run, func(a, b *Channel) int { return cmp.Compare(number(a.node.Inst), number(b.node.Inst)) })
		}
		if fillInterleaved(run) {
			continue
		}
		for _, neighbours := range partition(run) {
			fillPhases(neighbours)
			for _, c := range neighbours {
				keys[c] = setKey{first: neighbours[0]}
			}
		}
	}
	sets := gather(own, keys)
	for n, set := range sets {
		for _, c := range set {
			c.Set = n + 1
		}
	}
	for _, c := range own {
		joinNeutral(c, sets)
	}
	for _, set := range sets {
		sharePlace(set)
	}
}

// noteSinglePhase finds the transformers that are drawn one for each phase.
func noteSinglePhase(run []*Channel) {
	channels := map[*Apparatus]int{}
	for _, c := range run {
		channels[c.Place.Apparatus]++
	}
	for _, c := range run {
		c.clue.alone = c.Phase != "" && channels[c.Place.Apparatus] == 1
	}
}

// gather returns the whole sets, each by phase, in the order of the data set.
func gather(channels []*Channel, keys map[*Channel]setKey) (sets []map[string]*Channel) {
	open := map[setKey][]map[string]*Channel{}
	for _, c := range channels {
		if c.Phase == "" {
			continue
		}
		key, known := keys[c]
		switch {
		case known:
		case c.Place.Apparatus != nil:
			key = setKey{transformer: c.Place.Apparatus}
		default:
			key = setKey{bay: c.Place.Bay, device: c.node.Device, stem: c.clue.stem}
		}
		i := slices.IndexFunc(open[key], func(set map[string]*Channel) bool { return set[c.Phase] == nil })
		if i < 0 {
			i = len(open[key])
			open[key] = append(open[key], map[string]*Channel{})
			sets = append(sets, open[key][i])
		}
		open[key][i][c.Phase] = c
	}
	return slices.DeleteFunc(sets, func(set map[string]*Channel) bool { return set["A"] == nil || set["B"] == nil || set["C"] == nil })
}

// joinNeutral gives a neutral that stands apart from its phases to the set of its transformer, or of its device.
func joinNeutral(c *Channel, sets []map[string]*Channel) {
	if c.Phase != "N" || c.Set != 0 {
		return
	}
	for _, set := range sets {
		a := set["A"]
		together := c.Place.Apparatus != nil || a.node.Device == c.node.Device && a.clue.stem == c.clue.stem
		if set["N"] == nil && together && a.Place.Apparatus == c.Place.Apparatus {
			set["N"] = c
			c.Set = a.Set
			return
		}
	}
}

// sharePlace puts a whole set where its best linked phase is.
func sharePlace(set map[string]*Channel) {
	best := set["A"].Place
	for _, phase := range []string{"B", "C"} {
		if place := set[phase].Place; best.Apparatus == nil && place.Bay != nil && !place.Guessed {
			best = place
		}
	}
	for _, c := range set {
		c.Place = best
	}
}

// fillInterleaved deals with the order A, A, B, B, C, C of units with two converters. It reports whether the run has it.
func fillInterleaved(run []*Channel) bool {
	if len(run) < 6 || !slices.ContainsFunc([]int{0, 2, 4}, func(i int) bool { return run[i].Phase != "" && run[i].Phase == run[i+1].Phase }) {
		return false
	}
	phases := "AABBCCNN"
	if len(run)%6 == 0 {
		phases = "AABBCC"
	}
	phaseAt := func(i int) string { return string(phases[i%len(phases)]) }
	for i, c := range run {
		if c.Phase != "" && c.Phase != phaseAt(i) {
			return true
		}
	}
	for i, c := range run {
		if c.Phase == "" && (phaseAt(i) != "N" || c.clue.words == "") {
			c.Phase = phaseAt(i)
			c.Assumed = true
		}
	}
	return true
}

// The costs of explaining channels. The cheapest explanation of a whole device wins, so that what is known of
// one channel never shifts the phases of the others.
const (
	inOrder    = 2 // a set as A, B, C and perhaps N
	outOfOrder = 4
	leftOver   = 5 // one channel in no set
	impossible = 1 << 20
)

// partition splits a device's channels into sets of neighbours, and leaves out those that fit none.
func partition(run []*Channel) (sets [][]*Channel) {
	cost := make([]int, len(run)+1)
	size := make([]int, len(run))
	for i := len(run) - 1; i >= 0; i-- {
		cost[i] = leftOver + cost[i+1]
		size[i] = 1
		for n := 3; n <= 4 && i+n <= len(run); n++ {
			if total := costOfSet(run[i:i+n]) + cost[i+n]; total <= cost[i] {
				cost[i] = total
				size[i] = n
			}
		}
	}
	for i := 0; i < len(run); i += size[i] {
		if size[i] > 1 {
			sets = append(sets, run[i:i+size[i]])
		}
	}
	return sets
}

func costOfSet(set []*Channel) int {
	phases := "ABCN"[:len(set)]
	cost := inOrder
	for i, c := range set {
		if !strings.Contains(phases, c.Phase) || slices.ContainsFunc(set[:i], c.excludes) {
			return impossible
		}
		if c.Phase != "" && c.Phase != phases[i:i+1] {
			cost = outOfOrder
		}
	}
	// A fourth channel with a description of its own, beside three that tell their phases, is something else.
	if last := set[len(set)-1]; len(set) == 4 && last.Phase == "" && last.clue.words != "" && last.clue.words != set[0].clue.words &&
		!slices.ContainsFunc(set[:3], func(c *Channel) bool { return c.Phase == "" || c.Phase == "N" }) {
		return impossible
	}
	return cost
}

// excludes tells whether two channels cannot be of one set. A neutral, or each phase, may have a transformer of its own.
func (c *Channel) excludes(other *Channel) bool {
	a, b := c.Place, other.Place
	sharing := c.Phase != "N" && other.Phase != "N" && (!c.clue.alone || !other.clue.alone)
	return c.Phase != "" && c.Phase == other.Phase ||
		c.clue.stem != "" && other.clue.stem != "" && c.clue.stem != other.clue.stem ||
		a.Bay != nil && b.Bay != nil && !a.Guessed && !b.Guessed && a.Bay != b.Bay ||
		a.Apparatus != nil && b.Apparatus != nil && a.Apparatus != b.Apparatus && sharing
}

// fillPhases deals out the phases that a set lacks, in order.
func fillPhases(set []*Channel) {
	lacking := "ABCN"
	for _, c := range set {
		lacking = strings.Replace(lacking, c.Phase, "", 1)
	}
	for _, c := range set {
		if c.Phase == "" {
			c.Phase = lacking[:1]
			c.Assumed = true
			lacking = lacking[1:]
		}
	}
}
