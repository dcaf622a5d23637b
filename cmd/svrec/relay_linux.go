package main

import (
	"context"
	"errors"

	"github.com/coreos/go-systemd/v22/activation"

	"github.com/svrec/svrec/internal/platform/hostclock"
)

func init() {
	register("ptp4l-relay", serviceGroup, "Pass the service's questions to a ptp4l that only root may ask. systemd starts it.", &relayCommand{})
}

type relayCommand struct {
	Socket string `arg:"" optional:"" default:"/var/run/ptp4l" help:"ptp4l's uds_address."`
}

func (c *relayCommand) Run(ctx context.Context) error {
	listeners, err := activation.PacketConns()
	if err != nil {
		return err
	}
	if len(listeners) != 1 || listeners[0] == nil {
		return usageError{errors.New("the relay takes its socket from systemd; start svrec-ptp4l.socket instead")}
	}
	return hostclock.Relay(ctx, listeners[0], c.Socket)
}
