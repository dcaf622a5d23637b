package recorder

import (
	"slices"
	"time"

	"github.com/svrec/svrec/recorder/internal/timeline"
)

// Course is what shaped the records of a stretch, and cannot be told from its samples. Moments are nanoseconds after its From.
type Course struct {
	// Starts are what asked for a record. They decide whose clock dates a cut.
	Starts []Start `json:"starts,omitempty"`
	// Turns are what befell the time base. A replay ends and continues its records by them.
	Turns []Turn `json:"turns,omitempty"`
	// Next is the From of the Stepped stretch that goes on from this one.
	Next time.Time `json:"next,omitzero"`
}

// IsZero holds for nearly every stretch.
func (c *Course) IsZero() bool { return len(c.Starts) == 0 && len(c.Turns) == 0 && c.Next.IsZero() }

// Start is a cause of a record. One by hand has no equipment.
type Start struct {
	At        int64  `json:"at"`
	Equipment string `json:"equipment,omitempty"`
}

// Turn is what the step that begins at At found of the time base.
type Turn struct {
	At int64 `json:"at"`
	// Reference says that other streams give the time from here on.
	Reference bool `json:"reference,omitempty"`
	// GapFrom and GapTo, where they differ, enclose a silence that may have been only a step of the capture clock.
	GapFrom int64 `json:"gap_from,omitempty"`
	GapTo   int64 `json:"gap_to,omitempty"`
}

// courseKeeper is the part of a historyKeeper that fills each stretch's Course.
type courseKeeper struct {
	starts     []start // that no stretch has yet
	references int
	bridged    timeline.Gap
}

func (k *historyKeeper) noteStart(s start) {
	if k.history != nil && k.kept < k.until && len(k.course.starts) < maxNotes {
		k.course.starts = append(k.course.starts, s)
	}
}

// noteTurn looks at the step that has just been kept.
func (k *historyKeeper) noteTurn() {
	c := &k.course
	references, bridged := k.timeline.References(), k.station.groups.bridged
	if references == c.references && bridged == c.bridged {
		return
	}
	turn := Turn{At: int64(max(k.stepTime(k.step-1)-k.from, 0)), Reference: references != c.references}
	if bridged != c.bridged {
		turn.GapFrom = int64(bridged.From - k.from)
		turn.GapTo = int64(bridged.To - k.from)
	}
	k.stretch.Course.Turns = append(k.stretch.Course.Turns, turn)
	c.references = references
	c.bridged = bridged
}

// giveStarts moves the starts that a finished stretch has reached into it.
func (k *historyKeeper) giveStarts(s *Stretch) {
	k.course.starts = slices.DeleteFunc(k.course.starts, func(waiting start) bool {
		if waiting.at >= k.kept && !s.Last {
			return false
		}
		s.Course.Starts = append(s.Course.Starts, Start{int64(waiting.at - k.from), waiting.cause.Equipment})
		return true
	})
}

// restoreStarts gathers those that a record with the cut's trigger, span and equipment would have had as its causes.
func (p *Player) restoreStarts(s *Stretch, start timeline.Time) {
	const rounding = timeline.Time(time.Microsecond) // of a trigger time that was read from a CFG
	st := &p.r.station
	for _, kept := range s.Course.Starts {
		at := start + timeline.Time(kept.At)
		cause := Cause{Equipment: kept.Equipment}
		played := kept.Equipment == "" || st.equipmentNamed(kept.Equipment) != nil
		if played && at >= p.cutTrigger()-rounding && at < p.to && !slices.Contains(p.cutStarts, cause) {
			p.cutStarts = append(p.cutStarts, cause)
		}
	}
}

func (p *Player) restoreTurns(s *Stretch, part stretchPart) {
	for _, turn := range s.Course.Turns {
		if at := part.start + timeline.Time(turn.At); at < part.from || at >= part.to {
			continue
		}
		if turn.Reference {
			p.r.timeline.CountReference()
		}
		if turn.GapFrom != turn.GapTo {
			p.r.timeline.DoubtGap(timeline.Gap{From: part.start + timeline.Time(turn.GapFrom), To: part.start + timeline.Time(turn.GapTo)})
		}
	}
}

// FollowStep says that the next stretch is the Course.Next of the last one. The samples go on under other dates, as they did
// for the recorder: an open record stays open, and a start condition stays picked up. It is not for a cut.
func (p *Player) FollowStep(next *Stretch) {
	p.origin += p.at(next.From) - p.played
	p.origins.Set(p.played, p.origin)
	p.r.timeline.Redate(p.origin)
	p.from = p.at(p.playback.From)
	p.to = p.at(p.playback.To)
	p.closeStarts()
}

// skipSilence passes the rest of a long silence at once, where no record is open and none is due.
func (p *Player) skipSilence(end timeline.Time) {
	r := p.r
	if r.groups.recording() {
		return
	}
	for _, s := range r.starts.waiting {
		end = min(end, s.at)
	}
	if step := r.stepAt(end) - 2; step > r.step {
		r.moveTo(step)
		p.played = r.processedUntil
	}
}
