// Package station holds the recorder to its promises on a model of a substation that shares no code with it.
// Each merging unit has its own true clock, quality and network, and the oracle is true time.
//
// `go test ./test/station -seeds 5000` tries more stations, and `-first-seed N -seeds 1 -v` tells all about one.
package station
