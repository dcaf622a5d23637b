package timeline

import "math/bits"

// Received counts which of a stream's samples have come.
type Received struct {
	// Samples counts each sample once, and Lost those that were given up.
	Samples, Lost uint64
	// End is after the highest sample so far.
	End Sample

	seen    []uint64 // a ring of bits, valid below whole
	settled Sample   // samples before it are counted in Lost
	// whole is where the unbroken run that ends at End begins.
	whole Sample
	span  int
}

// Resize makes it remember at least the given number of samples. It keeps its counts, and starts anew.
func (r *Received) Resize(span int) {
	*r = Received{Samples: r.Samples, Lost: r.Lost, seen: make([]uint64, 1<<bits.Len(uint(span/64+1))), span: span}
}

// Span is the number of samples that Resize was given.
func (r *Received) Span() int { return r.span }

// Restart goes on from sample n, and takes nothing before it as lost.
func (r *Received) Restart(n Sample) {
	if r.End != 0 {
		clear(r.seen)
		r.End = n
		r.settled = n
		r.whole = n
	}
}

// Has reports whether sample n has come, as far as it remembers.
func (r *Received) Has(n Sample) bool {
	return n < r.End && n >= r.End-r.memory() && (n >= r.whole || *r.word(n)&(1<<(n&63)) != 0)
}

// WholeFrom reports whether every sample from n up to End has come.
func (r *Received) WholeFrom(n Sample) bool { return n >= r.whole }

// Add notes sample n, and reports whether it is new.
func (r *Received) Add(n Sample) bool {
	switch {
	case r.Has(n):
		return false
	case n >= r.End:
		r.Extend(n, 1)
	default:
		*r.word(n) |= 1 << (n & 63)
		r.Samples++
	}
	return true
}

// Extend notes count samples from n on, where n is at or after End.
func (r *Received) Extend(n Sample, count int) {
	if r.End == 0 {
		r.settled = n
	}
	if n > r.End {
		r.mark(max(r.whole, n-r.memory()), r.End, true)
		r.mark(max(r.End, n-r.memory()), n, false)
		r.whole = n
	}
	r.End = n + Sample(count)
	r.Samples += uint64(count)
}

// mark writes bits only at a gap, so that a healthy stream never touches the ring.
func (r *Received) mark(from, to Sample, seen bool) {
	for from < to {
		width := min(64-from&63, to-from)
		mask := (uint64(1)<<width - 1) << (from & 63)
		*r.word(from) &^= mask
		if seen {
			*r.word(from) |= mask
		}
		from += width
	}
}

func (r *Received) memory() Sample { return Sample(len(r.seen)-1) * 64 }

// Settle gives up the samples before a number that have not come, and returns their count and the first of them.
// It must be called before End moves on by Span.
func (r *Received) Settle(before Sample) (lost uint64, first Sample) {
	if r.End == 0 || before <= r.settled {
		return 0, 0
	}
	first = max(r.End, r.settled)
	lost = uint64(max(0, before-first))
	for n := r.settled; n < min(before, r.End, r.whole); n++ {
		if !r.Has(n) {
			lost++
			first = min(first, n)
		}
	}
	r.settled = before
	r.Lost += lost
	return lost, first
}

func (r *Received) word(n Sample) *uint64 { return &r.seen[n>>6&Sample(len(r.seen)-1)] }
