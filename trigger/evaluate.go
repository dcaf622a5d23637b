package trigger

// finding is what a measurement says of a condition.
type finding uint8

const (
	undecided finding = iota
	// presumablyWithin resets a condition, though it cannot be judged.
	presumablyWithin
	within
	beyond
)

// evaluate compares the operating quantity with the setting or, once picked up, with the reset value.
func (e *element) evaluate(m *Measurement, pickedUp bool) (value, setting float64, found finding) {
	switch e.kind {
	case frequency:
		if m.Frequency == 0 {
			return 0, e.setting, undecided
		}
		return m.Frequency, e.setting, e.compare(m.Frequency, e.setting, 0, 0, pickedUp)
	case change:
		return e.evaluateChange(e.set(m), pickedUp)
	case anyPhase:
		value, found = e.evaluatePhases(e.set(m), pickedUp)
	default:
		value, found = e.evaluateMagnitude(e.set(m), e.kind, pickedUp)
	}
	return value, e.setting, found
}

func (e *element) compare(value, setting, doubt, margin float64, pickedUp bool) finding {
	uncertainty := doubt + margin
	if pickedUp {
		setting *= e.reset
		uncertainty = -margin
	}
	if e.above && value-uncertainty > setting || !e.above && value+uncertainty < setting {
		return beyond
	}
	return within
}

func (e *element) evaluateMagnitude(s *Set, kind quantityKind, pickedUp bool) (float64, finding) {
	value, trust := s.read(kind)
	switch {
	case trust == Unknown, trust == Overflowed && !e.above:
		return value, undecided
	case trust == Overflowed:
		return max(value, e.setting), beyond
	}
	found := e.compare(value, e.setting, s.Doubt, s.Margin, pickedUp)
	if s.Most != nil {
		most, _ := s.Most.read(kind)
		if e.compare(most, e.setting, s.Doubt, s.Margin, pickedUp) != found {
			return value, undecided
		}
	}
	switch {
	case trust != Assumed:
		return value, found
	case found == beyond:
		return value, undecided
	case kind >= phaseA:
		return value, presumablyWithin
	}
	return value, within
}

// evaluatePhases takes the phase that is furthest towards the setting, among those that can be judged.
func (e *element) evaluatePhases(s *Set, pickedUp bool) (value float64, found finding) {
	open := false // a phase has data, but not enough
	for kind := phaseA; kind <= phaseC; kind++ {
		phaseValue, phaseFound := e.evaluateMagnitude(s, kind, pickedUp)
		open = open || phaseFound == undecided && s.Most != nil
		if phaseFound > found || phaseFound == found && phaseValue > value == e.above {
			value = phaseValue
			found = phaseFound
		}
	}
	if open && found != beyond {
		return value, undecided
	}
	return value, found
}

func (e *element) evaluateChange(s *Set, pickedUp bool) (value, setting float64, found finding) {
	value, setting, trust := e.delta.measure(s, e.setting, e.current)
	switch trust {
	case Unknown:
		return value, setting, undecided
	case Overflowed:
		return max(value, setting), setting, beyond
	}
	return value, setting, e.compare(value, setting, s.Doubt, 0, pickedUp)
}
