package align

import (
	"cmp"
	"slices"
	"time"
)

const (
	// tolerance is how far the arrivals of one frame on two ports may stray from their usual distance.
	tolerance = int64(20 * time.Millisecond)
	// longestHandOver is the most that passes between a rotated file and the next.
	longestHandOver = int64(10 * time.Millisecond)
	stampJitter     = int64(100 * time.Microsecond)
	fewestMatches   = 3
	// matchWeight lets a port that loses most of its frames still be matched.
	matchWeight   = 4
	maxCandidates = 16
)

// proof is why two ports' clocks are taken to differ as they do. The better comes first.
type proof int

const (
	// sameRareFrames in spans that overlap as stated, which rotated files never do.
	sameRareFrames proof = iota
	// followsOn is a rotated file and the next, which are of one clock whatever repeats in them.
	followsOn
	sameRareFramesApart
	// sameSteadyFrames tell the fraction of a second.
	sameSteadyFrames
)

// link says how far one port's clock is ahead of another's.
type link struct {
	first, second int
	ahead         int64
	proof         proof
	matches       int
	wanders       bool  // the distance changes within the captures
	farthest      int64 // that a shared frame strays from it
}

// pair is two ports. An offset is the clock of b minus that of a.
type pair struct{ a, b *port }

func (p pair) relate() (l link, related bool) {
	if len(p.a.spans) == 0 || len(p.b.spans) == 0 {
		return link{}, false
	}
	if p.followOn() {
		return link{proof: followsOn}, true
	}
	rare, unique, steady := p.distances()
	fraction, inStep := commonest(steady)
	var stated verdict
	if inStep*2 > len(steady) && p.overlap(fraction) > 0 {
		stated = p.judge(fraction)
		l = link{ahead: fraction, proof: sameSteadyFrames, matches: inStep}
		related = true
	} else {
		stated = p.judge(0)
	}
	best := stated
	if !stated.convincing() {
		best = p.bestOf(stated, clusters(rare))
	}
	if best.matches >= fewestMatches && best.score() > 0 {
		l = link{ahead: best.offset, proof: sameRareFramesApart, matches: best.matches, wanders: wanders(unique, best.offset)}
		for _, distance := range unique {
			l.farthest = max(l.farthest, abs(distance-best.offset))
		}
		if p.overlap(0) > longestHandOver {
			l.proof = sameRareFrames
		}
		return l, true
	}
	if related && stated.misses >= fewestMatches {
		l.ahead = p.withoutConflict(stated)
	}
	return l, related
}

func (p pair) followOn() bool {
	if p.a.lan != p.b.lan {
		return false
	}
	a := p.a.whole()
	b := p.b.whole()
	gap := max(b.from-a.to, a.from-b.to)
	return gap > -stampJitter && gap < longestHandOver
}

// overlap is how long both ports captured, if the offset is true.
func (p pair) overlap(offset int64) int64 {
	a := p.a.whole()
	b := p.b.whole()
	return min(a.to, b.to-offset) - max(a.from, b.from-offset)
}

// distances lists the offsets that equal frames suggest: the telling ones, those of them that each port has
// just once, and the fractions of a second by those that may come again each second.
func (p pair) distances() (rare, unique, steady []int64) {
	for key, a := range p.a.contents {
		b := p.b.contents[key]
		if b == nil {
			continue
		}
		if !a.rare && repeatsBySeconds(a) && repeatsBySeconds(b) {
			steady = append(steady, withinSecond(b.seen[0].at-a.seen[0].at))
		}
		for _, x := range a.seen {
			for _, y := range b.seen {
				if x.mayBe(y) && telling(a, b) {
					rare = append(rare, y.at-x.at)
				}
			}
		}
		if isUnique(a, b) {
			unique = append(unique, b.seen[0].at-a.seen[0].at)
		}
	}
	return rare, unique, steady
}

func isUnique(a, b *content) bool {
	return a.rare && b.rare && len(a.seen) == 1 && len(b.seen) == 1
}

func repeatsBySeconds(c *content) bool {
	return len(c.seen) == 1 || abs(withinSecond(c.seen[1].at-c.seen[0].at)) < tolerance
}

// telling holds where equal frames are most likely one frame.
func telling(a, b *content) bool {
	return a.rare && b.rare || a.seen[0].numbered && b.seen[0].numbered
}

func (s sighting) mayBe(other sighting) bool {
	return !s.numbered || !other.numbered || s.sequence == other.sequence
}

// commonest returns the middle of the largest group of near values, and its size. It sorts the values.
func commonest(values []int64) (middle int64, size int) {
	slices.Sort(values)
	from := 0
	for to, value := range values {
		for value-values[from] > tolerance {
			from++
		}
		if to-from+1 > size {
			size = to - from + 1
			middle = values[(from+to)/2]
		}
	}
	return middle, size
}

// clusters returns the offsets that many frames suggest.
func clusters(values []int64) (offsets []int64) {
	for len(values) > 0 && len(offsets) < maxCandidates {
		middle, _ := commonest(values)
		offsets = append(offsets, middle)
		values = slices.DeleteFunc(values, func(v int64) bool { return abs(v-middle) <= tolerance })
	}
	return offsets
}

func wanders(unique []int64, offset int64) bool {
	const share = 10
	strays := 0
	for _, distance := range unique {
		if abs(distance-offset) > 2*tolerance {
			strays++
		}
	}
	return strays >= fewestMatches && strays*share > len(unique)
}

// verdict counts the telling frames that the other port has at an offset, and the rare ones that it should have and lacks.
type verdict struct {
	offset          int64
	matches, misses int
}

func (v verdict) score() int { return matchWeight*v.matches - v.misses }

func (v verdict) convincing() bool {
	return v.matches >= fewestMatches && v.misses*matchWeight < v.matches
}

func (p pair) judge(offset int64) verdict {
	matches, misses := p.a.lookFor(p.b, offset)
	_, missesOfB := p.b.lookFor(p.a, -offset)
	return verdict{offset, matches, misses + missesOfB}
}

func (p *port) lookFor(other *port, offset int64) (matches, misses int) {
	for key, own := range p.contents {
		theirs := other.contents[key]
		if other.streams[own.stream] == 0 || theirs != nil && theirs.overflowed {
			continue
		}
		for _, s := range own.seen {
			found := theirs != nil && slices.ContainsFunc(theirs.seen, func(t sighting) bool {
				return s.mayBe(t) && abs(t.at-s.at-offset) <= tolerance
			})
			switch {
			case found && telling(own, theirs):
				matches++
			case !found && own.rare && other.covers(s.at+offset):
				misses++
			}
		}
	}
	return matches, misses
}

func (p pair) bestOf(best verdict, offsets []int64) verdict {
	for _, offset := range offsets {
		v := p.judge(offset)
		if cmp.Or(cmp.Compare(v.score(), best.score()), cmp.Compare(abs(best.offset), abs(v.offset))) > 0 {
			best = v
		}
	}
	return best
}

// withoutConflict is for ports that disagree as stated, where one lacks all that is rare in the other. It takes
// the whole seconds that put those frames into a gap, if the captures then also overlap more.
func (p pair) withoutConflict(stated verdict) int64 {
	a := p.a.whole()
	b := p.b.whole()
	best := stated.offset
	for _, distance := range []int64{b.from - a.from, b.to - a.to} {
		offset := distance - withinSecond(distance-stated.offset)
		if p.overlap(offset) > p.overlap(best) && p.judge(offset).misses*matchWeight < stated.misses {
			best = offset
		}
	}
	return best
}
