package ebpf

import (
	"errors"
	"fmt"
	"os"
	"sync"

	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/internal/platform/phc"
	"github.com/svrec/svrec/internal/platform/rawsock"
)

// stampingCard is a card's timestamping, which everything on the host shares.
type stampingCard interface {
	setting() (*unix.HwTstampConfig, error)
	set(*unix.HwTstampConfig) error
}

type socketCard struct{ *rawsock.Socket }

func (c socketCard) setting() (*unix.HwTstampConfig, error) {
	return unix.IoctlGetHwTstamp(c.FD, c.Name)
}

func (c socketCard) set(setting *unix.HwTstampConfig) error {
	return unix.IoctlSetHwTstamp(c.FD, c.Name, setting)
}

// widened holds the cards that this process has made stamp all frames. Around a reload two captures share one.
var widened = struct {
	sync.Mutex
	cards map[cardKey]*widening
}{cards: map[cardKey]*widening{}}

// cardKey has both numbers, since several ports may share one clock.
type cardKey struct{ clock, link int }

type widening struct {
	found, left unix.HwTstampConfig
	users       int
}

// widen makes a card stamp all frames, and keeps the rest of its setting, on which ptp4l may depend.
// The last user's putBack restores what the first one found, unless another program has set the card since.
func widen(card stampingCard, key cardKey) (putBack func() error, err error) {
	widened.Lock()
	defer widened.Unlock()
	setting, err := card.setting()
	if err != nil {
		return nil, fmt.Errorf("reading the card's setting: %w", err)
	}
	w := widened.cards[key]
	if w == nil {
		w = &widening{found: *setting, left: *setting}
	}
	if found := *setting; found.Rx_filter != unix.HWTSTAMP_FILTER_ALL {
		setting.Rx_filter = unix.HWTSTAMP_FILTER_ALL
		err := card.set(setting)
		if errors.Is(err, os.ErrPermission) {
			return nil, errors.New("turning them on needs the capability CAP_NET_ADMIN")
		}
		if err != nil {
			return nil, fmt.Errorf("turning them on: %w", err)
		}
		w.found = found
		w.left = *setting
	}
	w.users++
	widened.cards[key] = w
	return func() error { return w.release(card, key) }, nil
}

func (w *widening) release(card stampingCard, key cardKey) error {
	widened.Lock()
	defer widened.Unlock()
	w.users--
	if w.users > 0 {
		return nil
	}
	delete(widened.cards, key)
	now, err := card.setting()
	stillOurs := err == nil && *now == w.left // a card that is gone needs nothing
	if !stillOurs || w.found == w.left {
		return nil
	}
	return card.set(&w.found)
}

// useCardStamps takes the card's stamps where it stamps all frames already, or may be made to.
func (p *port) useCardStamps(link int) error {
	asked := p.options.HardwareTimestamps
	info, err := unix.IoctlGetEthtoolTsInfo(p.socket.FD, p.socket.Name)
	capable := err == nil && info.So_timestamping&unix.SOF_TIMESTAMPING_RX_HARDWARE != 0 && info.Rx_filters&(1<<unix.HWTSTAMP_FILTER_ALL) != 0
	card := socketCard{p.socket}
	switch {
	case !capable && asked:
		return errors.New("the card cannot stamp all frames")
	case !capable, !asked && !stampsAll(card):
		return nil
	}
	device, err := phc.Open(p.socket.FD, p.socket.Name)
	if err != nil {
		return err
	}
	p.clock.device = device
	p.clock.measure()
	if asked {
		p.putCardBack, err = widen(card, cardKey{int(info.Phc_index), link})
		if err != nil {
			return err
		}
	}
	return unix.SetsockoptInt(p.socket.FD, unix.SOL_PACKET, unix.PACKET_TIMESTAMP, unix.SOF_TIMESTAMPING_RAW_HARDWARE)
}

func stampsAll(card stampingCard) bool {
	setting, err := card.setting()
	return err == nil && setting.Rx_filter == unix.HWTSTAMP_FILTER_ALL
}

// useSoftwareStamps leaves the card as it was found.
func (p *port) useSoftwareStamps() {
	p.clock.close()
	err := unix.SetsockoptInt(p.socket.FD, unix.SOL_PACKET, unix.PACKET_TIMESTAMP, 0)
	if p.putCardBack != nil {
		err = errors.Join(err, p.putCardBack())
		p.putCardBack = nil
	}
	if err != nil {
		p.notice("the card's timestamping could not be put back: %v", err)
	}
}
