package input

import (
	"slices"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/platform/tcpserve"
)

// commandGap parts the commands, because some devices take all that one read gives for one frame.
const commandGap = 100 * time.Millisecond

// commands are those of a session that wait for their turn.
type commands struct {
	waiting []uint16
	gap     *time.Timer // runs after each command
}

// command sends a command now, or after those before it. Like all here, it needs the session's lock.
func (s *session) command(code uint16) {
	if s.send == nil || slices.Contains(s.waiting, code) {
		return
	}
	s.waiting = append(s.waiting, code)
	if s.gap == nil {
		s.sendNext()
	}
}

func (s *session) sendNext() {
	s.gap = nil
	if s.ended || len(s.waiting) == 0 {
		return
	}
	s.sendNow(s.waiting[0])
	s.waiting = s.waiting[1:]
	s.gap = time.AfterFunc(commandGap, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		tcpserve.Contain(s.handler.Refused, s.sendNext)
	})
}

func (s *session) sendNow(code uint16) {
	if s.send != nil {
		s.send(c37118.NewCommand(s.options.IDCode, code, time.Now()).Append(nil))
	}
}

// askConfig falls back on CFG-2 where CFG-3 is not answered, as by any device of the 2005 edition.
func (s *session) askConfig(now time.Time) {
	if s.options.Config3 && s.requests == 0 && !s.spareConfig3 {
		s.askConfig3()
	} else {
		s.command(c37118.SendConfig2)
	}
	s.requests++
	s.asked = now
}

func (s *session) askConfig3() {
	s.command(c37118.SendConfig3)
	s.awaitsConfig3 = s.send != nil
}
