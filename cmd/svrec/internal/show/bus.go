// Package show words records and the state of a bus for a terminal.
package show

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

// TimeLayout shows UTC to the microsecond.
const TimeLayout = "2006-01-02 15:04:05.000000"

// Plain keeps text from the wire or from a file from steering the terminal.
func Plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// Table prints aligned rows under a title and tab-parted headings, or nothing where there are no rows.
func Table[T any](w io.Writer, title, headings string, rows []T, cells func(T) []any) {
	if len(rows) == 0 {
		return
	}
	fmt.Fprintf(w, "%s\n", locale.Text(title))
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if headings != "" {
		fmt.Fprintf(table, "  %s\n", locale.Text(headings))
	}
	for _, row := range rows {
		var texts []string
		for _, cell := range cells(row) {
			texts = append(texts, Plain(fmt.Sprint(cell)))
		}
		fmt.Fprintf(table, "  %s\n", strings.Join(texts, "\t"))
	}
	_ = table.Flush() // like the other prints to a terminal
	fmt.Fprintln(w)
}

// Streams prints each SV publisher's counts, and with addresses also where its frames come from.
func Streams(w io.Writer, streams []recorder.StreamState, addresses bool) {
	Table(w, "Sampled Values", "svID\trate\tsamples\tlost\tlate\treordered\tduplicates\tmalformed\tsmpSynch\tdelay\tjitter\tstate",
		streams, func(s recorder.StreamState) []any {
			var rate any = s.Rate
			if s.Rate == 0 {
				rate = locale.Text("unknown")
			}
			return []any{s.SVID, rate, s.Samples, s.Lost, s.Late, s.Reordered, s.Duplicates, s.Malformed, s.SmpSynch,
				milliseconds(s.Delay), milliseconds(s.Jitter), streamState(&s)}
		})
	if addresses {
		seen := slices.DeleteFunc(slices.Clone(streams), func(s recorder.StreamState) bool { return s.Frames == 0 })
		Table(w, "Their addresses", "svID\tAPPID\tdestination\tsource\tVLAN\tconfRev\tchannels\tASDUs\tgmIdentity", seen, func(s recorder.StreamState) []any {
			return []any{s.SVID, appid(s.APPID), s.Dst, s.Src, s.VLAN, s.ConfRev, s.Channels, s.ASDUs, s.Grandmaster}
		})
	}
}

func streamState(s *recorder.StreamState) string {
	// The columns before it already count the mishaps.
	words := problemWords(s.Problems, recorder.SamplesLost, recorder.SamplesLate, recorder.SamplesReordered, recorder.FrameMalformed,
		recorder.QualityChanged, recorder.SyncChanged)
	for _, tally := range []struct {
		samples uint64
		format  string
	}{
		{s.Invalid, locale.Text("%d invalid")}, {s.Questionable, locale.Text("%d questionable")}, {s.Test, locale.Text("%d test")},
		{s.Unsynced, locale.Text("%d unsynchronised")},
	} {
		if tally.samples > 0 {
			words = append(words, fmt.Sprintf(tally.format, tally.samples))
		}
	}
	for _, bit := range s.Quality {
		if !slices.Contains([]string{"invalid", "questionable", "test", "derived"}, bit) {
			words = append(words, locale.Term("quality", bit))
		}
	}
	return stateOf(words, s.Frames, s.Lost+s.Late+s.Malformed)
}

func problemWords(problems []recorder.Kind, except ...recorder.Kind) (words []string) {
	for _, problem := range problems {
		if !slices.Contains(except, problem) {
			words = append(words, strings.TrimPrefix(locale.Event(string(problem)), "publisher_"))
		}
	}
	return words
}

func stateOf(words []string, frames, mishaps uint64) string {
	switch {
	case frames == 0:
		return locale.Text("never seen")
	case len(words) > 0:
		return strings.Join(words, ", ")
	case mishaps > 0:
		return locale.Text("had losses")
	}
	return locale.Term("status", "ok")
}

