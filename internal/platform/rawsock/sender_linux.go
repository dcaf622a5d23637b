package rawsock

import (
	"fmt"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	maxBatch = 256
	// A full queue is waited for in pauses, for about a second in all.
	pause     = 200 * time.Microsecond
	maxPauses = 5000
)

// Sender sends on one interface. It is not safe for concurrent use.
type Sender struct {
	socket   *Socket
	messages [maxBatch]message
	vectors  [maxBatch]unix.Iovec
}

// message is the kernel's mmsghdr.
type message struct {
	header unix.Msghdr
	_      uint32
}

// NewSender needs CAP_NET_RAW.
func NewSender(name string) (*Sender, error) {
	socket, err := Open(name)
	if err != nil {
		return nil, err
	}
	s := &Sender{socket: socket}
	for i := range s.messages {
		s.messages[i].header.Iov = &s.vectors[i]
		s.messages[i].header.SetIovlen(1)
	}
	return s, nil
}

// Send sends the frames in order. After an error, the rest are not sent.
func (s *Sender) Send(frames [][]byte) error {
	for pauses := 0; len(frames) > 0; {
		sent, errno := s.sendSome(frames[:min(len(frames), maxBatch)])
		if errno == 0 {
			frames = frames[sent:]
			pauses = 0
			continue
		}
		if errno == unix.EMSGSIZE || errno == unix.EINVAL {
			return fmt.Errorf("%s cannot carry a frame of %d bytes: %w", s.socket.Name, len(frames[0]), errno)
		}
		err := s.recover(errno)
		pauses++
		if err == nil && pauses > maxPauses {
			err = errno
		}
		if err != nil {
			return fmt.Errorf("sending on %s: %w", s.socket.Name, err)
		}
	}
	return nil
}

func (s *Sender) sendSome(frames [][]byte) (int, unix.Errno) {
	for i, data := range frames {
		s.vectors[i].Base = unsafe.SliceData(data)
		s.vectors[i].SetLen(len(data))
	}
	sent, _, errno := unix.Syscall6(unix.SYS_SENDMMSG, uintptr(s.socket.FD),
		uintptr(unsafe.Pointer(&s.messages[0])), uintptr(len(frames)), 0, 0, 0)
	return int(sent), errno
}

// recover returns nil where another try may succeed.
func (s *Sender) recover(errno unix.Errno) error {
	switch errno {
	case unix.EINTR, unix.EAGAIN, unix.ENOBUFS, unix.ENETDOWN, unix.ENXIO, unix.ENODEV:
	default:
		return errno
	}
	link, err := s.socket.Look()
	switch {
	case err != nil || !link.Running:
		return ErrLinkDown
	case link.Index != s.socket.Bound():
		return s.socket.Bind(link.Index, 0)
	}
	time.Sleep(pause)
	return nil
}

// Close closes the socket.
func (s *Sender) Close() error { return s.socket.Close() }
