// Package draft writes a configuration, with comments, from what SCL and a capture tell of a station,
// and brings an existing one up to date with a changed SCL file.
package draft

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/config/scl"
	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/internal/engine/survey"
)

// Input is what a draft is made from. It needs a Station, a Bus or both.
type Input struct {
	Origin     string // the files' names
	Station    *scl.Station
	Bus        *survey.Bus
	IED        string   // whose ExtRefs are the list of signals; empty for the whole station
	Interfaces []string // to capture from
}

// Result is a configuration that passes svrec check.
type Result struct {
	Text     string   `json:"text"`
	Warnings []string `json:"warnings"` // what was left out, or is not as expected
	Guesses  []Guess  `json:"guesses"`
	Changes  []Change `json:"changes,omitempty"` // only of an update
}

// Guess is a line of the text that the inputs did not settle.
type Guess struct {
	Line   int    `json:"line"` // from 1
	Reason string `json:"reason"`
}

// draft is a configuration before it is written.
type draft struct {
	Input
	warnings   []string
	frequency  int
	simulation bool
	test       bool
	sources    []*source
	equipment  []*equipment
	discretes  []*discrete
	taken      map[string]int // how often each name was asked for
}

// Make drafts a new configuration.
func Make(in Input) (*Result, error) {
	d, err := newDraft(in)
	if err != nil {
		return nil, err
	}
	text := d.write()
	if _, err := config.Parse("the configuration", []byte(text)); err != nil {
		return nil, fmt.Errorf("%s gives no valid configuration:\n%w", d.Origin, err)
	}
	return d.result(text), nil
}

func newDraft(in Input) (*draft, error) {
	d := &draft{Input: in, warnings: []string{}, taken: map[string]int{}}
	if in.IED != "" {
		if in.Station == nil {
			return nil, errors.New("an IED's signals can be taken only from an SCL file")
		}
		var err error
		d.Station, err = in.Station.SubscribedBy(in.IED)
		if err != nil {
			return nil, err
		}
	}
	unexplained := d.readBus()
	if d.Station != nil {
		d.addStation(unexplained)
	}
	if d.IED == "" {
		d.addHeard(unexplained)
	}
	switch {
	case len(d.sources)+len(d.discretes) > 0:
	case d.Station != nil && len(d.Station.Goose) > 0, d.Bus != nil && len(d.Bus.Goose) > 0:
		d.warnf("nothing is recorded: no GOOSE member is known to be a boolean or a position, and there is no SV stream to record")
	default:
		return nil, errors.New(strings.Join(append([]string{d.Origin + " holds no SV or GOOSE publisher to record"}, d.warnings...), "\n"))
	}
	return d, nil
}

func (d *draft) result(text string) *Result {
	r := &Result{Text: text, Warnings: d.warnings, Guesses: []Guess{}}
	for i, line := range strings.Split(text, "\n") {
		if _, reason, marked := strings.Cut(line, guessMark); marked && !strings.HasPrefix(strings.TrimSpace(line), "#") {
			r.Guesses = append(r.Guesses, Guess{i + 1, strings.TrimSpace(reason)})
		}
	}
	return r
}

func (d *draft) warnf(format string, args ...any) {
	if warning := strictyaml.Comment(fmt.Sprintf(format, args...)); !slices.Contains(d.warnings, warning) {
		d.warnings = append(d.warnings, warning)
	}
}

// unique returns a name that no other thing of the kind has.
func (d *draft) unique(kind, name string) string {
	const longest = 100 // leaves room for the equipment in a channel's name
	if letters := []rune(strictyaml.Comment(name)); len(letters) == 0 {
		name = kind
	} else {
		name = strings.TrimSpace(string(letters[:min(len(letters), longest)]))
	}
	return d.numbered(kind, name)
}

func (d *draft) numbered(kind, name string) string {
	for {
		key := kind + " " + name
		d.taken[key]++
		if d.taken[key] == 1 {
			return name
		}
		name = fmt.Sprintf("%s (%d)", name, d.taken[key])
	}
}

// label names a source, an equipment or a discrete. The id tells where it came from, and outlasts a renaming.
type label struct{ id, name string }

func (d *draft) newLabel(kind, origin, name string) label {
	return label{id: d.numbered("id", kind+" "+strictyaml.Comment(origin)), name: d.unique(kind, name)}
}
