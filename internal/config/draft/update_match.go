package draft

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// match joins an entry of the new draft, the same of the stamp, and the configuration's item. Any of them may be nil.
type match struct {
	now, was *entry
	item     *item
}

func (m *match) known() *entry { return cmp.Or(m.was, m.now) }

// pairEntries joins the stamp's entries with the new ones by ID. Those left pair by name, as when an IED or a bay was renamed.
func pairEntries(was, now []*entry) (matches []*match) {
	byID := map[string]*match{}
	for _, e := range now {
		byID[e.ID] = &match{now: e}
		matches = append(matches, byID[e.ID])
	}
	var left []*entry
	for _, e := range was {
		if m := byID[e.ID]; m != nil {
			m.was = e
		} else {
			left = append(left, e)
		}
	}
	for _, e := range left {
		i := slices.IndexFunc(matches, func(m *match) bool { return m.was == nil && m.now.Section == e.Section && m.now.Name == e.Name })
		if i >= 0 {
			matches[i].was = e
		} else {
			matches = append(matches, &match{was: e})
		}
	}
	return matches
}

// clue describes an item and an entry alike, so that equal descriptions mean the same thing. An empty one means nothing.
type clue struct {
	ofItem  func(*item) string
	ofEntry func(*entry) string
}

var byName = clue{func(it *item) string { return it.name }, func(e *entry) string { return e.Name }}

// byValues is a clue from some keys' values.
func (u *updater) byValues(describe func(value func(key string) string) string) clue {
	return clue{
		func(it *item) string { return describe(it.value) },
		func(e *entry) string {
			return describe(func(key string) string { return u.names.resolve(e.field(key).Value) })
		},
	}
}

// bySelector is a clue from some keys of a selector, of which the first must be there.
func (u *updater) bySelector(key string, parts ...string) clue {
	return u.byValues(func(value func(string) string) string {
		pairs := pairsOf(value(key))
		if valueIn(pairs, parts[0]) == "" {
			return ""
		}
		var values []any
		for _, part := range parts {
			text := valueIn(pairs, part)
			if part == "index" || part == "path" {
				text = strings.TrimRight(strings.Trim(text, "[]")+",", ", ")
				text = strings.TrimPrefix(text, "0")
			}
			values = append(values, meaning(nodeOf(text)))
		}
		return fmt.Sprint(values)
	})
}

func (u *updater) byKeys(keys ...string) clue {
	return u.byValues(func(value func(string) string) string {
		var values []any
		for _, key := range keys {
			values = append(values, meaning(nodeOf(value(key))))
		}
		if values[0] == nil {
			return ""
		}
		return fmt.Sprint(values)
	})
}

// byRemark finds a discrete by its control block and the member's reference, which every draft writes beside the name.
func (u *updater) byRemark() clue {
	block := u.bySelector("goose", "gocb")
	return clue{
		func(it *item) string {
			return block.ofItem(it) + strings.Join(commentsIn(it.lines[:min(len(it.lines), 1)]), "")
		},
		func(e *entry) string { return block.ofEntry(e) + "# " + e.remark },
	}
}

func both(a, b clue) clue {
	return clue{
		func(it *item) string { return a.ofItem(it) + " " + b.ofItem(it) },
		func(e *entry) string { return a.ofEntry(e) + " " + b.ofEntry(e) },
	}
}

// cluesOf lists the ways to know an item again, the surest first.
func (u *updater) cluesOf(section string) []clue {
	svid := u.bySelector("primary", "svid")
	place := u.bySelector("goose", "gocb", "index", "path")
	switch {
	case section == sourcesKey:
		return []clue{both(byName, svid), u.byKeys("primary", "channels"), u.bySelector("primary", "svid", "appid"), svid, u.bySelector("primary", "appid", "dst"), byName}
	case section == equipmentKey:
		return []clue{byName, u.byKeys("current"), u.byKeys("voltage", "current")}
	case u.stamp != nil:
		return []clue{both(byName, place), byName, place}
	}
	return []clue{u.byRemark(), byName, place}
}

// findItems gives the matches their items, and the entries the names that the engineer gave them.
func (u *updater) findItems() {
	for _, key := range sectionKeys {
		s := u.document.sections[key]
		if s == nil {
			continue
		}
		left := slices.Clone(s.items)
		for _, c := range u.cluesOf(key) {
			left = u.takeItems(key, left, c, func(m *match) *entry { return m.was })
		}
		// There is no stamp, or the engineer has followed the new file already.
		for _, c := range u.cluesOf(key) {
			left = u.takeItems(key, left, c, func(m *match) *entry { return m.now })
		}
		u.strangers[key] = left
	}
}

func (u *updater) takeItems(section string, items []*item, c clue, entryOf func(*match) *entry) (left []*item) {
	if len(items) == 0 {
		return nil
	}
	waiting := map[string][]*match{}
	for _, m := range u.matches {
		if e := entryOf(m); e != nil && e.Section == section && m.item == nil {
			description := c.ofEntry(e)
			waiting[description] = append(waiting[description], m)
		}
	}
	delete(waiting, "")
	for _, it := range items {
		description := c.ofItem(it)
		if len(waiting[description]) == 0 {
			left = append(left, it)
			continue
		}
		m := waiting[description][0]
		waiting[description] = waiting[description][1:]
		m.item = it
		u.name(m, it.name)
	}
	return left
}

func (u *updater) name(m *match, name string) {
	for _, e := range []*entry{m.was, m.now} {
		if e != nil {
			u.names[e.ID] = name
		}
	}
}
