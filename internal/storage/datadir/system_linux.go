package datadir

import (
	"errors"
	"fmt"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// Lock takes the directory for this process, until Close or the process's end.
func (d Dir) Lock() (*Lock, error) {
	dir, err := os.Open(string(d))
	if err != nil {
		return nil, err
	}
	// The lock is on the directory itself: there is no file to go stale, or to need room on a full disk.
	if err := unix.Flock(int(dir.Fd()), unix.LOCK_EX|unix.LOCK_NB); err != nil {
		dir.Close()
		if errors.Is(err, unix.EWOULDBLOCK) {
			err = ErrInUse
		}
		return nil, fmt.Errorf("%s: %w", d, err)
	}
	return &Lock{dir}, nil
}

// Space measures the directory's file system.
func (d Dir) Space() (Space, error) {
	var stat unix.Statfs_t
	if err := unix.Statfs(string(d), &stat); err != nil {
		return Space{}, &os.PathError{Op: "statfs", Path: string(d), Err: err}
	}
	unit := int64(stat.Frsize) //nolint:unconvert // it is narrower on 32-bit systems
	return Space{Total: int64(stat.Blocks) * unit, Free: int64(stat.Bavail) * unit}, nil
}

// BecomeOwner turns root into the owner of the directory at path, so that the service can open the files it makes.
func BecomeOwner(path string) error {
	var stat unix.Stat_t
	if os.Geteuid() != 0 || unix.Stat(path, &stat) != nil || stat.Uid == 0 {
		return nil
	}
	if err := errors.Join(syscall.Setgroups(nil), syscall.Setgid(int(stat.Gid)), syscall.Setuid(int(stat.Uid))); err != nil {
		return fmt.Errorf("becoming the owner of %s: %w", path, err)
	}
	return nil
}
