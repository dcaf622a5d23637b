package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/internal/platform/rawsock"
	"github.com/svrec/svrec/internal/sim"
)

func (c *simulateCommand) send(ctx context.Context, scenario *sim.Scenario) error {
	var ports []sim.Port
	var links []*simulatedLink
	for _, name := range c.Interface {
		sender, err := rawsock.NewSender(name)
		if err != nil {
			return err
		}
		defer sender.Close()
		links = append(links, &simulatedLink{sender: sender, name: name})
		ports = append(ports, links[len(links)-1])
	}
	scenario.NoPTP = !c.SendPTP
	if scenario.NoPTP && scenario.HasPTP() {
		fmt.Fprintln(os.Stderr, locale.Text("PTP is left out, since real clocks might follow it; --send-ptp sends it."))
	}
	marking := locale.Text("with the Simulate bit")
	if !scenario.Simulate {
		marking = locale.Text("WITHOUT the Simulate bit: relays that listen will act on it")
	}
	const setUp = 20 * time.Millisecond
	scenario.MoveAfter(time.Now().Add(setUp))
	fmt.Fprintln(os.Stderr, locale.Sprintf("Sending %v from %s to %s, %s.",
		scenario.Duration(), scenario.Start().Format(time.RFC3339Nano), strings.Join(c.Interface, locale.Text(" and ")), marking))
	sent, err := scenario.Send(ctx, ports...)
	if err != nil && !errors.Is(err, context.Canceled) {
		return err
	}
	var total int64
	for _, l := range links {
		total += l.sent
	}
	if total == 0 && sent.Frames > 0 {
		return errors.New("nothing was sent, since the link was down")
	}
	fmt.Fprintln(os.Stderr, locale.Sprintf("Sent %d of %d frames, none more than %v late.", total, sent.Frames, sent.MostLate.Round(time.Microsecond)))
	return nil
}

// simulatedLink goes on while its cable is out, since pulling one is part of a trial.
type simulatedLink struct {
	sender *rawsock.Sender
	name   string
	down   bool
	sent   int64
}

func (l *simulatedLink) Send(frames [][]byte) error {
	err := l.sender.Send(frames)
	down := errors.Is(err, rawsock.ErrLinkDown)
	if down && !l.down {
		fmt.Fprintln(os.Stderr, locale.Text("warning:"), locale.Sprintf("%s is down; its frames are lost until it is back", l.name))
	}
	l.down = down
	if down {
		return nil
	}
	l.sent += int64(len(frames))
	return err
}
