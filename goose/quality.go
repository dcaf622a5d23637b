package goose

// Dbpos is a switch's position.
// It mirrors stVal of the common data classes DPS and DPC of IEC 61850-7-3 edition 2.
type Dbpos uint8

// The positions.
const (
	Intermediate Dbpos = iota
	Off                // open
	On                 // closed
	BadState
)

// String names the position.
func (p Dbpos) String() string { return [...]string{"intermediate", "off", "on", "bad"}[p&3] }

// Quality is a quality bit string, with its first bit at the top. The order mirrors that of sv.Quality.
// It is encoded as in IEC 61850-8-1 edition 2, 8.2.
type Quality uint16

// The values of Validity.
const (
	Good         Quality = 0
	Invalid      Quality = 0x4000
	Questionable Quality = 0xC000
)

// The flags.
const (
	Overflow Quality = 0x2000 >> iota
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
)

// Validity gives Good, Invalid or Questionable. The reserved code counts as Invalid.
func (q Quality) Validity() Quality {
	if validity := q & Questionable; validity == Good || validity == Questionable {
		return validity
	}
	return Invalid
}
