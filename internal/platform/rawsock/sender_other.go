//go:build !linux

package rawsock

import "errors"

var errNeedsLinux = errors.New("sending to an interface needs Linux")

// Sender cannot be opened on this system.
type Sender struct{}

// NewSender fails.
func NewSender(string) (*Sender, error) { return nil, errNeedsLinux }

// Send fails.
func (*Sender) Send([][]byte) error { return errNeedsLinux }

// Close does nothing.
func (*Sender) Close() error { return nil }
