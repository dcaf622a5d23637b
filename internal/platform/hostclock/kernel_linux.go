package hostclock

import (
	"time"

	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/internal/platform/phc"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/ptp"
)

func askKernel(bound *kernelBound) (ptp.Host, error) {
	var timex unix.Timex // with no mode bit set, the call only reads
	state, err := unix.Adjtimex(&timex)
	if err != nil {
		return ptp.Host{}, message.New("kernel_clock_unreadable", err).Err()
	}
	host := kernelState(state, &timex)
	if !host.Locked {
		*bound = kernelBound{}
		return host, nil
	}
	host.Error = bound.observe(time.Now(), host.Error, time.Duration(timex.Esterror)*time.Microsecond)
	return host, nil
}

func kernelState(state int, timex *unix.Timex) ptp.Host {
	if state == unix.TIME_ERROR {
		return ptp.Host{Message: message.New("kernel_clock_unsynchronised")}
	}
	host := ptp.Host{Locked: true, Error: time.Duration(timex.Maxerror) * time.Microsecond, Message: message.New("kernel_clock_synchronised")}
	switch {
	case state == unix.TIME_WAIT: // the leap is over, though its flag is still up
	case timex.Status&unix.STA_INS != 0:
		host.Leap = 1
	case timex.Status&unix.STA_DEL != 0:
		host.Leap = -1
	}
	return host
}

// cardLead is an interface's clock minus the system's.
func cardLead(card string) (time.Duration, error) {
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return 0, err
	}
	defer unix.Close(socket)
	clock, err := phc.Open(socket, card)
	if err != nil {
		return 0, err
	}
	defer clock.Close()
	return clock.Lead()
}

// stampsSentFrames tells whether some program has the card stamp what it sends, as ptp4l does with hardware timestamps.
// Of a driver that does not say, having a clock must do.
func stampsSentFrames(card string) (bool, error) {
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return false, err
	}
	defer unix.Close(socket)
	info, err := unix.IoctlGetEthtoolTsInfo(socket, card)
	if hasClock := err == nil && info.Phc_index >= 0; !hasClock {
		return false, nil
	}
	setting, err := unix.IoctlGetHwTstamp(socket, card)
	return err != nil || setting.Tx_type != unix.HWTSTAMP_TX_OFF, nil
}
