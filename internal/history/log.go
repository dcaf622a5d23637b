package history

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"os"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/recorder"
)

// Change is one entry of the sequence of events.
type Change struct {
	Time      time.Time `json:"time"`
	Equipment string    `json:"equipment"`
	Name      string    `json:"name"`
	State     int       `json:"state"`
	Role      string    `json:"role,omitempty"`
	// Quality is invalid or valid on an entry that tells of the signal's loss or return, and not of a new state.
	Quality string `json:"quality,omitempty"`
	// Late says that the state was found when the signal or svrec came back. It may have changed at any time in between.
	Late bool `json:"late,omitempty"`
}

// Mark is something to show on the axis of time.
type Mark struct {
	Time time.Time `json:"time"`
	// Kind is hole, trip, or the kind of an event: switchover, source_failed, source_restored, standby_selected or clock_step.
	Kind      string    `json:"kind"`
	Until     time.Time `json:"until,omitzero"` // the end of a hole
	Source    string    `json:"source,omitempty"`
	Equipment string    `json:"equipment,omitempty"`
	Name      string    `json:"name,omitempty"` // the discrete that tripped
	To        string    `json:"to,omitempty"`
	Reason    string    `json:"reason,omitempty"`
}

// The kinds of Mark that are no events.
const (
	MarkHole = "hole"
	MarkTrip = "trip"
)

var markedEvents = []recorder.Kind{recorder.Switchover, recorder.SourceFailed, recorder.SourceRestored, recorder.StandbySelected, recorder.ClockStep}

// Reason is why the history has a hole.
type Reason string

// The reasons. Damaged and NotKept are found by reading, and the others are marked as they happen.
const (
	Stopped Reason = "stopped"
	Silent  Reason = "silent"
	Full    Reason = "disk_full"
	Stalled Reason = "disk_stalled"
	Failed  Reason = "write_failed"
	TooSlow Reason = "too_slow"
	Damaged Reason = "damaged"
	NotKept Reason = "not_kept"
)

type entry interface {
	comparable
	when() time.Time
}

func (c Change) when() time.Time { return c.Time }

func (m Mark) when() time.Time { return m.Time }

const (
	// mostPending entries wait for a disk that fails.
	mostPending = 200_000
	// A frame of entries spans less than its header can say.
	longestEntries = 4 * time.Second
	// longestMarkedHole bounds the folders that a clock's jump can make.
	longestMarkedHole = 400 * day
)

// logWriter appends entries to the file of their day.
type logWriter[T entry] struct {
	pending []T
	files   map[time.Time]*item
}

func (w *logWriter[T]) add(e T) {
	if len(w.pending) < mostPending {
		w.pending = append(w.pending, e)
	}
}

func (w *logWriter[T]) flush(s *stock, kind *series, name string, sync bool) error {
	slices.SortStableFunc(w.pending, func(a, b T) int { return a.when().Compare(b.when()) })
	for len(w.pending) > 0 {
		first := w.pending[0].when()
		limit := earlier(first.Add(longestEntries), floor(first, kind.period).Add(kind.period))
		count := 1
		for count < len(w.pending) && w.pending[count].when().Before(limit) {
			count++
		}
		if err := w.write(s, kind, name, w.pending[:count], sync); err != nil {
			return err
		}
		w.pending = w.pending[count:]
	}
	return nil
}

func (w *logWriter[T]) write(s *stock, kind *series, name string, entries []T, sync bool) error {
	payload, err := json.Marshal(entries)
	if err != nil {
		return err
	}
	first := entries[0].when()
	period := floor(first, kind.period)
	var handle *os.File
	i := w.files[period]
	// A file of chatter is dropped whole like any other, so it must stay well within the room.
	if i != nil && !i.dropped && i.size < s.room/(smallShare*filesPerLimit) {
		handle, err = os.OpenFile(i.path, os.O_WRONLY, 0)
	}
	if handle == nil && ignoreAbsent(err) == nil {
		handle, i, err = s.create(kind, first, name)
	}
	if err != nil {
		return err
	}
	if w.files == nil {
		w.files = map[time.Time]*item{}
	}
	w.files[period] = i
	at := stamp{from: first.UnixNano(), span: entries[len(entries)-1].when().Sub(first)}
	return errors.Join(s.append(handle, i, appendFrame(nil, frame{kind: frameEntries, stamp: at}, bytesOf(payload)), sync), handle.Close())
}

func (d *disk) flushLogs(sync bool) error {
	if d.stock.crowded {
		return errDiskFull
	}
	return cmp.Or(d.logs.changes.flush(&d.stock, changesSeries, d.name, sync), d.logs.marks.flush(&d.stock, marksSeries, d.name, sync))
}

