package commission

import (
	"slices"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

// lockedClass is the clockClass of a grandmaster that follows its primary reference.
const lockedClass = 6

// checkNetwork looks at the LANs and the grandmaster.
func (s subject) checkNetwork() {
	outcome := s.bus.Outcome
	for _, e := range outcome.Events {
		if e.Kind == recorder.WrongLAN {
			s.fail("lan", "", message.Join(message.Text(e.Path), e.Message))
		}
	}
	// A capture of one LAN shows every node only once.
	onBoth := func(node recorder.NodeState) bool { return len(node.Frames) > 1 }
	if slices.ContainsFunc(outcome.Nodes, onBoth) {
		for _, node := range outcome.Nodes {
			if !onBoth(node) {
				s.note(Warning, "lan", "", message.New("check_one_lan", node.MAC))
			}
		}
	}
	if clock := outcome.Clock; clock.Grandmaster != "" && clock.Class > lockedClass {
		s.note(Warning, "sync", "", message.New("check_grandmaster_free", clock.Grandmaster, int(clock.Class)))
	}
}
