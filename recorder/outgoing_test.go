package recorder_test

import (
	"testing"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/recorder"
)

func TestTheHostsOwnFramesKeepNoDeadPathAlive(t *testing.T) {
	for _, network := range []string{"prp", "hsr", "mirror"} {
		parallel(t, network, func(t *testing.T) {
			s := scenario(t, `
network: %s
steps: [{duration: 400ms}, {duration: 600ms, lans: {B: cut}}]`, network)
			// A bridge sends out of port 1 whatever came in at port 0.
			var frames []frame.Frame
			for _, f := range s.Frames() {
				frames = append(frames, f)
				if f.Port == 0 {
					frames = append(frames, frame.Frame{Data: f.Data, Time: f.Time, Port: 1, Outgoing: true})
				}
			}
			r := trial{feed(t, everything(line("MU01")), frames), s}
			r.whole(t, r.only(t), "line1", "MU01")
			events := r.of(recorder.PathFailed, recorder.PathRestored, recorder.WrongLAN)
			if len(events) != 1 || events[0].Kind != recorder.PathFailed || events[0].Path != "port 1" {
				t.Errorf("events:%s", r.told())
			}
			if paths := r.state.Paths; len(paths) != 2 || !paths[0].Up || paths[1].Up || paths[1].Lost < 2400 {
				t.Errorf("paths %+v", paths)
			}
		})
	}
}

func TestALocalPublisherIsRecordedAndIsNoPath(t *testing.T) {
	s := scenario(t, `{network: prp, steps: [{duration: 500ms}]}`)
	frames := s.Frames()
	for i := range frames {
		frames[i].Outgoing = true
	}
	r := trial{feed(t, everything(line("MU01")), frames), s}
	r.whole(t, r.only(t), "line1", "MU01")
	if len(r.state.Paths)+len(r.state.Nodes) > 0 || r.state.Frames != uint64(len(frames)) {
		t.Errorf("%d of %d frames, on the paths %+v, from the nodes %+v", r.state.Frames, len(frames), r.state.Paths, r.state.Nodes)
	}
}
