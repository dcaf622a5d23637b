package evidence

import (
	"time"

	"github.com/svrec/svrec/frame"
)

// quietEnd is how long past its end a window waits on a bus that has fallen silent.
const quietEnd = 500 * time.Millisecond

func (k *Keeper) run() {
	defer close(k.done)
	folder := folder{k.settings.Dir, int64(k.settings.MaxSize)}
	if err := folder.prepare(); err != nil {
		k.log.Error("raw frames cannot be kept", "error", err)
	}
	for {
		k.mutex.Lock()
		windows := k.windows
		closing := k.closing
		k.mutex.Unlock()
		switch {
		case len(windows) > 0:
			k.export(windows[0], folder)
		case closing:
			return
		default:
			<-k.wake
		}
	}
}

// export writes the first window, following the ring until the window ends, and takes it off the list.
func (k *Keeper) export(w *window, into folder) {
	out := output{folder: into, log: k.log, ports: k.ports, label: w.label, comment: w.comment}
	defer out.finish()
	k.mutex.Lock()
	at, whole := k.ring.seek(w.from)
	k.mutex.Unlock()
	if !whole {
		out.lacks("evidence.buffer is too small to hold the frames from before the event")
	}
	var entries []byte
	var frames []frame.Frame
	for {
		var overtaken bool
		k.mutex.Lock()
		entries, overtaken = k.ring.read(&at, entries)
		quiet := w.records == 0 && time.Since(k.addedAt) > k.settings.Post+quietEnd
		ended := len(entries) == 0 && (k.closing || quiet)
		frames = frames[:0]
		for age, f := range framesOf(entries) {
			ended = w.records == 0 && age > w.to
			if ended {
				break
			}
			if age >= w.from {
				frames = append(frames, f)
			}
		}
		if ended {
			k.windows = k.windows[1:]
		}
		k.mutex.Unlock()

		if overtaken {
			out.lacks("the disk was too slow, and evidence.buffer too small to make up for it")
		}
		out.write(frames)
		if ended {
			return
		}
		if len(entries) == 0 {
			select {
			case <-k.wake:
			case <-time.After(quietEnd):
			}
		}
	}
}
