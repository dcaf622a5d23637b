package input

import (
	"context"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/message"
)

const maxCallers = 4

// local is an input's own port. After Start it belongs to run.
type local struct {
	opened, unavailable bool
	socket              *net.UDPConn // nil for plain TCP
	multicast           bool
	reading             sync.WaitGroup
	server              *tcpserve.Server // for a device that calls
	calls               chan call
}

// call is a device's connection, which stays open until done is closed.
type call struct {
	conn net.Conn
	done chan struct{}
}

func (in *Input) openLocal() (err error) {
	switch {
	case in.opened:
		return nil
	case in.options.Called:
		err = in.listenTCP()
	case in.options.UDP || in.options.Listen != "":
		err = in.listenUDP()
	}
	in.opened = err == nil
	if in.unavailable == in.opened && in.options.Unavailable != nil {
		in.options.Unavailable(err)
	}
	in.unavailable = !in.opened
	return err
}

func (in *Input) closeLocal() {
	if !in.opened {
		return
	}
	in.opened = false
	if in.server != nil {
		in.server.Close()
	}
	if in.socket != nil {
		in.socket.Close()
		in.reading.Wait()
	}
}

func (in *Input) listenUDP() error {
	address, err := net.ResolveUDPAddr("udp", in.options.Listen)
	if err != nil {
		return err
	}
	in.multicast = address.IP.IsMulticast()
	var socket *net.UDPConn
	if in.multicast {
		socket, err = joinGroup(address, in.options.Interface)
	} else {
		socket, err = net.ListenUDP("udp", address)
	}
	if err != nil {
		return err
	}
	in.socket = socket
	in.reading.Go(func() { in.readDatagrams(socket) })
	return nil
}

func joinGroup(group *net.UDPAddr, interfaceName string) (*net.UDPConn, error) {
	if interfaceName == "" {
		socket, err := net.ListenMulticastUDP("udp", nil, group)
		if err != nil {
			return nil, message.New("pdc_group_needs_interface", group.IP, message.FromError(err)).Wrap(err)
		}
		return socket, nil
	}
	var socket *net.UDPConn
	port, err := net.InterfaceByName(interfaceName)
	if err == nil {
		socket, err = net.ListenMulticastUDP("udp", port, group)
	}
	if err != nil {
		return nil, message.New("pdc_group_not_joined", group.IP, interfaceName, message.FromError(err)).Wrap(err)
	}
	return socket, nil
}

// listenTCP makes a second caller wait for the first to fail, so that a stray connection displaces no stream.
func (in *Input) listenTCP() error {
	listener, err := net.Listen("tcp", in.options.Listen)
	if err != nil {
		return err
	}
	in.calls = make(chan call)
	options := tcpserve.Options{Allow: in.allow, MaxConnections: maxCallers, Refused: in.refuseCaller}
	in.server = tcpserve.Serve(listener, options, func(ctx context.Context, conn net.Conn) error {
		waiting := call{conn, make(chan struct{})}
		select {
		case in.calls <- waiting:
			<-waiting.done
		case <-ctx.Done():
		}
		return nil
	})
	return nil
}

func (in *Input) allow(caller, _ netip.Addr) error {
	if !in.options.Allows(caller) {
		return message.New("pdc_not_allowed").Err()
	}
	return nil
}

func (in *Input) refuseCaller(caller string, reason error) {
	in.handler.Refused(message.New("pdc_caller_refused", caller, message.FromError(reason)).Err())
}

// takeCall runs one session on a connection that the device opens.
func (in *Input) takeCall(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(in.options.Timeout):
		return message.New("pdc_no_call", in.options.Timeout).Err()
	case c := <-in.calls:
		defer close(c.done)
		return in.readStream(ctx, c.conn, in.begin(func(frame []byte) { _, _ = c.conn.Write(frame) }, in.options.Allows))
	}
}
