package locate

// Type is a fault type of GOST R 58601, table Г.1.
type Type struct {
	Phases [3]bool
	Earth  bool
	// CrossCountry says that another phase is earthed elsewhere in the network.
	CrossCountry bool
}

// Count returns the number of faulted phases.
func (t Type) Count() int {
	n := 0
	for _, faulted := range t.Phases {
		if faulted {
			n++
		}
	}
	return n
}

// Lead returns the faulted phase, or of two the one that the other follows: C for CA.
func (t Type) Lead() int {
	for p := range 3 {
		if t.Phases[p] && !t.Phases[(p+2)%3] {
			return p
		}
	}
	return 0
}

// String returns the standard's name in Latin letters.
func (t Type) String() string {
	name := "ABCAB"[t.Lead():][:t.Count()]
	if t.CrossCountry {
		name += "X"
	}
	if t.Earth {
		name += "0"
	}
	return name
}
