// Package ebpf receives a process bus's frames on Linux. A filter in the kernel picks SV, GOOSE, PTP and PRP or HSR
// supervision frames, and a ring shared with the kernel delivers them with no copy and no system call for each.
// The package builds on other systems, where Open fails.
package ebpf

import (
	"time"

	"github.com/svrec/svrec/frame"
)

// Options says what to receive.
type Options struct {
	// Interfaces are received together. A frame's Port is an index into them.
	Interfaces []string
	// RingSize is the memory for each interface's ring, in bytes, from 1 MiB to 2 GiB. The default is 64 MiB.
	RingSize int64
	// HardwareTimestamps makes a card stamp all frames until Close. Without it the card is never changed,
	// and its stamps are used only if it stamps all frames already.
	HardwareTimestamps bool
	// SoftwareTimestamps never uses a card's stamps, whatever HardwareTimestamps says.
	SoftwareTimestamps bool
	// MulticastOnly opens each interface to all multicast but does not make it promiscuous.
	// Many cards then drop VLANs that the host has not joined.
	MulticastOnly bool
	// Groups are multicast addresses to join by name as well, beside those of PTP and of PRP and HSR supervision.
	// An untrusted SR-IOV function is silently denied all-multicast, and receives only these.
	Groups []frame.MAC
	// BatchFor is how long a busy bus's frames may gather in the ring before Read takes them. Longer batches cost less
	// processor time. The default is 8 ms, and a small ring is read more often.
	BatchFor time.Duration
}

// Stats is the state of one interface, with totals since Open.
type Stats struct {
	Interface  string `json:"interface"`
	Up         bool   `json:"up"`
	Disabled   bool   `json:"disabled"`   // administratively down, so its link is not known
	Frames     uint64 `json:"frames"`     // put into the ring
	Dropped    uint64 `json:"dropped"`    // lost because the ring was full
	Thinned    uint64 `json:"thinned"`    // of streams not subscribed to, left out by the filter
	Filter     string `json:"filter"`     // ebpf or classic
	Timestamps string `json:"timestamps"` // software or hardware
}

// Stream names SV frames to be received in full: by SVID or, where that is empty, by APPID.
// One with neither stands for every stream.
type Stream struct {
	SVID  string
	APPID *uint16
}
