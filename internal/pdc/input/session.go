package input

import (
	"cmp"
	"errors"
	"net/netip"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/message"
)

const (
	askAgainAfter = time.Second
	offGridPause  = 10 * time.Second // between requests for the configuration, while timestamps do not fit it
	maxSkips      = 3                // frames in a row that each skip an instant, before the rate is doubted
	maxHeld       = 1 << 20          // bytes of data that wait for their configuration
	maxDamage     = 1000             // false starts in a row, before the peer is taken for something other than a PMU
)

// session is the dialogue with a device, from one connection to its loss.
type session struct {
	*Input
	send    func(frame []byte) // nil for a device that sends unasked
	accepts func(netip.Addr) bool

	mu                    sync.Mutex
	reader                c37118.ConfigReader
	configValid           bool           // the configuration is known to describe the data that comes now
	flagged               bool           // only a flag or a timestamp speaks against the configuration
	changing              []bool         // by PMU: its latest STAT had the flag for a change of configuration
	unscaled              *c37118.Config // a CFG-2 that waits for the CFG-3 with its scales
	awaitsConfig3         bool
	offGrid, askedForRate time.Time // when a timestamp last missed the reporting instants, and when timestamps last made us ask
	lastTime              int64     // the latest timestamp
	skips                 int
	commands
	started  bool
	ended    bool
	requests int
	asked    time.Time
	lastData time.Time
	lastHeld time.Time
	lastErr  error
	damage   int
	held     []heldFrame
	heldSize int
}

type heldFrame struct {
	c37118.Frame
	arrival time.Time
}

func (in *Input) begin(send func([]byte), accepts func(netip.Addr) bool) *session {
	s := &session{Input: in, send: send, accepts: accepts, lastData: time.Now()}
	// A device that cannot be asked repeats its configuration only once a minute.
	s.configValid = send == nil && in.config != nil
	s.mu.Lock()
	defer s.mu.Unlock()
	in.current.Store(s)
	s.command(c37118.Stop)
	s.askConfig(s.lastData)
	return s
}

func (s *session) end() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sendNow(c37118.Stop)
	s.ended = true
	s.spareConfig3 = s.awaitsConfig3
}

func (s *session) tick(now time.Time) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	silent := now.Sub(s.lastData)
	limit := s.options.Timeout
	if s.configValid {
		limit += 2 * s.config.Rate.Period()
	}
	// A device that sends by itself may take no commands, and repeat its configuration only once a minute.
	awaitsConfig := (s.send == nil || s.options.Called) && len(s.held) > 0 && now.Sub(s.lastHeld) <= limit
	switch {
	case s.unscaled != nil && now.Sub(s.asked) >= askAgainAfter:
		s.adopt(s.unscaled, now)
	case s.unscaled != nil:
	case silent > limit && !awaitsConfig:
		return s.silence()
	case now.Sub(s.asked) < askAgainAfter:
	case s.flagged:
		s.acceptConfig() // the device does not answer while it sends, and its frames still fit
	case !s.configValid:
		s.askConfig(now)
	case silent > askAgainAfter+s.config.Rate.Period():
		s.command(c37118.Start) // the first one may be lost, or not understood
		s.asked = now
	}
	return nil
}

func (s *session) silence() error {
	switch {
	case s.lastErr != nil:
		return message.New("pdc_no_usable_data", s.options.Timeout, message.FromError(s.lastErr)).Wrap(s.lastErr)
	case s.configValid || s.send == nil:
		return message.New("pdc_no_data", s.options.Timeout).Err()
	}
	return message.New("pdc_no_config", s.options.Timeout, s.options.IDCode).Err()
}

func (s *session) refuse(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.ended {
		s.handler.Refused(err)
	}
}

// receive takes all whole frames out of the splitter.
func (s *session) receive(splitter *c37118.Splitter, now time.Time) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for {
		frame, err := splitter.Next()
		switch {
		case errors.Is(err, c37118.ErrIncomplete):
			return nil
		case s.ended:
			continue
		case err == nil:
			s.damage = 0
			err = s.take(frame, now)
		default:
			s.damage++
			if s.damage > maxDamage {
				return message.New("pdc_peer_not_c37118").Err()
			} else if s.damage > 1 {
				continue // still the same damage
			}
		}
		if err != nil {
			s.lastErr = err
			s.handler.Refused(err)
		}
	}
}

func (s *session) take(frame c37118.Frame, now time.Time) error {
	if frame.IDCode != s.options.IDCode {
		return message.New("pdc_wrong_idcode", frame.IDCode, s.options.IDCode).Err()
	}
	switch frame.Kind {
	case c37118.Data:
		return s.data(frame, now)
	case c37118.Config2, c37118.Config3:
		return s.configure(frame, now)
	case c37118.Header:
		s.handler.Header(c37118.Text(string(frame.Body)))
	}
	return nil
}

func (s *session) configure(frame c37118.Frame, now time.Time) error {
	config, err := s.reader.Read(frame)
	switch {
	case config == nil:
		return err
	case frame.Kind == c37118.Config3:
		s.coarse = cmp.Or(s.unscaled, s.coarse)
	case s.send == nil && reflect.DeepEqual(config, s.coarse):
		config = s.config
	case s.lacksScales(config):
		if s.unscaled == nil {
			s.askConfig3()
			s.asked = now
		}
		s.unscaled = config
		s.configValid = false
		s.flagged = false
		return nil
	default:
		s.coarse = nil
	}
	s.adopt(config, now)
	return nil
}

