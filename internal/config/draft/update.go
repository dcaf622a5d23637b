package draft

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/wire/textenc"
)

// Change is one thing that an update did, or left for the engineer.
type Change struct {
	Action  string `json:"action"`
	Section string `json:"section"` // sources, equipment or discretes
	Name    string `json:"name"`
	Key     string `json:"key,omitempty"`
	From    string `json:"from,omitempty"` // the configuration's value
	To      string `json:"to,omitempty"`   // the SCL file's
}

// The actions.
const (
	Added     = "added"
	Removed   = "removed" // it stays as a comment
	Changed   = "changed"
	Overruled = "overruled" // changed, though the engineer may have edited it; the old value stays as a comment
	Kept      = "kept"      // the engineer's value stands against the file's
	Unknown   = "unknown"   // the file does not have it, and it stays
)

func (c Change) String() string {
	subject := fmt.Sprintf("%s %s %q", c.Action, c.Section, c.Name)
	from, to := cmp.Or(c.From, "nothing"), cmp.Or(c.To, "nothing")
	switch c.Action {
	case Changed, Overruled:
		return fmt.Sprintf("%s: %s was %s, and is now %s", subject, c.Key, from, to)
	case Kept:
		return fmt.Sprintf("%s: %s stays %s, though the SCL file gives %s", subject, c.Key, from, to)
	case Removed:
		return subject + ": it is no longer in the SCL file, and is now a comment"
	case Unknown:
		return subject + ": the SCL file gives no such entry, and it stays"
	}
	return subject
}

type updater struct {
	document  *document
	stamp     *stamp // nil if the configuration has none
	matches   []*match
	strangers map[string][]*item // by section: the items that no entry explains
	names     names
	changes   []Change
}

// Update brings a configuration up to date with a changed SCL file, and keeps the engineer's settings, names and comments.
// path names the configuration, whose content is text.
func Update(in Input, path string, text []byte) (*Result, error) {
	if in.Station == nil {
		return nil, errors.New("an update needs an SCL file")
	}
	cfg, err := config.Parse(path, text)
	if err != nil {
		return nil, err
	}
	plain := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimRight(textenc.Decode(text), "\x00\x1a\r\n"))
	lines, old, stampErr := cutStamp(strings.Split(plain, "\n"))
	if old != nil {
		in.IED = cmp.Or(in.IED, old.IED)
	}
	if in.Station.Frequency == 0 {
		// Rates that the file gives by the cycle must not vanish.
		station := *in.Station
		station.Frequency = cfg.Station.Frequency
		in.Station = &station
	}
	d, err := newDraft(in)
	if err != nil {
		return nil, err
	}
	if stampErr != nil {
		d.warnf("the %s lines of %s cannot be read, and are written anew: %v", strings.TrimSpace(stampPrefix), path, stampErr)
	}
	if old == nil {
		d.warnf("%s does not hold what the earlier SCL file said, so a renamed discrete is known only by its place in the data set; check those", path)
	}
	u := &updater{stamp: old, strangers: map[string][]*item{}, names: names{}}
	if u.document, err = parseDocument(lines); err != nil {
		return nil, fmt.Errorf("%s cannot be updated: %w", path, err)
	}
	entries := d.entries()
	u.merge(entries)
	updated, err := u.finish(path, newStamp(in.IED, entries, u.names))
	if err != nil {
		return nil, err
	}
	result := d.result(updated)
	result.Changes = u.changes
	return result, nil
}

func (u *updater) merge(entries []*entry) {
	var earlier []*entry
	if u.stamp != nil {
		earlier = u.stamp.Entries
	}
	u.matches = pairEntries(earlier, entries)
	for _, m := range u.matches {
		u.name(m, m.known().Name)
	}
	u.findItems()
	u.nameNewcomers()
	for _, m := range u.matches {
		if m.item != nil && m.now != nil {
			u.mergeItem(m)
		}
	}
	for _, m := range u.matches {
		// What the engineer took out stays out.
		if m.item == nil && m.now != nil && (m.was == nil || m.was.Comment != "" && !m.now.offered) {
			u.add(m)
		}
	}
	if u.stamp == nil {
		for _, key := range sectionKeys {
			for _, it := range u.strangers[key] {
				u.changes = append(u.changes, Change{Action: Unknown, Section: key, Name: it.name})
			}
		}
	}
}

// nameNewcomers keeps an entry that is not yet in the text from taking the name of one that is.
func (u *updater) nameNewcomers() {
	taken := &draft{taken: map[string]int{}}
	for key, s := range u.document.sections {
		for _, it := range s.items {
			taken.taken[key+" "+it.name] = 1
		}
	}
	for _, m := range u.matches {
		if m.item == nil && m.now != nil {
			u.name(m, taken.numbered(m.now.Section, m.now.Name))
		}
	}
}

func (u *updater) add(m *match) {
	if m.now.offered && u.stamp == nil {
		return
	}
	m.item = &item{}
	u.document.append(m.now.Section, u.names.entryLines(m.now))
	if m.now.offered {
		return
	}
	u.changes = append(u.changes, Change{Action: Added, Section: m.now.Section, Name: u.names[m.now.ID]})
	for _, f := range m.now.Fields {
		u.addReferred(f)
	}
}

