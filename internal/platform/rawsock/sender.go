// Package rawsock opens the packet socket that both receiving and sending start from, with errors that say what to do,
// and sends whole Ethernet frames on it, many to a system call. It works on Linux only.
package rawsock

import "errors"

// ErrLinkDown is the cause of a Send that failed because the interface is down or gone. A later Send may succeed.
var ErrLinkDown = errors.New("the link is down")
