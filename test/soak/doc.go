// Package soak runs the whole recorder for a long time, with clients attached and the bus failing at seeded random.
// It needs root, and runs only when given a duration:
//
//	go test ./test/soak -v -timeout 0 -duration 30m -seed 1
//
// SVREC names a binary that is already built. The simulator shares the machine, so run it on a quiet one.
// Without a duration, only a short plan of the same troubles is replayed from a file.
package soak
