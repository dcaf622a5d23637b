package sv

import "strings"

// Quality is a channel's quality word.
// It mirrors IEC 61850-9-2 edition 2.1, table 21, with the derived bit that 9-2LE adds.
type Quality uint32

// The values of Validity. Editions disagree on whether 1 or 2 means invalid, so Validity gives Invalid for both.
const (
	Good         Quality = 0
	Invalid      Quality = 1
	Questionable Quality = 3
	ValidityMask Quality = 3
)

// The flags.
const (
	Overflow Quality = 4 << iota
	OutOfRange
	BadReference
	Oscillatory
	Failure
	OldData
	Inconsistent
	Inaccurate
	Substituted
	Test
	OperatorBlocked
	Derived // computed, not measured: usual on a healthy neutral
)

var flagNames = [...]string{
	"overflow", "out_of_range", "bad_reference", "oscillatory", "failure", "old_data",
	"inconsistent", "inaccurate", "substituted", "test", "operator_blocked", "derived",
}

// Validity gives Good, Invalid or Questionable.
func (q Quality) Validity() Quality {
	if q&ValidityMask == 2 {
		return Invalid
	}
	return q & ValidityMask
}

// Names lists the validity, unless it is good, and then the flags that are set.
func (q Quality) Names() []string {
	var names []string
	switch q.Validity() {
	case Invalid:
		names = append(names, "invalid")
	case Questionable:
		names = append(names, "questionable")
	}
	for i, name := range flagNames {
		if q&(Overflow<<i) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// String joins the Names, or says good.
func (q Quality) String() string {
	if names := q.Names(); len(names) > 0 {
		return strings.Join(names, ",")
	}
	return "good"
}
