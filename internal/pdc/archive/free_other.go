//go:build !linux

package archive

import "math"

// freeSpace is not known here; the service runs only on Linux.
func freeSpace(string) int64 { return math.MaxInt64 }
