package codec

import "slices"

const (
	steadyRows   = 400  // are enough to fit a steady signal
	unsteadyRows = 1600 // are used after a transient
	// A channel is fitted anew when a value costs this many bits more or less than it did, and every refitEvery blocks.
	// A fall tells of another signal as a rise does: weights that were fitted to a fault serve the calm after it badly.
	tolerableGrowth = 0.15
	tolerableFall   = 0.3
	refitEvery      = 64
	// A block is unsteady where the residuals of its runs vary by more than this factor.
	unsteadySpread = 3
	// fewestCycles make the terms of the last cycle worth the samples that come before they can be used.
	fewestCycles = 3
)

// differences are exact on levels and on ramps, where least squares are misled by the corners between them.
var differences = []predictor{
	{weights: [mostTerms]int32{1 << fractionBits}},
	{weights: [mostTerms]int32{2 << fractionBits, -1 << fractionBits}},
}

// attempt is one channel under one predictor.
type attempt struct {
	predictor
	terms   int
	folded  []uint32
	runs    []run
	repeats []bool
	bits    int
}

// choosePredictor leaves the cheapest attempt in e.best.
func (e *Encoder) choosePredictor(c, cycle int, memory *Memory) {
	x := e.reduced[c]
	known := &memory.channels[c]
	useCycle := cycle >= shortestCycle && len(x) >= fewestCycles*cycle
	tried := known.fitted && (useCycle || !known.useCycle)
	if tried {
		e.best.evaluate(known.predictor, e.reduced, c, cycle)
		due := (memory.blocks+memory.Stagger+c)%refitEvery == 0
		if e.Hurry {
			return
		}
		bits := float64(e.best.bits) / float64(len(x))
		if !due && bits <= known.bits+tolerableGrowth && bits >= known.bits-tolerableFall {
			return
		}
	}
	weigh := func(p predictor) {
		e.trial.evaluate(p, e.reduced, c, cycle)
		if !tried || e.trial.bits < e.best.bits {
			e.best, e.trial = e.trial, e.best
		}
		tried = true
	}
	try := func(useCycle bool, rows int, emphasis []run) {
		t := termsOf(e.reduced, c, cycle, useCycle)
		p := e.fitter.fit(x, &t, cycle, rows, emphasis)
		p.useCycle = useCycle
		weigh(p)
	}
	try(useCycle, steadyRows, nil)
	if !e.Hurry && e.best.unsteady(cycle) {
		try(useCycle, unsteadyRows, e.best.runs)
		if useCycle {
			try(false, unsteadyRows, e.best.runs)
		}
		try(e.best.useCycle, unsteadyRows, e.best.runs)
		for _, p := range differences {
			weigh(p)
		}
	}
	// The weights of a fragment, as at the start of a capture, would serve the next block badly.
	*known = learned{e.best.predictor, len(x) >= 2*steadyRows, float64(e.best.bits) / float64(len(x))}
}

func (a *attempt) evaluate(p predictor, reduced [][]int32, c, cycle int) {
	x := reduced[c]
	t := termsOf(reduced, c, cycle, p.useCycle)
	a.predictor = p
	a.terms = t.count
	a.folded = slices.Grow(a.folded[:0], len(x)+padding)[:len(x)]
	sine := openingFor(cycle)
	for i := range t.start {
		a.folded[i] = fold(x[i] - sine.predict(x, i))
	}
	var listRoom [mostTerms][]int32
	var weightRoom [mostTerms]int32
	lists, weights := p.weighted(&t, listRoom[:0], weightRoom[:0])
	residuals(a.folded[t.start:], x[t.start:], lists, weights, p.roundedBias())

	count := (len(x) + runLength - 1) / runLength
	a.runs = slices.Grow(a.runs[:0], count)[:count]
	a.repeats = slices.Grow(a.repeats[:0], count)[:count]
	whole := a.folded[:count*runLength]
	clear(whole[len(x):])
	measureRuns(a.runs, whole)
	a.bits = 0
	for i, r := range a.runs {
		from := i * runLength
		to := min(from+runLength, len(x))
		a.repeats[i] = cycle > 0 && from >= cycle && slices.Equal(x[from:to], x[from-cycle:to-cycle])
		if !a.repeats[i] {
			a.bits += r.cost(to - from)
		}
	}
}

// unsteady leaves out the opening, whose residuals are always larger, and the last run, which may be short.
func (a *attempt) unsteady(cycle int) bool {
	first := (cycle+2)/runLength + 1
	if first >= len(a.runs)-1 {
		return true
	}
	least := a.runs[first].sum
	greatest := least
	for _, r := range a.runs[first : len(a.runs)-1] {
		least = min(least, r.sum)
		greatest = max(greatest, r.sum)
	}
	return greatest > unsteadySpread*(least+runLength/4)
}

func (a *attempt) write(w *bitWriter) {
	if a.useCycle {
		w.put(1, 1)
	} else {
		w.put(0, 1)
	}
	a.predictor.write(w, a.terms)
	var last uint
	for i, r := range a.runs {
		folded := a.folded[i*runLength : min((i+1)*runLength, len(a.folded))]
		scale := r.rice(len(folded))
		switch {
		case a.repeats[i]:
			scale = scaleRepeat
		case r.sum == 0:
			scale = scaleZeros
		}
		w.putScale(scale, last)
		if scale <= largestRice {
			w.putRun(folded, scale, r.largest)
		}
		last = scale
	}
}
