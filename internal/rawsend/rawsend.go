// Package rawsend sends whole Ethernet frames on an interface, many to a system call. It works on Linux only.
package rawsend

import "errors"

// ErrLinkDown is the cause of a Send that failed because the interface is down or gone. A later Send may succeed.
var ErrLinkDown = errors.New("the link is down")
