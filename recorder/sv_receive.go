package recorder

import (
	"bytes"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/sv"
)

// svReceiver takes Sampled Values: it knows their publishers, places each sample in time and hands it to its sources.
type svReceiver struct {
	*schedule
	events  *eventLog
	network *network
	// runDueSteps lets the recorder catch up with the timeline, which makes room for further samples.
	runDueSteps                   func()
	simulation, thinned, discover bool

	publishers    table[*svPublisher, *svSubscription]
	subscriptions []*svSubscription
	templates     templates
	// replaying holds while buffered frames are replayed, so that they do not start learning again.
	replaying bool
	// jumpsDue is when a stream that holds samples may have to be placed without waiting for more.
	jumpsDue timeline.CaptureTime

	// These are reused from frame to frame.
	message sv.Message
	senders []*svPublisher
	tracks  []*timeline.Track
}

// subscribe makes the receiver look for a source's publishers.
func (rx *svReceiver) subscribe(s *source) {
	for _, sub := range s.subscriptions {
		rx.publishers.expect(&sub.match, sub)
		rx.subscriptions = append(rx.subscriptions, sub)
	}
}

// tick moves time on at a frame that brought no sample.
func (rx *svReceiver) tick(arrival timeline.CaptureTime) {
	rx.timeline.Tick(arrival)
	rx.runDueSteps()
}

// take decodes one frame in full. It leaves the frame, and returns false, where a publisher's rate must be learned first.
func (rx *svReceiver) take(f *frame.Frame, payload []byte) bool {
	m := &rx.message
	if err := m.Decode(payload); err != nil {
		rx.tick(arrivalOf(f))
		rx.network.pathOf(f)
		rx.blame(err)
		return true
	}
	streams := rx.resolvePublishers()
	for i, s := range streams {
		if s == nil {
			continue
		}
		s.flush()
		if !rx.replaying && (s.estimate != nil || s.contradictsRate(&m.ASDUs[i], arrivalOf(f))) {
			rx.templates.closeAll()
			if s.estimate == nil {
				s.estimate = &rateEstimate{contradicted: true}
			}
			return false
		}
		s.lastCount = int(m.ASDUs[i].SmpCnt)
		s.lastArrival = arrivalOf(f)
	}
	path := rx.network.pathOf(f)
	for first := 0; first < len(streams); {
		end := first + 1
		for end < len(streams) && streams[end] == streams[first] {
			end++
		}
		rx.takeASDUs(streams[first], f, path, first, end)
		first = end
	}
	return true
}

// resolvePublishers gives the publisher of each ASDU in the present message. One frame may hold several.
func (rx *svReceiver) resolvePublishers() []*svPublisher {
	asdus := rx.message.ASDUs
	streams := rx.senders[:0]
	for i := range asdus {
		if i > 0 && bytes.Equal(asdus[i].SVID, asdus[i-1].SVID) {
			streams = append(streams, streams[i-1])
		} else {
			streams = append(streams, rx.svPublisherOf(&asdus[i]))
		}
	}
	rx.senders = streams
	return streams
}

func (rx *svReceiver) takeASDUs(s *svPublisher, f *frame.Frame, path *path, first, end int) {
	asdus := rx.message.ASDUs[first:end]
	if s == nil || s.timeline == nil {
		rx.tick(arrivalOf(f))
	}
	if s == nil {
		return
	}
	s.noteFrame(rx, asdus)
	if s.timeline == nil {
		s.hear(rx)
		s.smpSynch = asdus[0].SmpSynch
		return
	}
	a := arrival{path: s.pathOn(path)}
	s.pending.alike = true
	for i := range asdus {
		asdu := &asdus[i]
		s.noteForm(rx, asdu)
		a.ASDU = timeline.ASDU{Count: int(asdu.SmpCnt), Arrival: arrivalOf(f), Preceding: i, Following: len(asdus) - 1 - i}
		if !s.freeCounter {
			a.Sync = syncOf(asdu.SmpSynch)
		}
		a.pairs = asdu.Samples
		a.synch = asdu.SmpSynch
		a.grandmaster = asdu.GMIdentity
		if a.Sync != timeline.NoSync && a.Count >= int(s.track.Rate) {
			s.noteMalformed(rx, frame.BadField)
			s.pending.alike = false
			continue
		}
		inPlace := s.place(rx, &a)
		s.pending.alike = s.pending.alike && inPlace
	}
	path.hear(0, rx.timeline.Now)
	switch {
	case !s.sendsIntegers() && !onlyZeros(asdus):
		a.path.template.open = false
	case s.pending.alike && len(asdus) == len(rx.message.ASDUs):
		rx.openTemplate(s, a.path, f, a.n)
	}
	s.arm()
}

// blame charges a malformed frame to the publisher that it names, or else to the only one with its addresses.
func (rx *svReceiver) blame(err error) {
	link := &rx.network.link
	m := &rx.message
	var culprit *svPublisher
	if len(m.ASDUs) > 0 {
		culprit, _ = rx.publishers.find(link, m.APPID, m.Simulate, m.ASDUs[0].SVID)
	}
	for i := 0; culprit == nil && i < min(len(rx.publishers.all), maxUnsubscribed); i++ {
		if s := rx.publishers.all[i]; s.src == link.Src && s.dst == link.Dst && s.appid == m.APPID && !rx.sharesAddress(s) {
			culprit = s
		}
	}
	if culprit != nil {
		culprit.noteMalformed(rx, err)
		return
	}
	rx.network.noteMalformed(err)
}

func (rx *svReceiver) sharesAddress(s *svPublisher) bool {
	if !s.addressShared {
		for _, other := range rx.publishers.all {
			if other != s && other.src == s.src && other.dst == s.dst && other.appid == s.appid {
				s.addressShared = true
				other.addressShared = true
			}
		}
	}
	return s.addressShared
}