// Bus prints all that is known beside the SV streams.
func Bus(w io.Writer, s *recorder.Snapshot) {
	Table(w, "GOOSE", "gocbRef\tAPPID\tsource\tconfRev\tmembers\tframes\tchanges\tlost\texpiries\tstate", s.Goose, func(g recorder.GooseState) []any {
		return []any{g.GoCB, appid(g.APPID), g.Src, g.ConfRev, g.Members, g.Frames, g.Changes, g.Lost, g.Expiries,
			stateOf(problemWords(g.Problems, recorder.GooseGap), g.Frames, g.Lost+g.Expiries)}
	})
	if len(s.Paths) > 1 || len(s.Paths) == 1 && s.Paths[0].Protocol != "" {
		Table(w, "Paths", "path\tnetwork\tframes\town losses\twrong LAN\tstate", s.Paths, func(p recorder.PathState) []any {
			state := locale.Text("failed")
			if p.Up {
				state = locale.Text("up")
			}
			return []any{p.Name, strings.TrimSpace(p.Protocol + " " + p.LAN), p.Frames, p.Lost, p.WrongLAN, state}
		})
	}
	Table(w, "PRP and HSR nodes", "node\ttype\tRedBox\tsupervision frames", s.Nodes, func(n recorder.NodeState) []any {
		return []any{n.MAC, n.Type, n.RedBox, counts(n.Frames)}
	})
	if len(s.Malformed) > 0 {
		fmt.Fprintln(w, locale.Sprintf("Malformed frames: %s", counts(s.Malformed)))
	}
	c := s.Clock
	if c.Grandmaster != "" {
		accuracy := locale.Text("unknown")
		if c.Accuracy > 0 {
			accuracy = time.Duration(c.Accuracy * 1e9).String()
		}
		fmt.Fprintln(w, locale.Sprintf("Grandmaster %s: class %d, accuracy %v, UTC offset %d s%s", c.Grandmaster, c.Class,
			accuracy, c.UTCOffset, map[bool]string{true: locale.Text(", silent")}[c.Silent]))
	}
	if len(s.Streams) > 0 {
		fmt.Fprintln(w, locale.Sprintf("Time quality %X: %s", c.TimeQuality, locale.Message(c.Message, c.Reason)))
	}
}

// Events prints the first of the events, up to a limit.
func Events(w io.Writer, events []recorder.Event, limit int) {
	title := locale.Text("Events (UTC)")
	if len(events) > limit {
		title = locale.Sprintf("The first %d of %d events (UTC); --json gives all", limit, len(events))
	}
	Table(w, title, "", events[:min(len(events), limit)], func(e recorder.Event) []any {
		subject := slices.Compact(slices.DeleteFunc([]string{e.Equipment, e.Source, e.Publisher, e.Path}, func(s string) bool { return s == "" }))
		var details []string
		if e.To != "" {
			details = append(details, locale.Sprintf("to %s", locale.Term("publisher", e.To)))
		}
		details = slices.DeleteFunc(append(details, reasonOf(e), locale.Message(e.Message, e.Detail)), func(s string) bool { return s == "" })
		if e.Suppressed > 0 {
			details = append(details, locale.Sprintf("after %d more like it", e.Suppressed))
		}
		return []any{e.Time.Format(TimeLayout), locale.Event(string(e.Kind)), strings.Join(subject, " "), strings.Join(details, "; ")}
	})
}

// reasonOf leaves out a code that has no Russian where the event's message says the same in words.
func reasonOf(e recorder.Event) string {
	if e.Kind == recorder.QualityChanged {
		bits := strings.Split(e.Reason, ",")
		for i, bit := range bits {
			bits[i] = locale.Term("quality", bit)
		}
		return strings.Join(bits, ",")
	}
	name := locale.Term("reason", e.Reason)
	isCode := strings.Trim(name, "abcdefghijklmnopqrstuvwxyz_ ") == "" // unlike a condition's or a channel's name
	if locale.Language() != message.English && isCode && !e.Message.IsZero() {
		return ""
	}
	return name
}

func counts(byName map[string]uint64) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		parts = append(parts, fmt.Sprintf("%s %d", Plain(name), byName[name]))
	}
	return strings.Join(parts, ", ")
}

func appid(value uint16) string { return fmt.Sprintf("0x%04X", value) }

func milliseconds(seconds float64) string { return locale.Sprintf("%.2f ms", seconds*1000) }
