package draft

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/config/strictyaml"
)

// Import is Update for a configuration that may not list anything yet. Such a one takes all that Make would list,
// and the station's name and frequency unless it has its own.
func Import(in Input, path, text string) (*Result, error) {
	lines, old, _ := cutStamp(linesOf(text))
	doc, err := parseDocument(lines)
	if err != nil || in.Station == nil || slices.ContainsFunc(sectionKeys, doc.lists) {
		return Update(in, path, []byte(text))
	}
	cfg, err := config.Parse(path, []byte(text))
	if err != nil {
		return nil, err
	}
	var edits []Edit
	if name := strictyaml.Comment(in.Station.Name); name != "" && cfg.Station.Name == config.Default().Station.Name {
		edits = append(edits, Edit{[]string{"station", "name"}, name})
	}
	if in.Station.Frequency != 0 && cfg.Station.Frequency == 0 {
		edits = append(edits, Edit{[]string{"station", "frequency"}, strconv.Itoa(in.Station.Frequency)})
	}
	blank := &stamp{Version: stampVersion}
	if old != nil {
		blank.IED = old.IED
	}
	if text, err = Apply(strings.Join(append(lines, blank.lines()...), "\n"), edits...); err != nil {
		return nil, err
	}
	return Update(in, path, []byte(text))
}

func (d *document) lists(key string) bool {
	return d.sections[key] != nil && len(d.sections[key].items) > 0
}

// Adopt adds every publisher of a survey to a configuration, under names that it does not use yet.
func Adopt(in Input, path, text string) (*Result, error) {
	d, err := newDraft(in)
	if err != nil {
		return nil, err
	}
	lines := linesOf(text)
	doc, err := parseDocument(lines)
	if err != nil {
		return nil, fmt.Errorf("%s cannot be updated: %w", path, err)
	}
	entries := d.entries()
	taken := &draft{taken: map[string]int{}}
	for key, s := range doc.sections {
		for _, it := range s.items {
			taken.taken[key+" "+it.name] = 1
		}
	}
	n := names{}
	for _, e := range entries {
		n[e.ID] = taken.numbered(e.Section, e.Name)
	}
	// With no equipment each source starts records by itself, which one equipment would end for the others.
	bare := doc.lists(sourcesKey) && !doc.lists(equipmentKey)
	var changes []Change
	for _, e := range entries {
		if !bare || e.Section != equipmentKey {
			doc.append(e.Section, n.entryLines(e))
			changes = append(changes, Change{Action: Added, Section: e.Section, Name: n[e.ID]})
		}
	}
	result := d.result(strings.Join(doc.text(), "\n") + "\n")
	result.Changes = changes
	if _, err := config.Parse(path, []byte(result.Text)); err != nil {
		return nil, fmt.Errorf("%s gives no valid configuration:\n%s", d.Origin, err.Error())
	}
	return result, nil
}
