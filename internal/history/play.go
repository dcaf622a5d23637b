package history

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

// longestFilledHole is the longest that a record shows as missing samples. After a longer one, another record begins.
const longestFilledHole = time.Minute

// Hole is a part of a span that the history cannot give.
type Hole struct {
	From   time.Time `json:"from"`
	To     time.Time `json:"to"`
	Reason Reason    `json:"reason"`
	// Only this source is missing, or only the discretes and events. With neither, everything is.
	Source    string `json:"source,omitempty"`
	Discretes bool   `json:"discretes,omitempty"`
}

func (h Hole) String() string {
	switch {
	case h.Source != "":
		return fmt.Sprintf("the block of source %q %s is damaged", h.Source, spanText(h.From, h.To))
	case h.Discretes:
		return "the block of discretes and events " + spanText(h.From, h.To) + " is damaged"
	}
	return "the history has nothing " + spanText(h.From, h.To)
}

func (h Hole) event() recorder.Event {
	m := message.New("history_hole", h.To.Sub(h.From))
	return recorder.Event{Time: h.From, Kind: recorder.HistoryHole, Source: h.Source, Reason: string(h.Reason), Message: m, Detail: m.String()}
}

// playing takes a span through players. Another one begins wherever the samples do not go on from the last.
type playing struct {
	*History
	from, to time.Time
	// Stretches are read from warmUp before the span, and up to overrun after it while a record is open.
	warmUp, overrun time.Duration
	// early moves the span back a little: for the cycles that end within it, or for times that were rounded.
	early time.Duration
	// plan says what to play of a setup. A Config without sources and discretes skips it.
	plan func(*setup) (recorder.Playback, error)
	// begin, if set, is called for each new player, and may complete its playback.
	begin func(*setup, *recorder.Playback) error
	end   func(*recorder.Player) // if set, after each player
	// enough, if set, is asked before each stretch within the span. With true the span ends there.
	enough    func() bool
	hadEnough bool
	// unbroken keeps one player over steps of UTC and long silences, as the recorder went on. A cut parts there.
	unbroken bool

	player   *recorder.Player
	playback recorder.Playback // as planned for setup
	setup    *setup
	last     *recorder.Stretch
	covered  []Hole // the parts of the span that were played
	holes    []Hole
	lacking  []string
	steps    []string // of UTC, at which a cut parted
}

func (p *playing) run(ctx context.Context) error {
	if err := checkSpan(p.from, p.to); err != nil {
		return err
	}
	runs, err := p.runsOf(p.from.Add(-p.warmUp), p.to.Add(p.overrun))
	if err == nil && p.unbroken {
		runs, err = p.followSteps(ctx, runs, p.overrun)
	}
	for _, r := range runs {
		if err == nil && !p.hadEnough {
			err = r.eachStretch(ctx, p.take)
		}
	}
	p.endPlayer()
	p.findUncovered()
	return err
}

// take returns false where the rest of the run is of no use.
func (p *playing) take(k *keptStretch) (more bool, err error) {
	s := p.setupOf(k.setup)
	if s == nil {
		return true, nil
	}
	stretch := k.outline(s)
	if p.enough != nil && stretch.From.After(p.from) && stretch.From.Before(p.to) && p.enough() {
		p.to = stretch.From
		p.hadEnough = true
		return false, nil
	}
	if err := p.follow(s, stretch); err != nil {
		return false, err
	}
	if p.player == nil || p.player.Done() {
		return stretch.From.Before(p.to), nil
	}
	if p.stepsTo(stretch) {
		p.player.FollowStep(stretch)
	} else if p.last != nil && p.last.To.Before(stretch.From) {
		gap := Hole{From: p.last.To, To: stretch.From, Reason: NotKept}
		p.player.Play(&recorder.Stretch{Setup: stretch.Setup, From: gap.From, To: gap.To, Events: []recorder.Event{p.clipped(gap).event()}})
	}
	for _, hole := range p.load(k, stretch, p.player.Needs) {
		if hole = p.clipped(hole); hole.From.Before(hole.To) {
			stretch.Events = append(stretch.Events, hole.event())
			p.holes = appendHole(p.holes, hole)
		}
	}
	p.player.Play(stretch)
	p.last = stretch
	if next := stretch.Course.Next; !next.IsZero() && !p.unbroken && stretch.To.After(p.from) && stretch.To.Before(p.to) && len(p.steps) < mostNotes {
		p.steps = append(p.steps, fmt.Sprintf("the clock stepped at %s; the samples that came next are dated from %s",
			stretch.To.Format(timeLayout), next.Format(timeLayout)))
	}
	if part := p.clipped(Hole{From: stretch.From, To: stretch.To}); part.From.Before(part.To) {
		p.covered = appendHole(p.covered, part)
	}
	return true, nil
}

