// Package vm holds the checks that `make test-vm` runs inside a Debian guest, on the .deb under a real systemd.
// They install and purge packages, so anywhere else they skip.
package vm
