package goose

import "github.com/svrec/svrec/internal/wire/apdu"

// The constants of the 64-bit FNV-1a hash.
const (
	fnvBasis = 14695981039346656037
	fnvPrime = 1099511628211
)

// Shape is a hash of the members' types, their order and nesting, and the lengths of bit strings. Values do not
// change it, and it is the same in every release.
func (v Value) Shape() uint64 { return v.addShape(fnvBasis) }

func (v Value) addShape(hash uint64) uint64 {
	const endOfMembers = 0
	hash = (hash ^ uint64(v.kind)) * fnvPrime
	if bits, ok := v.BitLen(); ok {
		return (hash ^ uint64(bits)) * fnvPrime
	}
	if !v.nested() {
		return hash
	}
	for list := v.raw; len(list) > 0; {
		tag, raw, rest, err := apdu.Next(list)
		if err != nil {
			break
		}
		hash = Value{Type(tag), raw}.addShape(hash)
		list = rest
	}
	return (hash ^ endOfMembers) * fnvPrime
}
