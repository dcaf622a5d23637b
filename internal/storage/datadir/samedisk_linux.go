package datadir

import "syscall"

// SharesDisk tells whether a path is on the directory's file system.
func (d Dir) SharesDisk(path string) bool {
	var own, other syscall.Stat_t
	return syscall.Stat(string(d), &own) == nil && syscall.Stat(path, &other) == nil && own.Dev == other.Dev
}
