package evidence

import (
	"errors"
	"log/slog"
	"os"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/wire/pcap"
)

// frameOverhead is a little more than pcapng adds to a frame.
const frameOverhead = 36

// output turns one window's frames into a file, or into several where they would take over a quarter of the folder.
type output struct {
	folder         folder
	log            *slog.Logger
	ports          func() []string
	label, comment string

	file      *os.File
	writer    *pcap.Writer
	portCount int
	name      string
	size      int64
	missing   string // why the file lacks frames
	failed    bool   // the rest of the window is given up
}

func (o *output) lacks(why string) { o.missing = why }

func (o *output) write(frames []frame.Frame) {
	for _, f := range frames {
		// A port that appeared since the file began needs a new file to describe it.
		if o.file != nil && (o.size > o.folder.quota/4 || int(f.Port) >= o.portCount) {
			o.finish()
		}
		if o.failed || len(f.Data) == 0 {
			continue
		}
		var err error
		if o.file == nil {
			err = o.begin(f)
		}
		if err == nil {
			err = o.writer.Write(f)
		}
		if err != nil {
			o.fail(err)
		}
		o.size += int64(len(f.Data) + frameOverhead)
	}
}

func (o *output) begin(first frame.Frame) (err error) {
	o.name = time.Unix(0, first.Time).UTC().Format(stampLayout) + "-" + o.label
	o.size = 0
	o.file, err = o.folder.create(o.name)
	if err != nil {
		return err
	}
	ports := o.ports()
	o.portCount = max(len(ports), int(first.Port)+1)
	names := make([]string, o.portCount)
	copy(names, ports)
	o.writer = pcap.NewNGWriter(o.file, names, "svrec: "+o.comment)
	return nil
}

func (o *output) fail(err error) {
	o.failed = true
	o.lacks("writing failed")
	o.log.Error("raw frames could not be kept", "for", o.comment, "error", err)
}

// finish publishes the open file. After a failure, what reached the disk is published as incomplete.
func (o *output) finish() {
	if o.file == nil {
		return
	}
	if err := errors.Join(o.writer.Flush(), durable.Close(o.file)); err != nil && !o.failed {
		o.fail(err)
	}
	path, err := o.folder.publish(o.name, o.missing == "")
	switch {
	case err != nil:
		o.fail(err)
	case o.missing != "":
		o.log.Warn("kept raw frames, but not all", "file", path, "for", o.comment, "cause", o.missing)
	default:
		o.log.Info("kept raw frames", "file", path, "for", o.comment)
	}
	o.file = nil
	o.missing = ""
}
