package recorder

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
	"github.com/svrec/svrec/trigger"
)

const (
	maxDiscovered = 2048
	// fewestDiscovered is the samples that make a stream, as against a stray or corrupt frame.
	fewestDiscovered = 4
)

// discover makes a stream a source and an equipment of its own.
func (r *Recorder) discover(s *svPublisher, rate timeline.Rate) {
	if len(r.sv.subscriptionsFor(&s.identity)) == 0 {
		added := r.addDiscovered(s.identity, rate, s.channels, s.floats)
		if !added {
			return
		}
	}
	s.subscribe(r.sv.subscriptionsFor(&s.identity))
	if s.unsubscribed {
		s.unsubscribed = false
		r.sv.publishers.unsubscribed--
	}
	if name := s.subscriptions[0].source.config.Name; name != s.id && s.id != "" {
		s.problems.set(SecondSender, true)
	}
}

func (r *Recorder) addDiscovered(who identity, rate timeline.Rate, channels int, floats bool) bool {
	if who.simulated && !r.sv.simulation || channels > redundancy.MaxChannels || len(r.station.sources) >= maxDiscovered+r.configuredSources {
		return false
	}
	name := cmp.Or(who.id, fmt.Sprintf("APPID 0x%04X", who.appid))
	for base, copies := name, 2; r.station.sourceNamed[name] != nil; copies++ {
		name = base + " #" + strconv.Itoa(copies)
	}
	config := Source{Name: name, Rate: int(rate), AcceptLocalSync: true, Channels: lightEdition(),
		Primary: Publisher{Match: Match{ID: who.id, APPID: &who.appid, Dst: &who.dst, Src: &who.src}}}
	known := channels == len(config.Channels)
	if !known {
		// Nothing on the wire says what the channels of another set are, so they are kept as plain numbers.
		config.Channels = make([]Channel, channels)
		for i := range config.Channels {
			config.Channels[i] = Channel{Quantity: Other, Name: "ch" + strconv.Itoa(i+1), Scale: plainScale(floats)}
		}
	}
	s, err := r.station.addSource(config, func(Channel) bool { return true })
	if err != nil {
		return false
	}
	r.sv.subscribe(s)
	if !known {
		s.subscriptions[0].rescale = func(scale float64) { r.rescale(s, scale) }
		r.station.watchChannels(s)
		return true
	}
	points := []Point{{Source: name}}
	e, err := r.station.newEquipment(Equipment{Name: name, Voltage: Input{Points: points}, Current: Input{Points: points},
		Conditions: []trigger.Condition{{Name: "dU>"}, {Name: "dI>"}}})
	if err == nil {
		r.station.equipment = append(r.station.equipment, e)
	}
	return true
}

// recall takes over what another Recorder has learned of the same bus.
func (r *Recorder) recall(prior *Snapshot) {
	for _, s := range prior.Streams {
		dst, _ := frame.ParseMAC(s.Dst)
		src, _ := frame.ParseMAC(s.Src)
		who := identity{s.SVID, dst, src, s.APPID, s.VLAN, s.Simulated, s.ConfRev}
		if s.Rate == 0 || s.Samples < fewestDiscovered {
			continue
		}
		subscriptions := r.sv.subscriptionsFor(&who)
		if len(subscriptions) == 0 && r.sv.discover {
			r.addDiscovered(who, timeline.Rate(s.Rate), s.Channels, false)
		}
		for _, sub := range subscriptions {
			if !sub.source.rateKnown {
				sub.source.rate = timeline.Rate(s.Rate)
				sub.source.rateKnown = true
			}
		}
	}
	for _, was := range prior.Discretes {
		i := slices.IndexFunc(r.goose.discretes, func(d *discrete) bool { return d.config.Name == was.Name && d.config.Equipment == was.Equipment })
		if i >= 0 {
			r.goose.discretes[i].recall(was)
		}
	}
	if prior.handover != nil {
		r.takeOver(prior.handover)
		r.earlier = new(*prior)
		r.earlier.handover = nil
	}
	r.RestoreDataSets(prior.DataSets)
	for _, was := range prior.Equipment {
		for quantity, reading := range map[Quantity]*Reading{Voltage: was.Voltage, Current: was.Current} {
			if reading != nil && reading.Manual {
				_ = r.Select(was.Name, quantity, reading.Source) // the new configuration may lack that choice
			}
		}
	}
}
