package main

import (
	"context"
	"errors"

	"github.com/svrec/svrec/internal/sim"
)

func (c *simulateCommand) send(context.Context, *sim.Scenario) error {
	return errors.New("this build cannot send to an interface")
}
