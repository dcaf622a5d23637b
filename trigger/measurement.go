package trigger

// Measurement is an equipment's state over one cycle.
type Measurement struct {
	U, I      Set
	Frequency float64 // 0 where it cannot be measured
}

// Set is one three-phase measurement in primary RMS units.
type Set struct {
	// Usable says that every magnitude is Measured, unless Trust says otherwise.
	Usable bool
	// Rebased says that the magnitudes were found in another way than the last ones, so their change means nothing.
	Rebased bool
	// Trust tells what is known where the set is not Usable as a whole.
	Trust              Trusts
	Positive, Negative float64
	Residual           float64 // three times the zero sequence
	Fundamental, RMS   [3]float64
	// Doubt is how far the magnitudes may be off. A condition picks up only when it holds by more than that.
	Doubt float64
	// Margin is a further error, which changes from cycle to cycle. A condition must clear it to reset, too.
	Margin float64
	// Most, unless nil, holds the most that each magnitude may be. The set's own are then the least.
	Most *Set
}

// Trusts holds the Trust of each magnitude of a Set.
type Trusts struct {
	Phases                       [3]Trust
	Positive, Negative, Residual Trust
}

// Trust is how a magnitude is known.
type Trust uint8

// The kinds of Trust, from the weakest evidence to the strongest.
const (
	Unknown Trust = iota
	// Assumed is what a healthy line would have. It lets a condition reset, but not pick up.
	Assumed
	// Inferred comes from other channels than its own.
	Inferred
	Measured
	// Overflowed is beyond the input's range, and so above any setting.
	Overflowed
)

func (s *Set) trust(stated Trust) Trust {
	if s.Usable && stated == Unknown {
		return Measured
	}
	return stated
}

// read returns one of the magnitudes that have a kind of their own.
func (s *Set) read(kind quantityKind) (float64, Trust) {
	switch kind {
	case positive:
		return s.Positive, s.trust(s.Trust.Positive)
	case negative:
		return s.Negative, s.trust(s.Trust.Negative)
	case residual:
		return s.Residual, s.trust(s.Trust.Residual)
	}
	return s.RMS[kind-phaseA], s.trust(s.Trust.Phases[kind-phaseA])
}
