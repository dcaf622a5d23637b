//go:build !linux

package datadir

// SharesDisk is known only on Linux.
func (d Dir) SharesDisk(string) bool { return false }