// addReferred puts back the entries that a new value names.
func (u *updater) addReferred(f field) {
	for _, reference := range referencePattern.FindAllStringSubmatch(f.Value, -1) {
		if i := slices.IndexFunc(u.matches, func(m *match) bool { return m.item == nil && m.now != nil && m.now.ID == reference[1] }); i >= 0 {
			u.add(u.matches[i])
		}
	}
}

var (
	selectorKeys = []string{"primary", "backup", "goose"}
	// busKeys describe the frames. There the file overrules the engineer, since a stale value would record another signal.
	busKeys = []string{"rate", "sample_type", "channels"}
	// factKeys are worth a word where they differ, even if it is not known who changed them.
	factKeys = []string{"kv", "line", "voltage", "current"}
)

const lightEditionChannels = "[Ia, Ib, Ic, In, Ua, Ub, Uc, Un]"

func (u *updater) mergeItem(m *match) {
	var keys []string
	for _, f := range slices.Concat(m.now.Fields, m.known().Fields) {
		if !slices.Contains(keys, f.Key) {
			keys = append(keys, f.Key)
			u.mergeKey(m, f.Key)
		}
	}
}

func (u *updater) mergeKey(m *match, key string) {
	now, was := m.now.field(key), m.known().field(key)
	own := m.item.value(key)
	change := Change{Action: Changed, Section: m.now.Section, Name: m.item.name, Key: key, From: own, To: u.names.resolve(now.Value)}
	earlier := u.names.resolve(was.Value)
	if key == "channels" {
		own = cmp.Or(own, lightEditionChannels)
	}
	unedited := m.was != nil && sameValue(own, earlier)
	switch {
	case m.was != nil && earlier == change.To && was.Pins == now.Pins:
		return
	case key == "accept_local_sync" && now.Value == "": // only a capture tells
		return
	case slices.Contains(selectorKeys, key) && own != "" && now.Value != "":
		var before []pair
		if m.was != nil && was.Value != "" {
			before = slices.Concat(pairsOf(was.Value), pairsOf(was.Pins))
		}
		if change.To = mergeSelector(own, before, now); change.To == "" {
			return
		}
		now.Value = change.To
	case sameValue(own, change.To), m.was != nil && earlier == change.To:
		return
	case unedited:
	case m.was == nil && key == "rate" && own == "":
		return
	case slices.Contains(busKeys, key) && (m.was != nil || !now.hasGuess()):
		change.Action = Overruled
	case m.was != nil || key == "channels" || key == "backup" || slices.Contains(factKeys, key):
		change.Action = Kept
	default:
		return
	}
	u.changes = append(u.changes, change)
	if change.Action != Kept {
		u.apply(m.item, change, now)
	}
}

func (f field) hasGuess() bool {
	return slices.ContainsFunc(f.items, func(item field) bool { return strings.Contains(item.remark, guessMark) })
}

func (u *updater) apply(it *item, change Change, now field) {
	var lines []string
	if now.Value != "" {
		lines = u.names.fieldLines(now)
	}
	if change.Action == Overruled && change.From != "" {
		lines = append(lines, "# before the update: "+change.Key+": "+change.From)
	}
	it.set(change.Key, lines, func(comment string) bool { return !strings.Contains(comment, guessMark) })
	u.addReferred(now)
}

// finish turns into comments what the file no longer has, as far as the rest of the configuration can do without it.
func (u *updater) finish(path string, fresh *stamp) (text string, err error) {
	gone := slices.DeleteFunc(slices.Clone(u.matches), func(m *match) bool { return m.now != nil || m.item == nil })
	check := func() error {
		text = strings.Join(slices.Concat(u.refreshOffers(u.document.text()), fresh.lines()), "\n") + "\n"
		_, err := config.Parse(path, []byte(text))
		return err
	}
	for _, m := range gone {
		m.item.removed = true
	}
	if err = check(); err != nil {
		// Something of the engineer's refers to one of them. Discretes come last in a draft, and must go first.
		for _, m := range gone {
			m.item.removed = false
		}
		for _, m := range slices.Backward(gone) {
			m.item.removed = true
			m.item.removed = check() == nil
		}
		err = check()
	}
	if err != nil {
		return "", fmt.Errorf("the changes do not fit the edits in %s; mend these, and update again:\n%w", path, err)
	}
	for _, m := range gone {
		change := Change{Action: Unknown, Section: m.was.Section, Name: m.item.name}
		if m.item.removed {
			change.Action = Removed
		}
		u.changes = append(u.changes, change)
	}
	return text, nil
}

// refreshOffers keeps the commented discretes true, so that one that is taken later has the right index.
func (u *updater) refreshOffers(lines []string) (fresh []string) {
	offers := map[string]*match{}
	for _, m := range u.matches {
		if m.was != nil && m.was.Comment != "" {
			offers[m.was.Comment] = m
		}
	}
	for _, line := range lines {
		content := strings.TrimSpace(line)
		switch m := offers[content]; {
		case m == nil:
			fresh = append(fresh, line)
		case m.now != nil && m.now.offered:
			fresh = append(fresh, strings.Replace(line, content, u.names.offer(m.now), 1))
		}
	}
	return fresh
}