// stepsTo holds where the player goes on from the last stretch to one with other dates.
func (p *playing) stepsTo(stretch *recorder.Stretch) bool {
	return p.unbroken && p.last != nil && stretch.Opening == recorder.Stepped && stretch.From.Equal(p.last.Course.Next) && !p.player.Done()
}

// goesOnTo holds where the player can fill whatever lies between the last stretch and another.
func (p *playing) goesOnTo(stretch *recorder.Stretch) bool {
	if p.last == nil || stretch.Opening == recorder.Stepped || stretch.Phase != p.last.Phase || stretch.From.Before(p.last.To) {
		return false
	}
	// Even a record of everything ends in a long silence.
	resumed := p.unbroken && stretch.Opening == recorder.Resumed && !p.playback.Config.All
	return resumed || p.player.Done() || stretch.From.Sub(p.last.To) <= longestFilledHole
}

// follow keeps the player where a stretch goes on from the last one, with the same columns. Otherwise it starts another.
func (p *playing) follow(s *setup, stretch *recorder.Stretch) (err error) {
	goesOn := p.stepsTo(stretch) || p.goesOnTo(stretch)
	if s != p.setup {
		was := p.playback.Config
		p.playback, err = p.plan(s)
		if err != nil {
			return err
		}
		goesOn = goesOn && reflect.DeepEqual(was, p.playback.Config) && sameRates(p.setup.Recorder, s.Recorder, p.player.Needs)
		p.setup = s
	}
	if goesOn {
		return nil
	}
	p.endPlayer()
	playback := p.playback
	if len(playback.Config.Sources)+len(playback.Config.Discretes) == 0 || !stretch.From.Before(p.to) {
		return nil
	}
	playback.From = p.from.Add(-p.early)
	playback.To = p.to.Add(-p.early)
	if p.begin != nil {
		if err := p.begin(s, &playback); err != nil {
			return err
		}
	}
	p.player, err = recorder.NewPlayer(playback, stretch)
	return err
}

func sameRates(a, b *recorder.Setup, needs func(*recorder.Source) bool) bool {
	rates := func(s *recorder.Setup) map[string]int {
		rates := map[string]int{}
		for i := range s.Sources {
			if needs(&s.Sources[i]) {
				rates[s.Sources[i].Name] = s.Sources[i].Rate
			}
		}
		return rates
	}
	return a.Frequency == b.Frequency && reflect.DeepEqual(rates(a), rates(b))
}

func (p *playing) endPlayer() {
	if p.player != nil {
		p.player.Close()
		p.lacking = union(p.lacking, p.player.Lacking())
		if p.end != nil {
			p.end(p.player)
		}
	}
	p.player = nil
	p.last = nil
}

func (p *playing) clipped(h Hole) Hole {
	h.From = later(h.From, p.from)
	h.To = earlier(h.To, p.to)
	return h
}

// appendHole joins a hole to a like one that it goes on from.
func appendHole(holes []Hole, next Hole) []Hole {
	for i := len(holes) - 1; i >= 0 && !holes[i].To.Before(next.From); i-- {
		if h := &holes[i]; h.To.Equal(next.From) && h.Source == next.Source && h.Discretes == next.Discretes {
			h.To = next.To
			return holes
		}
	}
	return append(holes, next)
}

func (p *playing) findUncovered() {
	byTime := func(a, b Hole) int { return a.From.Compare(b.From) }
	slices.SortFunc(p.covered, byTime)
	at := p.from
	for _, part := range append(p.covered, Hole{From: p.to}) {
		if part.From.Sub(at) >= time.Microsecond { // less is the rounding of a time that was given
			p.holes = append(p.holes, Hole{From: at, To: part.From, Reason: NotKept})
		}
		at = later(at, part.To)
	}
	slices.SortStableFunc(p.holes, byTime)
	p.holes = p.holes[:min(len(p.holes), mostNotes)]
}

// emptiness explains a span of which nothing was played, or returns nil.
func (p *playing) emptiness() error {
	if len(p.covered) > 0 {
		return nil
	}
	if damage := p.Damage(); len(damage) > 0 {
		return fmt.Errorf("%w that can be read; %s", ErrEmpty, damage[0])
	}
	if outline, err := p.Outline(); err == nil && !outline.To.IsZero() {
		return fmt.Errorf("%w; it runs %s", ErrEmpty, spanText(outline.From, outline.To))
	}
	return ErrEmpty
}
