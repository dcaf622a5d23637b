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
		if !r.surveyed && (s.pupil != nil || s.contradictsRate(&m.ASDUs[i], f.Time)) {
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
func (r *Recorder) resolveStreams() []*stream {
	asdus := r.scratch.sv.ASDUs
	streams := r.scratch.streams[:0]
	for i := range asdus {
		if i > 0 && bytes.Equal(asdus[i].SVID, asdus[i-1].SVID) {
			streams = append(streams, streams[i-1])
		} else {
			streams = append(streams, r.streamOf(&asdus[i]))
		}
	}
	r.scratch.streams = streams
	return streams
}

func (r *Recorder) takeASDUs(s *stream, f *frame.Frame, path *path, first, end int) {
	asdus := r.scratch.sv.ASDUs[first:end]
	if s == nil || s.bus == nil {
		r.Tick(f.Time)
	}
	if s == nil {
		return
	}
	s.noteFrame(r, asdus)
	if s.bus == nil {
		s.hear(r)
		s.smpSynch = asdus[0].SmpSynch
		return
	}
	a := arrival{leg: s.legOn(path)}
	s.run.alike = true
	for i := range asdus {
		asdu := &asdus[i]
		a.Sample = timeline.Sample{Count: int(asdu.SmpCnt), Synchronised: asdu.SmpSynch != 0 && !s.freeCounter,
			Arrival: f.Time, Following: len(asdus) - 1 - i}
		a.pairs = asdu.Samples
		a.synch = asdu.SmpSynch
		a.grandmaster = asdu.GMIdentity
		if a.Synchronised && a.Count >= int(s.track.Rate) {
			s.noteMalformed(r, frame.BadField)
			s.run.alike = false
		} else if !s.place(r, &a) {
			s.run.alike = false
		}
	}
	path.hear(0, r.bus.Front)
	if s.run.alike && len(asdus) == len(r.scratch.sv.ASDUs) {
		r.openLane(s, a.leg, f, a.n)
	}
	s.arm()
}

// blame charges a malformed frame to the publisher that it names, or else to the only one with its addresses.
func (r *Recorder) blame(err error) {
	link := &r.scratch.link
	m := &r.scratch.sv
	var culprit *stream
	if len(m.ASDUs) > 0 {
		culprit, _ = r.streams.find(link, m.APPID, m.Simulate, m.ASDUs[0].SVID)
	}
	for i := 0; culprit == nil && i < min(len(r.streams.all), maxStrangers); i++ {
		if s := r.streams.all[i]; s.src == link.Src && s.dst == link.Dst && s.appid == m.APPID && !r.sharesAddress(s) {
			culprit = s
		}
	}
	if culprit != nil {
		culprit.noteMalformed(r, err)
		return
	}
	r.network.malformedReason = r.countMalformed(err)
	r.network.malformed.add(1, r.bus.Front)
}

func (r *Recorder) sharesAddress(s *stream) bool {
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
