package archive

import (
	"math"

	"golang.org/x/sys/unix"
)

// freeSpace returns the bytes left on a folder's disk. Where that is unknown nothing is removed for it.
func freeSpace(dir string) int64 {
	var stat unix.Statfs_t
	if unix.Statfs(dir, &stat) != nil {
		return math.MaxInt64
	}
	return int64(stat.Bavail * uint64(stat.Bsize))
}
