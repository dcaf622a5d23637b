package engine

import (
	"slices"
	"time"

	"github.com/svrec/svrec/ebpf"
	"github.com/svrec/svrec/frame"
)

// longestOverlap is more than a reload takes. A frame from before that shows a step of the clock.
const longestOverlap = int64(time.Second)

// overlap leaves out the first frames of a reload's new capture, which the old recorder had taken before it handed over.
type overlap struct {
	until    int64 // the time of the old recorder's last frame; 0 once that is passed
	previous int64
}

func (o *overlap) beyond(frames []frame.Frame) []frame.Frame {
	for o.until != 0 && len(frames) > 0 {
		f := &frames[0]
		if f.Time > o.until || f.Time < max(o.previous, o.until-longestOverlap) {
			o.until = 0
			break
		}
		o.previous = f.Time
		frames = frames[1:]
	}
	return frames
}

// withoutShared takes out of the old capture's totals what the new one has counted too.
func withoutShared(old, opened []ebpf.Stats) []ebpf.Stats {
	for _, shared := range opened {
		if i := slices.IndexFunc(old, func(s ebpf.Stats) bool { return s.Interface == shared.Interface }); i >= 0 {
			old[i].Frames -= min(shared.Frames, old[i].Frames)
		}
	}
	return old
}
