package output

import (
	"errors"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/modify"
	"github.com/svrec/svrec/message"
)

const (
	queueFrames  = 4096
	queueBytes   = 32 << 20
	changeNotice = time.Minute // of the flag for a changed configuration
	repeatConfig = time.Minute // for a receiver that cannot ask
	retryConfig  = 20 * time.Millisecond
)

var errSlow = message.New("pdc_receiver_slow").Err()

// item is a data frame with its configuration, or else a command to answer.
type item struct {
	frame  []byte
	config *c37118.Config
	code   uint16
}

// receiver has its own queue and goroutine, so that it delays nobody.
type receiver struct {
	output    *Output
	address   string
	since     time.Time
	unasked   bool
	write     func([]byte) error
	hangUp    func()
	queue     chan item
	queued    atomic.Int64
	streaming atomic.Bool
	frames    atomic.Uint64
	once      sync.Once
	done      chan struct{}
	reason    error

	// These belong to run.
	kind       c37118.Kind    // of configuration frame that it reads
	config     *c37118.Config // the one that it has
	configSent time.Time
	flagUntil  time.Time
	floats     *modify.Stage // set while its kind of configuration frame cannot describe the stream
}

func (o *Output) newReceiver(address string, write func([]byte) error, hangUp func()) *receiver {
	return &receiver{
		output: o, address: address, since: time.Now(), write: write, hangUp: hangUp,
		queue: make(chan item, queueFrames), done: make(chan struct{}), kind: c37118.Config2,
	}
}

func (r *receiver) end(reason error) {
	r.once.Do(func() {
		r.reason = reason
		r.streaming.Store(false)
		close(r.done)
		r.hangUp()
	})
}

func (r *receiver) enqueue(next item) {
	if r.queued.Load() < queueBytes {
		select {
		case r.queue <- next:
			r.queued.Add(int64(len(next.frame)))
			return
		default:
		}
	}
	if !r.unasked { // which could not come back
		r.end(errSlow)
	}
}

// readCommands returns why the receiver is dropped, or nil when the connection has ended.
func (r *receiver) readCommands(conn io.Reader) error {
	splitter := c37118.Splitter{IDCode: r.output.options.IDCode}
	buffer := make([]byte, 512)
	for damage := 0; damage <= maxDamage; {
		frame, err := splitter.Next()
		switch {
		case err == nil:
			if code, ok := r.output.command(frame, r.address); ok {
				r.obey(code)
			}
		case errors.Is(err, c37118.ErrIncomplete):
			n, err := conn.Read(buffer)
			if err != nil {
				return nil //nolint:nilerr // the receiver has left
			}
			splitter.Feed(buffer[:n])
		default:
			damage++
		}
	}
	return message.New("pdc_receiver_not_c37118").Err()
}

func (r *receiver) obey(code uint16) {
	switch code {
	case c37118.Start, c37118.Stop:
		r.streaming.Store(code == c37118.Start)
	case c37118.SendHeader, c37118.SendConfig1, c37118.SendConfig2, c37118.SendConfig3:
		r.enqueue(item{code: code})
	}
}

func (r *receiver) run() {
	for {
		select {
		case <-r.done:
			return
		case next := <-r.queue:
			r.queued.Add(-int64(len(next.frame)))
			if err := r.handle(next); err != nil {
				r.fail(err)
			}
		}
	}
}

func (r *receiver) fail(err error) {
	switch {
	case r.unasked:
		r.output.report(Refused, r.address, err) // the route may come back
	case errors.Is(err, os.ErrDeadlineExceeded):
		r.end(errSlow)
	case errors.Is(err, syscall.EPIPE), errors.Is(err, syscall.ECONNRESET):
		r.end(nil)
	default:
		r.end(err)
	}
}

func (r *receiver) handle(next item) error {
	switch next.code {
	case c37118.SendHeader:
		frame := r.envelope(c37118.Header)
		frame.Body = []byte(r.output.options.Encoding.Encode(r.output.options.Header))
		return r.write(frame.Append(nil))
	case c37118.SendConfig1:
		return r.answer(c37118.Config1)
	case c37118.SendConfig2:
		return r.answer(c37118.Config2)
	case c37118.SendConfig3:
		return r.answer(c37118.Config3)
	}
	return r.sendData(next)
}

