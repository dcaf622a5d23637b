// Package publisher sends a device's signals by GOOSE.
package publisher

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/model"
	"github.com/svrec/svrec/internal/platform/tcpserve"
)

const (
	// maxWaiting frames may queue while a port stalls. Past that the oldest go, so the present state is always sent.
	maxWaiting = 64
	// lifeInPeriods lets a subscriber miss one message and get the next one late.
	lifeInPeriods = 3
)

// Port is one way out.
type Port struct {
	Address frame.MAC
	Send    func(frame []byte) error
	// OnChange hears when sending starts to fail, and gets nil when it works again.
	OnChange func(error)
}

// Stats are a publisher's counters.
type Stats struct{ Frames, Failures atomic.Uint64 }

// Publisher runs a GOOSE control block.
type Publisher struct {
	Stats Stats

	control *model.GooseControl
	members []string
	ports   []Port
	queues  []chan []byte // one for each port, so that a stalled one does not hold the others
	prp     bool
	link    frame.Link
	message goose.Message

	states  chan state
	stop    chan struct{}
	running sync.WaitGroup
}

type state struct {
	values []data.Value
	since  data.UTCTime
}

// Start publishes the image's GOOSE data set until Close. With prp, the two ports are LAN A and LAN B.
// A panic, after which the Publisher must be closed, is told to crashed.
func Start(image *model.Image, ports []Port, prp bool, crashed func(error)) *Publisher {
	d := image.Device
	control := image.Device.Goose
	set := d.DataSet(model.DataSet{Name: control.DataSet}.Item())
	p := &Publisher{
		control: control, ports: ports, prp: prp,
		link: frame.Link{Dst: control.Destination, EtherType: frame.TypeGOOSE, Tagged: true, VLAN: control.VLAN, Priority: control.Priority},
		message: goose.Message{
			APPID: control.APPID, GoCBRef: []byte(d.Reference(control.Item())), DatSet: []byte(d.Reference(set.Item())),
			GoID: []byte(control.ID), ConfRev: control.ConfRev, TimeAllowedToLive: lifeInPeriods * control.MaxMS,
		},
		states: make(chan state, maxWaiting), stop: make(chan struct{}),
	}
	for _, member := range set.Members {
		p.members = append(p.members, member.Item())
	}
	for _, port := range ports {
		queue := make(chan []byte, maxWaiting)
		p.queues = append(p.queues, queue)
		p.running.Go(func() { tcpserve.Contain(crashed, func() { p.drain(queue, port) }) })
	}
	image.Observe(p.observe)
	p.running.Go(func() { tcpserve.Contain(crashed, p.run) })
	return p
}

// Close stops sending. Subscribers find the last message out of date.
func (p *Publisher) Close() {
	close(p.stop)
	p.running.Wait()
}

func (p *Publisher) observe(view model.View, changes model.Changes) {
	if changes != nil && !slices.ContainsFunc(p.members, func(item string) bool { return changes[item] != nil }) {
		return
	}
	s := state{since: view.Changed}
	for _, item := range p.members {
		s.values = append(s.values, view.Read(item))
	}
	push(p.states, s)
}

// push never waits: a full queue loses its oldest item.
func push[T any](queue chan T, item T) {
	for {
		select {
		case queue <- item:
			return
		default:
		}
		select {
		case <-queue:
		default:
		}
	}
}

func (p *Publisher) run() {
	p.adopt(<-p.states)
	for {
		p.send()
		select {
		case s := <-p.states:
			p.adopt(s)
		case <-time.After(pause(p.control, p.message.SqNum)):
			p.message.SqNum = next(p.message.SqNum)
		case <-p.stop:
			return
		}
	}
}

// pause is the time from a message to its repetition: the least one twice, then doubling up to the greatest.
func pause(control *model.GooseControl, sqNum uint32) time.Duration {
	const enoughDoublings = 20
	doublings := min(max(sqNum, 1)-1, enoughDoublings)
	return time.Duration(min(uint64(control.MinMS)<<doublings, uint64(control.MaxMS))) * time.Millisecond
}

// next rolls over to 1, since 0 has a meaning of its own.
func next(counter uint32) uint32 { return counter%math.MaxUint32 + 1 }

func (p *Publisher) adopt(s state) {
	p.message.StNum = next(p.message.StNum)
	p.message.SqNum = 0
	p.message.T = frame.UTCTime(s.since)
	p.message.Data = goose.Raw(goose.TypeArray, data.EncodeAll(s.values))
}

func (p *Publisher) send() {
	payload := p.message.Append(nil)
	for i, port := range p.ports {
		p.link.Src = port.Address
		if p.prp {
			// Duplicates are known by source address and sequence number.
			p.link.Src = p.ports[0].Address
			p.link.Protocol = frame.PRP
			p.link.LAN = []frame.LAN{frame.LANA, frame.LANB}[i]
		}
		push(p.queues[i], p.link.Append(nil, payload))
	}
	p.link.Sequence++
}

func (p *Publisher) drain(queue <-chan []byte, port Port) {
	for failing := false; ; {
		var err error
		select {
		case b := <-queue:
			err = port.Send(b)
		case <-p.stop:
			return
		}
		if err != nil {
			p.Stats.Failures.Add(1)
		} else {
			p.Stats.Frames.Add(1)
		}
		if failing != (err != nil) {
			failing = err != nil
			port.OnChange(err)
		}
	}
}