func (d *disk) noteEntries(j *job) {
	if j.Opening == recorder.Started && len(j.Discretes) > 0 {
		j.feed.before = statesBefore(d.keeper.options.Dir, j.From)
	}
	for i, levels := range j.Discretes {
		discrete := &j.Setup.Discretes[i]
		for _, level := range levels {
			// A GOOSE timestamp counts in binary fractions, so that a whole millisecond comes a little short.
			at := j.From.Add(time.Duration(level.At)).Round(time.Microsecond)
			change := Change{Time: at, Equipment: discrete.Equipment, Name: discrete.Name, Role: j.setup.roles[i]}
			if j.feed.before.changedSince(discrete, level.Value) {
				level.Value |= recorder.LevelEdge
				change.Late = true
			}
			d.noteLevel(level.Value, change)
		}
	}
	for _, e := range j.Events {
		if slices.Contains(markedEvents, e.Kind) {
			d.logs.marks.add(Mark{Time: e.Time, Kind: string(e.Kind), Source: e.Source, Equipment: e.Equipment, To: e.To, Reason: e.Reason})
		}
	}
}

func (d *disk) noteLevel(level recorder.Level, change Change) {
	if level&recorder.LevelLastValidOn != 0 {
		change.State = 1
	}
	if level&recorder.LevelRequalified != 0 {
		requalified := change
		requalified.Quality = "invalid"
		if level&recorder.LevelValid != 0 {
			requalified.Quality = "valid"
		}
		d.logs.changes.add(requalified)
	}
	if level&recorder.LevelEdge == 0 {
		return
	}
	change.Late = change.Late || level&recorder.LevelRequalified != 0
	d.logs.changes.add(change)
	if change.Role == config.RoleTrip && change.State == 1 {
		d.logs.marks.add(Mark{Time: change.Time, Kind: MarkTrip, Equipment: change.Equipment, Name: change.Name})
	}
}

// noteHole marks each day of a hole, so that a reader of one day needs no other.
func (d *disk) noteHole(from, to time.Time, reason Reason) {
	for from = later(from, to.Add(-longestMarkedHole)); from.Before(to); {
		until := earlier(to, floor(from, day).Add(day))
		d.logs.marks.add(Mark{Time: from, Until: until, Kind: MarkHole, Reason: string(reason)})
		from = until
	}
}

// readLog visits the entries of a span in the order of time, until visit returns false.
func readLog[T entry](ctx context.Context, h *History, kind *series, from, to time.Time, visit func(T) bool) error {
	folders, err := kind.folders(h.dir, from, to)
	if err != nil {
		return err
	}
	for _, folder := range folders {
		files, err := filesIn(folder)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		var entries []T
		for _, f := range files {
			entries, err = appendEntries(entries, f, from, to, h.noteDamage)
			if err != nil {
				return err
			}
		}
		slices.SortStableFunc(entries, func(a, b T) int { return a.when().Compare(b.when()) })
		for i, e := range entries {
			if !repeats(entries, i) && !visit(e) {
				return nil
			}
		}
	}
	return nil
}

// repeats finds an entry that a second replay of one capture wrote again.
func repeats[T entry](entries []T, i int) bool {
	for j := i - 1; j >= 0 && entries[j].when().Equal(entries[i].when()); j-- {
		if entries[j] == entries[i] {
			return true
		}
	}
	return false
}

func appendEntries[T entry](entries []T, f file, from, to time.Time, damaged func(path, what string)) ([]T, error) {
	r, err := openFrames(f.path)
	if err != nil {
		return entries, ignoreAbsent(err)
	}
	defer r.Close()
	for frame := range r.frames {
		if frame.end().Before(from) || !frame.start().Before(to) {
			continue
		}
		var some []T
		payload, err := r.read(frame)
		if err != nil || json.Unmarshal(payload, &some) != nil {
			damaged(f.path, "the entries "+spanText(frame.start(), frame.end()))
			continue
		}
		entries = append(entries, slices.DeleteFunc(some, func(e T) bool { return e.when().Before(from) || !e.when().Before(to) })...)
	}
	if r.skipped > 0 {
		damaged(f.path, "entries of unknown time")
	}
	return entries, nil
}

// Marks visits those of a span in the order of time, until visit returns false. Holes are cut to the span.
func (h *History) Marks(ctx context.Context, from, to time.Time, visit func(Mark) bool) error {
	return readLog(ctx, h, marksSeries, floor(from, day), to, func(m Mark) bool {
		if m.Kind == MarkHole && m.Until.After(from) {
			m.Time = later(m.Time, from)
			m.Until = earlier(m.Until, to)
		}
		return m.Time.Before(from) || visit(m)
	})
}

// ThinnedMarks divides a span into parts, and gives of each part the first mark of every kind. Holes within one part are joined.
func (h *History) ThinnedMarks(ctx context.Context, from, to time.Time, parts int) ([]Mark, error) {
	width := max(to.Sub(from)/time.Duration(parts), 1)
	marks := []Mark{}
	last := map[string]int{} // by kind
	err := h.Marks(ctx, from, to, func(m Mark) bool {
		i, seen := last[m.Kind]
		if !seen || m.Time.Sub(from)/width != marks[i].Time.Sub(from)/width {
			last[m.Kind] = len(marks)
			marks = append(marks, m)
		} else if m.Until.After(marks[i].Until) {
			marks[i].Until = m.Until
		}
		return true
	})
	return marks, err
}
