package ring

import "golang.org/x/sys/unix"

// A kernel without transparent huge pages refuses, which costs only speed.
func adviseHugePages(block []byte) { _ = unix.Madvise(block, unix.MADV_HUGEPAGE) }