// answer sends the configuration, as soon as there is one.
func (r *receiver) answer(kind c37118.Kind) error {
	for {
		if config := r.output.options.Config(); config != nil {
			if kind == c37118.Config3 && r.output.options.Version == c37118.Version2005 && !config.NeedsConfig3() {
				return nil
			}
			if kind != c37118.Config1 {
				r.kind = kind
				r.flagUntil = time.Time{}
			}
			return r.sendConfig(kind, config)
		}
		select {
		case <-r.done:
			return nil
		case <-time.After(retryConfig):
		}
	}
}

// floatsFor returns what turns scaled values into plain floats, where a kind of frame cannot state their scales.
func (r *receiver) floatsFor(kind c37118.Kind, config *c37118.Config) *modify.Stage {
	forwards := r.output.options.Forwards
	if kind == c37118.Config3 || forwards == nil || !forwards() || !config.NeedsConfig3() {
		return nil
	}
	return modify.NewStage(config, modify.Rules{})
}

func (r *receiver) sendConfig(kind c37118.Kind, config *c37118.Config) error {
	described := config
	if floats := r.floatsFor(kind, config); floats != nil {
		described = floats.Config
	}
	if described.Size() > c37118.MaxBody {
		return message.New("pdc_needs_config3").Err()
	}
	kinds := []c37118.Kind{kind}
	if r.unasked && described.NeedsConfig3() {
		kinds = append(kinds, c37118.Config3) // it cannot ask for the scales of integer analogs
	}
	for _, kind := range kinds {
		if err := r.writeConfig(kind, described); err != nil {
			return err
		}
	}
	r.floats = r.floatsFor(r.kind, config)
	r.config = config
	r.configSent = time.Now()
	return nil
}

func (r *receiver) writeConfig(kind c37118.Kind, config *c37118.Config) error {
	frames, err := config.FramesIn(r.envelope(kind), r.output.options.Encoding)
	if err != nil {
		r.output.report(Refused, r.address, err)
		frames, err = config.Frames(r.envelope(c37118.Config3))
		if err != nil {
			return err
		}
	}
	for _, frame := range frames {
		if err := r.write(frame.Append(nil)); err != nil {
			return err
		}
	}
	return nil
}

// sendData puts a new configuration ahead of the first frame that needs it. For receivers that take only what they
// asked for, it also raises STAT's flag until they ask.
func (r *receiver) sendData(next item) error {
	if !r.streaming.Load() {
		return nil
	}
	if r.config == nil && !r.unasked && r.floatsFor(r.kind, next.config) == nil {
		r.config = next.config // it knows the configuration from an earlier connection
	}
	if r.config != next.config || r.unasked && time.Since(r.configSent) >= repeatConfig {
		if err := r.sendConfig(r.kind, next.config); err != nil {
			return err
		}
		if !r.unasked {
			r.flagUntil = time.Now().Add(changeNotice)
		}
	}
	described := next.config
	if r.floats != nil {
		frame, err := c37118.Parse(next.frame)
		if err != nil {
			return err
		}
		frame.Body = r.floats.Apply(c37118.Sample{Body: frame.Body}).Body
		next.frame = frame.Append(nil)
		described = r.floats.Config
	}
	if time.Now().Before(r.flagUntil) {
		frame, err := c37118.Parse(next.frame)
		if err != nil {
			return err
		}
		frame.Body = withStat(frame.Body, described, c37118.ConfigChange, 0)
		next.frame = frame.Append(nil)
	}
	r.frames.Add(1)
	return r.write(next.frame)
}

func (r *receiver) envelope(kind c37118.Kind) c37118.Frame {
	o := &r.output.options
	return c37118.Frame{Kind: kind, Version: o.Version, IDCode: o.IDCode, SOC: uint32(time.Now().Unix())}
}
