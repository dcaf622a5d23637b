package rawsock

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"
	"sync"

	"golang.org/x/sys/unix"
)

// Socket is a packet socket on an interface that is known by its name.
// Its calls act in the network namespace in which it was opened.
type Socket struct {
	FD       int // valid until Close; it does not block
	Name     string
	Loopback bool
	closing  sync.Once
}

// Open opens a socket that receives nothing until Bind names a protocol.
func Open(name string) (*Socket, error) {
	card, err := find(name)
	if err != nil {
		return nil, err
	}
	s := &Socket{Name: name, Loopback: card.Flags&net.FlagLoopback != 0}
	// It is kept from Go's poller, which would wake the process for every block of the ring.
	s.FD, err = unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if errors.Is(err, os.ErrPermission) {
		return nil, fmt.Errorf("opening %s needs the capability CAP_NET_RAW: run as root, or grant it with "+
			"`setcap cap_net_raw,cap_bpf+ep` on the program (%w)", name, os.ErrPermission)
	}
	if err != nil {
		return nil, fmt.Errorf("opening %s: %w", name, err)
	}
	if err := s.Bind(card.Index, 0); err != nil {
		s.Close()
		return nil, fmt.Errorf("opening %s: %w", name, err)
	}
	if err := s.requireEthernet(); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func find(name string) (*net.Interface, error) {
	const maxListed = 20
	cards, err := net.Interfaces()
	if err != nil {
		return nil, fmt.Errorf("listing the interfaces: %w", err)
	}
	var names []string
	for _, card := range cards {
		if card.Name == name {
			return &card, nil
		}
		names = append(names, card.Name)
	}
	return nil, fmt.Errorf("there is no interface %q; this machine has %s", name, strings.Join(names[:min(len(names), maxListed)], ", "))
}

func (s *Socket) requireEthernet() error {
	if address := s.address(); address.Hatype != unix.ARPHRD_ETHER && address.Hatype != unix.ARPHRD_LOOPBACK {
		return fmt.Errorf("%s is not an Ethernet interface", s.Name)
	}
	return nil
}

func (s *Socket) address() unix.SockaddrLinklayer {
	name, _ := unix.Getsockname(s.FD)
	if address, ok := name.(*unix.SockaddrLinklayer); ok {
		return *address
	}
	return unix.SockaddrLinklayer{Ifindex: -1}
}

// Bound is the index of the interface that the socket is on, or -1 after that was removed.
func (s *Socket) Bound() int { return s.address().Ifindex }

// Link is the state of an interface.
type Link struct {
	Index   int
	Enabled bool // administratively up
	Running bool // enabled, and with a carrier
}

// Look finds the interface that has the name now.
func (s *Socket) Look() (Link, error) {
	request, err := unix.NewIfreq(s.Name)
	if err == nil {
		err = unix.IoctlIfreq(s.FD, unix.SIOCGIFINDEX, request)
	}
	if err != nil {
		return Link{}, err
	}
	index := int(request.Uint32())
	if err := unix.IoctlIfreq(s.FD, unix.SIOCGIFFLAGS, request); err != nil {
		return Link{}, err
	}
	flags := request.Uint16()
	return Link{Index: index, Enabled: flags&unix.IFF_UP != 0, Running: flags&unix.IFF_RUNNING != 0}, nil
}

// Bind moves the socket to an interface and receives a protocol there.
func (s *Socket) Bind(index int, protocol uint16) error {
	networkOrder := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, protocol))
	return unix.Bind(s.FD, &unix.SockaddrLinklayer{Ifindex: index, Protocol: networkOrder})
}

// Close closes the socket. A second call does nothing, since the number may be another file's by then.
func (s *Socket) Close() (err error) {
	s.closing.Do(func() { err = unix.Close(s.FD) })
	return err
}
