package ebpf

import (
	"errors"
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/internal/platform/phc"
	"github.com/svrec/svrec/internal/platform/rawsock"
)

// cardToKernel bounds how long before the kernel sees a frame the card may have stamped it.
const cardToKernel = int64(100 * time.Millisecond)

// cardClock turns a card's timestamps into the system clock's. Cards run on TAI or run free, each by itself,
// so their raw times could be compared neither with each other nor with the time of day.
type cardClock struct {
	device interface {
		Lead() (time.Duration, error)
		Close() error
	}
	lead             int64
	earliest, latest int64 // that a frame of the present block can have
	inUse            bool  // the last block had a frame stamped by the card
}

// open turns on the stamping of all frames. A card that cannot do that is no error.
func (c *cardClock) open(socket *rawsock.Socket) error {
	info, err := unix.IoctlGetEthtoolTsInfo(socket.FD, socket.Name)
	if err != nil || info.So_timestamping&unix.SOF_TIMESTAMPING_RX_HARDWARE == 0 || info.Rx_filters&(1<<unix.HWTSTAMP_FILTER_ALL) == 0 {
		return stampWith(socket, 0)
	}
	device, err := phc.Open(socket.FD, socket.Name)
	if err != nil {
		return errors.Join(err, stampWith(socket, 0))
	}
	c.device = device
	c.measure()
	if err = stampAll(socket); err == nil {
		return stampWith(socket, unix.SOF_TIMESTAMPING_RAW_HARDWARE)
	}
	c.close()
	return errors.Join(err, stampWith(socket, 0))
}

func stampWith(socket *rawsock.Socket, source int) error {
	return unix.SetsockoptInt(socket.FD, unix.SOL_PACKET, unix.PACKET_TIMESTAMP, source)
}

// stampAll widens the card's receive filter and keeps the rest of its setting, on which ptp4l may depend.
func stampAll(socket *rawsock.Socket) error {
	setting, err := unix.IoctlGetHwTstamp(socket.FD, socket.Name)
	if err == nil && setting.Rx_filter != unix.HWTSTAMP_FILTER_ALL {
		setting.Rx_filter = unix.HWTSTAMP_FILTER_ALL
		err = unix.IoctlSetHwTstamp(socket.FD, socket.Name, setting)
	}
	switch {
	case errors.Is(err, os.ErrPermission):
		return errors.New("turning them on needs the capability CAP_NET_ADMIN")
	case err != nil:
		return fmt.Errorf("turning them on: %w", err)
	}
	return nil
}

func (c *cardClock) measure() {
	if c.device == nil {
		return
	}
	if lead, err := c.device.Lead(); err == nil {
		c.lead = int64(lead)
	}
}

// beginBlock takes the system time at which the kernel opened the block.
func (c *cardClock) beginBlock(opened int64) {
	c.earliest = opened
	c.latest = 0
	c.inUse = false
}

// toSystem keeps a time within its block's life, in case either clock was stepped since the last measurement.
func (c *cardClock) toSystem(stamp int64) int64 {
	if !c.inUse {
		c.inUse = true
		c.latest = time.Now().UnixNano()
		if !c.plausible(stamp - c.lead) {
			c.measure()
		}
	}
	if at := stamp - c.lead; c.plausible(at) {
		c.earliest = max(c.earliest, at)
		return at
	}
	return c.earliest
}

func (c *cardClock) plausible(at int64) bool { return at >= c.earliest-cardToKernel && at <= c.latest }

func (c *cardClock) close() {
	if c.device != nil {
		c.device.Close()
	}
	*c = cardClock{}
}
