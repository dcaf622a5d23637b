package draft

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// The lists of a configuration that a draft fills.
const (
	sourcesKey   = "sources"
	equipmentKey = "equipment"
	discretesKey = "discretes"
)

var sectionKeys = []string{sourcesKey, equipmentKey, discretesKey}

// entry is one item of such a list, ready to be written or compared. Its JSON is part of the stamp's format.
type entry struct {
	Section string  `json:"section"`
	ID      string  `json:"id"`
	Name    string  `json:"name"`
	Fields  []field `json:"fields"`
	// Comment is the whole line of an entry that is only offered, as a comment.
	Comment string `json:"comment,omitempty"`

	notes   []string
	remark  string
	offered bool
}

// field is a key with its value in YAML, in which references stand for the names of other entries.
type field struct {
	Key   string `json:"key"`
	Value string `json:"value"`
	// Pins are the further keys of a selector that an engineer may have added: its vlan and confrev.
	Pins string `json:"pins,omitempty"`

	remark string
	items  []field // a list with a line for each item
}

const guessMark = "GUESS:"

// guessed marks a doubt, if there is one.
func guessed(doubt string) string {
	if doubt == "" {
		return ""
	}
	return guessMark + " " + doubt
}

// add leaves out an empty value.
func (e *entry) add(key, value, remark string) {
	if value != "" {
		e.Fields = append(e.Fields, field{Key: key, Value: value, remark: remark})
	}
}

func (e *entry) addList(key, remark string, items []field) {
	var values []string
	for _, item := range items {
		values = append(values, item.Value)
	}
	e.Fields = append(e.Fields, field{Key: key, Value: list(values), remark: remark, items: items})
}

// field returns the zero field for a key that the entry lacks.
func (e *entry) field(key string) field {
	if i := slices.IndexFunc(e.Fields, func(f field) bool { return f.Key == key }); i >= 0 {
		return e.Fields[i]
	}
	return field{}
}

func list(values []string) string { return "[" + strings.Join(values, ", ") + "]" }

func mapping(keys []string) string { return "{" + strings.Join(keys, ", ") + "}" }

// reference stands for an entry's name with a suffix. Scalar and Comment let no control character through, so no text can forge one.
func (l label) reference(suffix string) string { return "\x00" + l.id + "\x01" + suffix + "\x00" }

var referencePattern = regexp.MustCompile("\x00([^\x01]*)\x01([^\x00]*)\x00")

// names gives each entry's name by its ID.
type names map[string]string

func namesOf(entries []*entry) names {
	n := names{}
	for _, e := range entries {
		n[e.ID] = e.Name
	}
	return n
}

func (n names) resolve(value string) string {
	return referencePattern.ReplaceAllStringFunc(value, func(reference string) string {
		parts := referencePattern.FindStringSubmatch(reference)
		return strictyaml.Scalar(n[parts[1]] + parts[2])
	})
}

// fieldLines spells a field with no indent.
func (n names) fieldLines(f field) []string {
	if f.items == nil {
		return []string{f.Key + ": " + n.resolve(f.Value) + remark(f.remark)}
	}
	lines := []string{f.Key + ":" + remark(f.remark)}
	for _, item := range f.items {
		lines = append(lines, "  - "+n.resolve(item.Value)+remark(item.remark))
	}
	return lines
}

// entryLines spells an entry with its dash at the margin.
func (n names) entryLines(e *entry) (lines []string) {
	for _, note := range e.notes {
		lines = append(lines, "# "+strictyaml.Comment(note))
	}
	if e.offered {
		return append(lines, n.offer(e))
	}
	lines = append(lines, "- name: "+strictyaml.Scalar(n[e.ID])+remark(e.remark))
	for _, f := range e.Fields {
		lines = append(lines, indented("  ", n.fieldLines(f))...)
	}
	return lines
}

// offer spells an entry as one comment, which works once its # is removed.
func (n names) offer(e *entry) string {
	keys := []string{"name: " + strictyaml.Scalar(n[e.ID])}
	for _, f := range e.Fields {
		keys = append(keys, f.Key+": "+n.resolve(f.Value))
	}
	return "# - " + mapping(keys) + remark(e.remark)
}

func indented(indent string, lines []string) []string {
	out := make([]string, len(lines))
	for i, line := range lines {
		out[i] = indent + line
	}
	return out
}

// remark is a comment at the end of a line, or nothing.
func remark(text string) string {
	text = strictyaml.Comment(text)
	if text == "" {
		return ""
	}
	return "  # " + text
}

// selector picks a publisher.
type selector struct {
	key, name string // svid or gocb
	appid     *uint16
	dst, src  string
	pins      string
}

func (s selector) keys() (keys []string) {
	if s.name != "" {
		keys = append(keys, s.key+": "+strictyaml.Scalar(s.name))
	}
	if s.appid != nil {
		keys = append(keys, fmt.Sprintf("appid: 0x%04X", *s.appid))
	}
	// A Linux cooked capture keeps no destination.
	if strings.Trim(s.dst, "0:") != "" {
		keys = append(keys, fmt.Sprintf("dst: %q", s.dst))
	}
	if s.src != "" {
		keys = append(keys, fmt.Sprintf("src: %q", s.src))
	}
	return keys
}

func (s selector) field(key string, more ...string) field {
	return field{Key: key, Value: mapping(append(s.keys(), more...)), Pins: s.pins}
}
