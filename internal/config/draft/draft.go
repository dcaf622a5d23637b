// Package draft writes a first configuration, with comments, from what SCL or a capture tells of a bus.
package draft

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/redundancy"
)

// Draft is a configuration before it is written.
type Draft struct {
	Origin     string   // the file that it was made from
	Interfaces []string // to capture from
	Warnings   []string // what the user must look into

	station    string
	frequency  int
	simulation bool
	test       bool
	sources    []source
	publishers []publisher
	taken      map[string]int // how often each name was asked for
}

type source struct {
	name, equipment string
	notes           []string
	selector        []string // key: value
	rate            int
	localSync       bool
	kv              float64
	twin            string // the svID of a stream with the same values
	channels        []channel
}

type channel struct {
	name        string // of one outside the sets
	unit, phase string
	set         int
	scale       float64
	note        string
}

// publisher is one of GOOSE.
type publisher struct {
	note     string
	selector []string
	members  []member
}

type member struct {
	name    string // empty for one that cannot be a discrete
	note    string
	index   int
	path    []int
	quality *int
	trigger string
	normal  bool
}

func (d *Draft) warnf(format string, args ...any) {
	d.Warnings = append(d.Warnings, strictyaml.Comment(fmt.Sprintf(format, args...)))
}

// unique returns a name that no other thing of the kind has.
func (d *Draft) unique(kind, name string) string {
	const longest = 100 // leaves room for the equipment in a channel's name
	if letters := []rune(strictyaml.Comment(name)); len(letters) == 0 {
		name = kind
	} else {
		name = strings.TrimSpace(string(letters[:min(len(letters), longest)]))
	}
	if d.taken == nil {
		d.taken = map[string]int{}
	}
	for {
		key := kind + " " + name
		d.taken[key]++
		if d.taken[key] == 1 {
			return name
		}
		name = fmt.Sprintf("%s (%d)", name, d.taken[key])
	}
}

// addSource leaves out a stream that the recorder cannot take.
func (d *Draft) addSource(s source) {
	switch {
	case s.rate != 0 && (s.rate < recorder.MinRate || s.rate > recorder.MaxRate):
		d.warnf("%s: left out: it has %d samples/s, and the recorder takes %d to %d", s.name, s.rate, recorder.MinRate, recorder.MaxRate)
	case len(s.channels) == 0 || len(s.channels) > redundancy.MaxChannels:
		d.warnf("%s: left out: it has %d channels, and the recorder takes 1 to %d", s.name, len(s.channels), redundancy.MaxChannels)
	case len(s.selector) == 0:
		d.warnf("%s: left out: it has neither an svID nor an address", s.name)
	case slices.ContainsFunc(d.sources, func(other source) bool { return slices.Equal(other.selector, s.selector) }):
		d.warnf("%s: left out: an earlier stream has the same svID and address", s.name)
	default:
		// A slash would pick a set.
		s.name = d.unique("source", strings.ReplaceAll(s.name, "/", "_"))
		d.sources = append(d.sources, s)
	}
}

// Text returns the configuration, which passes svrec check.
func (d *Draft) Text() ([]byte, error) {
	if len(d.sources)+len(d.publishers) == 0 {
		return nil, errors.New(strings.Join(append([]string{d.Origin + " holds no SV or GOOSE publisher to record"}, d.Warnings...), "\n"))
	}
	w := writer{Draft: d}
	w.head()
	w.sourcesSection()
	w.equipmentSection()
	w.discretesSection()
	w.tail()
	if _, err := config.Parse("the configuration", w.text); err != nil {
		return nil, fmt.Errorf("%s gives no valid configuration:\n%w", d.Origin, err)
	}
	return w.text, nil
}
