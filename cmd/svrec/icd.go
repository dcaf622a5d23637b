package main

import (
	"fmt"
	"net/netip"
	"os"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/mms/device"
	"github.com/svrec/svrec/internal/mms/icd"
)

func init() {
	register("icd", "Setup", "Print the recorder's IEC 61850 description in SCL.", &icdCommand{})
}

type icdCommand struct {
	Config string `short:"c" required:"" placeholder:"FILE" help:"The configuration."`
}

func (c *icdCommand) Run() error {
	cfg, err := config.Load(c.Config)
	if err != nil {
		return usageError{err}
	}
	if cfg.MMS == nil && cfg.GooseOut == nil {
		return usageError{fmt.Errorf("%s has neither an mms nor a goose_out section, so there is no device to describe", c.Config)}
	}
	var server icd.Server
	if m := cfg.MMS; m != nil {
		listen, _ := netip.ParseAddrPort(m.Listen) // a host's name gives no address
		server = icd.Server{Address: listen.Addr(), Connections: m.MaxConnections, Password: m.Login, Certificate: m.ClientCA != ""}
	}
	return icd.Write(os.Stdout, device.Describe(cfg), server)
}
