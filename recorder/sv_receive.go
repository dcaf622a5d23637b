package recorder

import (
	"bytes"
	"errors"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/recorder/internal/timeline"
)

// take decodes one frame in full. It returns false where the frame began a survey, which must hold it.
func (r *Recorder) take(f *frame.Frame) bool {
	r.now = f.Time
	link := &r.scratch.link
	payload, err := link.Decode(f.Data)
	if err == nil && link.EtherType == frame.TypeSV {
		return r.takeSV(f, payload)
	}
	r.Tick(f.Time)
	if err != nil {
		*link = frame.Link{}
	}
	path := r.pathOf(f)
	switch link.EtherType {
	case frame.TypeGOOSE:
		err = r.takeGoose(payload, f.Time)
	case frame.TypePTP:
		err = r.clock.Observe(payload, f.Time)
	case frame.TypeSupervision:
		err = r.takeSupervision(payload, path)
	}
	r.countMalformed(err)
	return true
}

func (r *Recorder) countMalformed(err error) (reason string) {
	if err == nil {
		return ""
	}
	reason = reasonOf(err)
	r.malformed[reason]++
	return reason
}

func reasonOf(err error) string {
	malformed, _ := errors.AsType[frame.Malformed](err)
	return string(malformed)
}

func (r *Recorder) takeSV(f *frame.Frame, payload []byte) bool {
	m := &r.scratch.sv
	if err := m.Decode(payload); err != nil {
		r.Tick(f.Time)
		r.pathOf(f)
		r.blame(err)
		return true
	}
	streams := r.resolveStreams()
	for i, s := range streams {
		if s == nil {
			continue
		}
		s.flush()
		if !r.surveyed && (s.estimate != nil || s.contradictsRate(&m.ASDUs[i], f.Time)) {
			r.beginSurvey(s)
			return false
		}
		s.lastCount = int(m.ASDUs[i].SmpCnt)
		s.lastArrival = f.Time
	}
	path := r.pathOf(f)
	for first := 0; first < len(streams); {
		end := first + 1
		for end < len(streams) && streams[end] == streams[first] {
			end++
		}
		r.takeASDUs(streams[first], f, path, first, end)
		first = end
	}
	return true
}

// resolveStreams gives the publisher of each ASDU in the scratch message. One frame may hold several.
func (r *Recorder) resolveStreams() []*svPublisher {
	asdus := r.scratch.sv.ASDUs
	streams := r.scratch.streams[:0]
	for i := range asdus {
		if i > 0 && bytes.Equal(asdus[i].SVID, asdus[i-1].SVID) {
			streams = append(streams, streams[i-1])
		} else {
			streams = append(streams, r.svPublisherOf(&asdus[i]))
		}
	}
	r.scratch.streams = streams
	return streams
}

func (r *Recorder) takeASDUs(s *svPublisher, f *frame.Frame, path *path, first, end int) {
	asdus := r.scratch.sv.ASDUs[first:end]
	if s == nil || s.timeline == nil {
		r.Tick(f.Time)
	}
	if s == nil {
		return
	}
	s.noteFrame(r, asdus)
	if s.timeline == nil {
		s.hear(r)
		s.smpSynch = asdus[0].SmpSynch
		return
	}
	a := arrival{path: s.pathOn(path)}
	s.pending.alike = true
	for i := range asdus {
		asdu := &asdus[i]
		a.ASDU = timeline.ASDU{Count: int(asdu.SmpCnt), Synchronised: asdu.SmpSynch != 0 && !s.freeCounter,
			Arrival: f.Time, Following: len(asdus) - 1 - i}
		a.pairs = asdu.Samples
		a.synch = asdu.SmpSynch
		a.grandmaster = asdu.GMIdentity
		if a.Synchronised && a.Count >= int(s.track.Rate) {
			s.noteMalformed(r, frame.BadField)
			s.pending.alike = false
		} else if !s.place(r, &a) {
			s.pending.alike = false
		}
	}
	path.hear(0, r.timeline.Now)
	if s.pending.alike && len(asdus) == len(r.scratch.sv.ASDUs) {
		r.openTemplate(s, a.path, f, a.n)
	}
	s.arm()
}

// blame charges a malformed frame to the publisher that it names, or else to the only one with its addresses.
func (r *Recorder) blame(err error) {
	link := &r.scratch.link
	m := &r.scratch.sv
	var culprit *svPublisher
	if len(m.ASDUs) > 0 {
		culprit, _ = r.streams.find(link, m.APPID, m.Simulate, m.ASDUs[0].SVID)
	}
	for i := 0; culprit == nil && i < min(len(r.streams.all), maxUnsubscribed); i++ {
		if s := r.streams.all[i]; s.src == link.Src && s.dst == link.Dst && s.appid == m.APPID && !r.sharesAddress(s) {
			culprit = s
		}
	}
	if culprit != nil {
		culprit.noteMalformed(r, err)
		return
	}
	r.network.malformedReason = r.countMalformed(err)
	r.network.malformed.add(1, r.timeline.Now)
}

func (r *Recorder) sharesAddress(s *svPublisher) bool {
	if !s.addressShared {
		for _, other := range r.streams.all {
			if other != s && other.src == s.src && other.dst == s.dst && other.appid == s.appid {
				s.addressShared = true
				other.addressShared = true
			}
		}
	}
	return s.addressShared
}
