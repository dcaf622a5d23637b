package service

import (
	"cmp"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/redundancy"
)

// maxProblemsShown is how many problems one alarm lists. The rest are counted.
const maxProblemsShown = 5

// problemsByCheck gathers what is wrong, under the name of the check that it fails.
type problemsByCheck map[string][]problem

func (p problemsByCheck) add(check string, m message.Message, about subject) {
	p[check] = append(p[check], problem{m, about})
}

func busProblems(ports []api.Port, bus recorder.Snapshot) problemsByCheck {
	found := problemsByCheck{}
	for _, port := range ports {
		if port.Disabled {
			found.add("links", message.New("alarm_port_disabled", port.Name), subject{name: port.Name})
		} else if !port.Up {
			found.add("links", message.New("alarm_no_link", port.Name), subject{name: port.Name})
		}
	}
	for _, path := range bus.Paths {
		if !path.Up && path.Frames > 0 {
			found.add("links", message.New("alarm_no_frames", path.Name), subject{name: path.Name})
		}
	}
	heard := hearingOf(bus.Streams)
	for _, source := range bus.Sources {
		found.checkSource(source, heard)
	}
	for _, equipment := range bus.Equipment {
		found.checkConditions(equipment)
	}
	for _, publisher := range bus.Goose {
		if publisher.Expected && !publisher.Present {
			found.add("publishers", message.New("alarm_goose_silent", publisher.GoCB), subject{gocb: publisher.GoCB})
		}
	}
	found.checkGoose(bus)
	for _, discrete := range bus.Discretes {
		if !discrete.Valid {
			found.add("discretes", message.New("alarm_discrete_invalid", discrete.Name), subject{equipment: discrete.Equipment, name: discrete.Name})
		}
	}
	if bus.Clock.TimeQuality > worstGoodTime {
		evidence := cmp.Or(bus.Clock.Message, message.Text(bus.Clock.Reason))
		found.add("clock", message.New("alarm_time_uncertain", evidence), subject{})
	}
	return found
}

// hearing tells by svID whether a publisher is present, and when its last frame came.
type hearing struct {
	present  map[string]bool
	lastSeen map[string]time.Time
	latest   time.Time
}

func hearingOf(streams []recorder.StreamState) hearing {
	h := hearing{present: map[string]bool{}, lastSeen: map[string]time.Time{}}
	for _, stream := range streams {
		h.present[stream.SVID] = h.present[stream.SVID] || stream.Present
		if stream.LastSeen.After(h.lastSeen[stream.SVID]) {
			h.lastSeen[stream.SVID] = stream.LastSeen
		}
		if stream.LastSeen.After(h.latest) {
			h.latest = stream.LastSeen
		}
	}
	return h
}

// silent does not wait for a stream to count as absent, which it does only a while after its samples were missed.
// An alarm raised in that while would give the failure another name.
func (h hearing) silent(publisher *recorder.PublisherState) bool {
	present, listed := h.present[publisher.SVID]
	stopped := publisher.Fault == string(redundancy.Continuity) && h.latest.Sub(h.lastSeen[publisher.SVID]) > recorder.DefaultMaxDelay
	return listed && (!present || stopped)
}

func (p problemsByCheck) checkSource(source recorder.SourceState, heard hearing) {
	if source.Failed {
		p.add("sources", message.New("alarm_source_failed", source.Name), subject{source: source.Name})
	}
	// A frozen publisher disagrees with the other, and its own alarm says which of them is wrong.
	frozen := string(redundancy.Frozen)
	if source.Diverged && source.Primary.Fault != frozen && (source.Backup == nil || source.Backup.Fault != frozen) {
		p.add("publishers", message.New("alarm_publishers_disagree", source.Name), subject{source: source.Name})
	}
	switch source.Stuck {
	case recorder.StuckFrozen:
		p.add("sources", message.New("alarm_values_frozen", source.Name), subject{source: source.Name})
	case recorder.StuckZero: // some units send exact zeros for a dead line
		p.add("publishers", message.New("alarm_values_zero", source.Name), subject{source: source.Name})
	}
	if source.DisagreeingNeutrals != "" {
		p.add("publishers", message.New("alarm_neutral_disagrees", source.Name, source.DisagreeingNeutrals), subject{source: source.Name})
	}
	for _, publisher := range []*recorder.PublisherState{&source.Primary, source.Backup} {
		if publisher != nil && publisher.Fault != "" && !source.Failed {
			failed := criterion(redundancy.Reason(publisher.Fault))
			if heard.silent(publisher) {
				failed = message.New("criterion_silent")
			}
			p.add("publishers", message.New("alarm_publisher_fails", publisher.SVID, source.Name, failed), subject{source: source.Name, name: publisher.SVID, criterion: failed.Code()})
		}
	}
}

func (p problemsByCheck) checkConditions(equipment recorder.EquipmentState) {
	var unjudged []string
	for _, condition := range equipment.Conditions {
		if condition.Unjudged {
			unjudged = append(unjudged, condition.Name)
		}
		if condition.Chatters {
			p.add("publishers", message.New("alarm_condition_chatters", equipment.Name, condition.Name), subject{equipment: equipment.Name, name: condition.Name})
		}
	}
	if len(unjudged) > 0 {
		p.add("sources", message.New("alarm_condition_unjudged", equipment.Name, strings.Join(unjudged, ", ")), subject{equipment: equipment.Name})
	}
}

func criterion(fault redundancy.Reason) message.Message {
	switch fault {
	case redundancy.Continuity:
		return message.New("criterion_continuity")
	case redundancy.Test:
		return message.New("criterion_test")
	case redundancy.Validity:
		return message.New("criterion_validity")
	case redundancy.Frozen:
		return message.New("criterion_frozen")
	case redundancy.Sync:
		return message.New("criterion_sync")
	default:
		return message.Text(string(fault))
	}
}

// summarise gives one message for each check that fails.
func (p problemsByCheck) summarise() map[string]message.Message {
	summary := map[string]message.Message{}
	for check, found := range p {
		var problems []message.Message
		for _, each := range found {
			problems = append(problems, each.Message)
		}
		if hidden := len(problems) - maxProblemsShown; hidden > 0 {
			problems = append(problems[:maxProblemsShown], message.New("alarm_more", hidden))
		}
		summary[check] = message.Join(problems...)
	}
	return summary
}
