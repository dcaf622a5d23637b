package history

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/history/codec"
	"github.com/svrec/svrec/recorder"
)

// History reads a history, which may be written meanwhile. It serves one request, and is not safe for concurrent use.
type History struct {
	dir     string
	setups  map[setupID]*setup
	decoder codec.Decoder
	samples []recorder.Samples
	damage  []string
}

// RequestError says that what was asked for cannot be, as against a failure to read it.
type RequestError string

func (e RequestError) Error() string { return string(e) }

// ErrEmpty says that the history has no samples of a span.
var ErrEmpty = errors.New("the history has no samples of that span")

// Open checks that a folder is a history, or holds one as the output of a replay and a data directory do.
func Open(dir string) (*History, error) {
	inner := filepath.Join(dir, "history")
	if err := checkFormat(inner); err == nil || errors.Is(err, errFormatLost) {
		dir = inner
	}
	h := &History{dir: dir, setups: map[setupID]*setup{}}
	err := checkFormat(dir)
	if errors.Is(err, errFormatLost) {
		h.noteDamage(filepath.Join(dir, formatFile), err.Error())
		return h, nil
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no history in %s; a history section in the configuration keeps one: %w", dir, fs.ErrNotExist)
	}
	return h, err
}

func checkSpan(from, to time.Time) error {
	switch {
	case !from.Before(to):
		return RequestError("the span must end after it begins")
	case from.Before(time.Unix(0, 0)) || to.After(forever):
		return RequestError("the span must lie between the years 1970 and 2200")
	}
	return nil
}

const timeLayout = "2006-01-02T15:04:05.999999Z"

func spanText(from, to time.Time) string {
	return "from " + from.UTC().Format(timeLayout) + " to " + to.UTC().Format(timeLayout)
}

// mostNotes bounds the lists of damage and of holes.
const mostNotes = 1000

func (h *History) noteDamage(path, what string) {
	if len(h.damage) < mostNotes {
		h.damage = append(h.damage, path+": damaged: "+what)
	}
}

// Damage names the trends and entries that could not be read so far.
func (h *History) Damage() []string { return h.damage }

// keptStretch is the frames of one stretch that are still there.
type keptStretch struct {
	stamp
	file   *frameFile
	blocks map[int]frame // by source
	states *frame
	course *frame // most have none
}

// stretches yields those of a file. One that the file's end cuts short is left out.
func (r *frameFile) stretches(yield func(*keptStretch) bool) {
	var s *keptStretch
	var skipped int64
	for f := range r.frames {
		if f.span <= 0 || f.span > longestStretch || f.phase >= time.Second {
			continue
		}
		if s != nil && s.stamp != f.stamp {
			if !yield(s) {
				return
			}
			s = nil
		}
		if s == nil {
			s = &keptStretch{stamp: f.stamp, file: r, blocks: map[int]frame{}}
		}
		switch f.kind {
		case frameSamples:
			s.blocks[f.source] = f
		case frameStates:
			s.states = &f
		case frameCourse:
			s.course = &f
		}
		skipped = r.skipped
	}
	if s != nil && (s.states != nil || r.skipped > skipped) {
		yield(s)
	}
}

// endOf is where a file's last stretch ends.
func endOf(f file) time.Time {
	end := f.start
	if r, err := openFrames(f.path); err == nil {
		defer r.Close()
		for s := range r.stretches {
			end = s.end()
		}
	}
	return end
}

func visitFile(ctx context.Context, f file, from, to time.Time, visit func(*keptStretch) (bool, error)) (more bool, err error) {
	r, err := openFrames(f.path)
	if err != nil {
		return true, ignoreAbsent(err) // it has just been dropped
	}
	defer r.Close()
	for s := range r.stretches {
		if !s.start().Before(to) || ctx.Err() != nil {
			break
		}
		if !s.end().After(from) {
			continue
		}
		more, err := visit(s)
		if !more || err != nil {
			return false, err
		}
	}
	return true, ctx.Err()
}