// lacksScales tells whether a CFG-2 is worth a second's wait for CFG-3, which alone states the scale of an analog.
func (s *session) lacksScales(config *c37118.Config) bool {
	knownSoFar := reflect.DeepEqual(config, s.config) && (s.started || s.send == nil)
	return len(config.UnscaledAnalogs()) > 0 && !knownSoFar && !s.spareConfig3 && (s.unscaled != nil || !s.awaitsConfig3)
}

func (s *session) adopt(config *c37118.Config, now time.Time) {
	if config == s.unscaled {
		s.coarse = nil
	}
	s.unscaled = nil
	s.awaitsConfig3 = false
	if !reflect.DeepEqual(config, s.config) {
		s.handler.Configured(config)
		s.config = config // afterwards, so that a handler that panicked is offered it again
		s.offGrid = time.Time{}
	}
	s.acceptConfig()
	if !s.started {
		s.started = true
		s.asked = now
		s.command(c37118.Start)
		s.command(c37118.SendHeader) // last, since some devices never answer
	}
}

// acceptConfig releases the frames that waited for the configuration.
func (s *session) acceptConfig() {
	held := s.held
	s.configValid = true
	s.flagged = false
	s.requests = 0
	s.held = nil
	s.heldSize = 0
	for _, h := range held {
		if len(h.Body) == s.config.Size() {
			s.deliver(h.Frame, h.arrival)
		} else {
			s.lastErr = message.New("pdc_wrong_data_size", len(h.Body), s.config.Size()).Err()
			s.handler.Refused(s.lastErr)
		}
	}
}

func (s *session) data(frame c37118.Frame, now time.Time) error {
	if s.configValid || s.flagged {
		s.check(frame, now)
	}
	if s.configValid {
		s.deliver(frame, now)
		return nil
	}
	frame.Body = slices.Clone(frame.Body)
	s.held = append(s.held, heldFrame{frame, now})
	s.lastHeld = now
	s.heldSize += len(frame.Body) + c37118.Overhead
	var err error
	for s.heldSize > maxHeld {
		s.heldSize -= len(s.held[0].Body) + c37118.Overhead
		s.held = s.held[1:]
		err = message.New("pdc_data_without_config").Err()
	}
	return err
}

// check looks for signs of a new configuration. The standard has the flag fall at the change, and many devices
// raise it then, so either edge counts. New scale factors leave the size as it was.
func (s *session) check(frame c37118.Frame, now time.Time) {
	configValid := s.configValid
	if len(frame.Body) != s.config.Size() {
		s.configValid = false
		s.flagged = false
		if configValid && now.Sub(s.asked) >= tickEvery {
			s.askConfig(now)
		}
		return
	}
	flagMoved := s.noteFlags(frame.Body)
	leftGrid := s.noteTime(frame, now)
	s.noteSkips(frame, now)
	if (flagMoved || leftGrid) && s.send != nil && configValid {
		s.configValid = false
		s.flagged = true
		s.askConfig(now)
	}
}

// noteFlags tells whether any PMU's flag for a change of configuration has risen or fallen.
func (s *session) noteFlags(body []byte) (moved bool) {
	if len(s.changing) != len(s.config.PMUs) {
		s.changing = make([]bool, len(s.config.PMUs))
	}
	for i := range s.config.PMUs {
		if stat := c37118.StatOf(body); stat != c37118.Undefined {
			changing := stat&c37118.ConfigChange != 0
			moved = moved || changing != s.changing[i]
			s.changing[i] = changing
		}
		body = body[s.config.PMUs[i].Size():]
	}
	return moved
}

// noteTime tells that timestamps have begun to miss the reporting instants, as they do when the rate changes.
// While that lasts it asks again now and then, but holds no data: some devices always stamp so.
func (s *session) noteTime(frame c37118.Frame, now time.Time) (began bool) {
	if !s.config.Rate.OffGrid(frame.Time(s.config.TimeBase)) {
		return false
	}
	began = now.Sub(s.offGrid) > offGridPause
	s.offGrid = now
	if began {
		s.askedForRate = now
		s.handler.OffGrid()
	} else if s.configValid && now.Sub(s.askedForRate) > offGridPause {
		s.askedForRate = now
		s.askConfig(now)
	}
	return began
}

// noteSkips asks again now and then while every frame skips instants, as when the rate falls to a divisor.
// Each frame is still on its instant, so none is held.
func (s *session) noteSkips(frame c37118.Frame, now time.Time) {
	stamp := frame.Time(s.config.TimeBase)
	s.skips++
	if s.lastTime == 0 || time.Duration(stamp-s.lastTime) < s.config.Rate.Period()*3/2 {
		s.skips = 0
	}
	s.lastTime = stamp
	if s.skips >= maxSkips && s.configValid && now.Sub(s.askedForRate) > offGridPause {
		s.askedForRate = now
		s.askConfig(now)
	}
}

func (s *session) deliver(frame c37118.Frame, arrival time.Time) {
	s.lastData = arrival
	s.lastErr = nil
	s.handler.Sample(c37118.Sample{
		Config: s.config, Time: frame.Time(s.config.TimeBase), Quality: frame.Quality, Version: frame.Version,
		Body: frame.Body, Arrival: arrival,
	})
}
