package service

import (
	"errors"
	"fmt"
	"net"

	"github.com/svrec/svrec/internal/mms/publisher"
	"github.com/svrec/svrec/internal/platform/rawsock"
	"github.com/svrec/svrec/message"
)

func (d *ied) publishGoose() error {
	out := d.host.Config.GooseOut
	if out == nil {
		return nil
	}
	ports := make([]publisher.Port, len(out.Interfaces))
	for i, name := range out.Interfaces {
		if err := d.openGoosePort(name, &ports[i]); err != nil {
			return fmt.Errorf("goose_out.interfaces: %w", err)
		}
	}
	p := publisher.Start(d.state.Image, ports, out.PRP, d.host.Crashed)
	d.closers = append(d.closers, p.Close)
	return errors.Join(
		d.count("svrec_goose_out_frames_total", "GOOSE frames sent.", &p.Stats.Frames),
		d.count("svrec_goose_out_failures_total", "GOOSE frames that could not be sent.", &p.Stats.Failures))
}

func (d *ied) openGoosePort(name string, port *publisher.Port) error {
	sender, err := rawsock.NewSender(name)
	if err != nil {
		return err
	}
	d.closers = append(d.closers, func() { sender.Close() })
	link, err := net.InterfaceByName(name)
	if err != nil {
		return err
	}
	copy(port.Address[:], link.HardwareAddr)
	port.Send = func(frame []byte) error { return sender.Send([][]byte{frame}) }
	port.OnChange = func(err error) {
		var problem message.Message
		if err != nil {
			problem = message.New("goose_out_failed", message.FromError(err))
		}
		d.host.Report(name, problem)
	}
	return nil
}
