package timeline

import "math/bits"

// Received counts which of a stream's samples have come.
type Received struct {
	// Samples counts each sample once, and Lost those that were given up.
	Samples, Lost uint64
	// End is after the highest sample so far.
	End int64

	seen    []uint64 // a ring of bits, valid below whole
	settled int64    // samples before it are counted in Lost
	// whole is where the unbroken run that ends at End begins.
	whole int64
	span  int
}

// Resize makes the ledger remember at least the given number of samples. It keeps its counts, and starts anew.
func (l *Received) Resize(span int) {
	*l = Received{Samples: l.Samples, Lost: l.Lost, seen: make([]uint64, 1<<bits.Len(uint(span/64+1))), span: span}
}

// Span is the number of samples that Resize was given.
func (l *Received) Span() int { return l.span }

// Restart goes on from sample n, and takes nothing before it as lost.
func (l *Received) Restart(n int64) {
	if l.End != 0 {
		clear(l.seen)
		l.End = n
		l.settled = n
		l.whole = n
	}
}

// Has reports whether sample n has come, as far as the ledger remembers.
func (l *Received) Has(n int64) bool {
	return n < l.End && n >= l.End-l.memory() && (n >= l.whole || *l.word(n)&(1<<(n&63)) != 0)
}

// WholeFrom reports whether every sample from n up to End has come.
func (l *Received) WholeFrom(n int64) bool { return n >= l.whole }

// Add notes sample n, and reports whether it is new.
func (l *Received) Add(n int64) bool {
	switch {
	case l.Has(n):
		return false
	case n >= l.End:
		l.Extend(n, 1)
	default:
		*l.word(n) |= 1 << (n & 63)
		l.Samples++
	}
	return true
}

// Extend notes count samples from n on, where n is at or after End.
func (l *Received) Extend(n int64, count int) {
	if l.End == 0 {
		l.settled = n
	}
	if n > l.End {
		l.mark(max(l.whole, n-l.memory()), l.End, true)
		l.mark(max(l.End, n-l.memory()), n, false)
		l.whole = n
	}
	l.End = n + int64(count)
	l.Samples += uint64(count)
}

// mark writes bits only at a gap, so that a healthy stream never touches the ring.
func (l *Received) mark(from, to int64, seen bool) {
	for from < to {
		width := min(64-from&63, to-from)
		mask := (uint64(1)<<width - 1) << (from & 63)
		*l.word(from) &^= mask
		if seen {
			*l.word(from) |= mask
		}
		from += width
	}
}

func (l *Received) memory() int64 { return int64(len(l.seen)-1) * 64 }

// Settle gives up the samples before a number that have not come, and returns their count and the first of them.
// It must be called before End moves on by the ledger's span.
func (l *Received) Settle(before int64) (lost uint64, first int64) {
	if l.End == 0 || before <= l.settled {
		return 0, 0
	}
	first = max(l.End, l.settled)
	lost = uint64(max(0, before-first))
	for n := l.settled; n < min(before, l.End, l.whole); n++ {
		if !l.Has(n) {
			lost++
			first = min(first, n)
		}
	}
	l.settled = before
	l.Lost += lost
	return lost, first
}

func (l *Received) word(n int64) *uint64 { return &l.seen[n>>6&int64(len(l.seen)-1)] }