// setupOf returns nil for one that is lost.
func (h *History) setupOf(id setupID) *setup {
	s, known := h.setups[id]
	if !known {
		var err error
		s, _, err = readSetup(h.dir, id)
		if err != nil {
			h.noteDamage(id.path(h.dir), "the setup of some samples")
		}
		h.setups[id] = s
	}
	return s
}

func (k *keptStretch) outline(s *setup) *recorder.Stretch {
	return &recorder.Stretch{Setup: s.Recorder, From: k.start(), To: k.end(), Phase: k.phase, Opening: k.opening}
}

// load reads the states, and the samples of the sources that are needed. They are good until the next load.
// It returns what is damaged.
func (h *History) load(k *keptStretch, s *recorder.Stretch, needs func(*recorder.Source) bool) (holes []Hole) {
	if k.states == nil || readStatesOf(k, s) != nil {
		holes = append(holes, Hole{From: s.From, To: s.To, Reason: Damaged, Discretes: true})
	}
	var err error
	if s.Course, err = k.readCourse(); err != nil {
		h.noteDamage(k.file.Name(), k.courseText())
	}
	sources := s.Setup.Sources
	if len(h.samples) != len(sources) {
		h.samples = make([]recorder.Samples, len(sources))
	}
	s.Samples = h.samples
	for i := range sources {
		s.Samples[i].Marks = nil
		if needs(&sources[i]) && h.readSamples(k, s, i) != nil {
			holes = append(holes, Hole{From: s.From, To: s.To, Reason: Damaged, Source: sources[i].Name})
		}
	}
	return holes
}

func readStatesOf(k *keptStretch, s *recorder.Stretch) error {
	payload, err := k.file.read(*k.states)
	if err != nil {
		return err
	}
	return readStates(s, payload)
}

func (h *History) readSamples(k *keptStretch, s *recorder.Stretch, i int) error {
	f, found := k.blocks[i]
	if !found {
		return errDamaged
	}
	payload, err := k.file.read(f)
	if err != nil {
		return err
	}
	source := &s.Setup.Sources[i]
	first, end := s.Span(source.Rate)
	return readBlock(&s.Samples[i], payload, &h.decoder, int(end-first), len(source.Channels))
}

// Survey is the status of a history that no keeper writes. It has no room, rate or losses.
func Survey(dir string) (Status, error) {
	var s stock
	if err := s.take(dir); err != nil {
		return Status{}, err
	}
	status := Status{Bytes: s.total()}
	if files := s.items[samplesSeries]; len(files) > 0 {
		status.From = files[0].start
		status.To = slices.MaxFunc(files, func(a, b *item) int { return a.end.Compare(b.end) }).end
	}
	if files := s.items[tiers[len(tiers)-1]]; len(files) > 0 {
		status.TrendsFrom = files[0].start
	}
	return status, nil
}

// Outline is what a history holds.
type Outline struct {
	From, To  time.Time // enclose the samples; zero if there are none
	Equipment []string  // of the newest samples
	Station   config.Station
}

// Outline reads the first and the last file of samples. Without one, the station is that of the newest setup.
func (h *History) Outline() (Outline, error) {
	outline := Outline{Equipment: []string{}, Station: config.Default().Station}
	folders, err := samplesSeries.folders(h.dir, beginning, forever)
	var newest *setup
	for _, folder := range folders {
		if files, _ := filesIn(folder); len(files) > 0 {
			outline.From = files[0].start
			break
		}
	}
	for i := len(folders) - 1; i >= 0 && newest == nil; i-- {
		files, _ := filesIn(folders[i])
		for j := len(files) - 1; j >= 0 && newest == nil; j-- {
			_, _ = visitFile(context.Background(), files[j], beginning, forever, func(k *keptStretch) (bool, error) {
				outline.To = k.end()
				newest = h.setupOf(k.setup)
				return true, nil
			})
		}
	}
	if newest == nil {
		newest = h.lastWrittenSetup()
	}
	if newest != nil {
		outline.Equipment = newest.names()
		if cfg, err := newest.config(); err == nil {
			outline.Station = cfg.Station
		}
	}
	return outline, err
}
