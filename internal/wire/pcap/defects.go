package pcap

import (
	"fmt"
	"time"
)

// harmlessLag is how far one interface's frames may lag another's in a file without nearing the recorder's patience.
const harmlessLag = 20 * time.Millisecond

// defects tallies what is wrong with a file, in bounded space.
type defects struct {
	frames int64 // read in all

	cut    bool
	broken error // of the compression

	searching    bool // for the next record, after damage
	damages      int64
	damagedBytes int64
	firstDamage  int64

	snapped     int64
	untimed     int64
	foreign     int64
	foreignType uint16
	noDst       bool
	lag         time.Duration // of one interface behind another
}

// damage notes that the byte at an offset starts no record.
func (d *defects) damage(offset int64) {
	if !d.searching {
		d.damages++
		if d.damages == 1 {
			d.firstDamage = offset
		}
		d.searching = true
	}
	d.damagedBytes++
}

func (d *defects) warnings() []string {
	var list []string
	note := func(applies bool, format string, args ...any) {
		if applies {
			list = append(list, fmt.Sprintf(format, args...))
		}
	}
	note(d.cut, "the capture is cut off (truncated) in mid-frame; the %d whole frames before the cut were read", d.frames)
	note(d.broken != nil, "the compressed data is damaged (%v); %d frames were read, and some may be wrong", d.broken, d.frames)
	note(d.damages > 0, "the capture is damaged in %d place(s), first at byte %d; %d bytes were skipped, and frames next to the damage may be wrong",
		d.damages, d.firstDamage, d.damagedBytes)
	note(d.snapped > 0, "%d frames were shortened by the capture's snapshot length; capture with -s 0", d.snapped)
	note(d.untimed > 0, "%d frames have no usable timestamp and were left out", d.untimed)
	note(d.foreign > 0, "%d frames were left out: %v", d.foreign, errLinkType(d.foreignType))
	note(d.lag > harmlessLag, "its interfaces are up to %v out of order, so frames may count as late; sort it with Wireshark's reordercap", d.lag)
	note(d.noDst, "a Linux cooked capture (-i any) keeps no destination addresses and may lack VLAN tags")
	return list
}
