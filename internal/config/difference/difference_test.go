package difference

import (
	"fmt"
	"strings"
	"testing"
)

const station = `equipment:
  - name: West
    kv: 220
    triggers: &usual {I1>: 1200}
  - name: North
    kv: 220
    triggers: {<<: *usual, I2>: 150}
  - name: East
    kv: 220
    current: [a, b]
`

func TestChangesAreNamedByTheirKeys(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"West\n    kv: 220", "West\n    kv: 110", "[equipment[West].kv: 220 → 110]"},
		{"North\n    kv: 220", "North", "[- equipment[North].kv: 220]"},
		{"1200", "900", "[equipment[West].triggers.I1>: 1200 → 900 equipment[North].triggers.I1>: 1200 → 900]"},
		{"[a, b]", "[b]", "[equipment[East].current: [a, b] → [b]]"},
		{"equipment:\n", "equipment:\n  - {name: South, kv: 220}\n", "[+ equipment[South]: {name: South, kv: 220}]"},
		{"equipment:\n", "history:\nequipment:\n", `[+ history: ""]`},
		{"name: East\n    kv: 220", "kv: 220 # as before\n    name: 'East'", "[]"},
	} {
		changes, err := Between(station, strings.Replace(station, c.old, c.new, 1))
		if got := fmt.Sprint(changes); err != nil || got != c.want {
			t.Errorf("%q for %q: %s, %v; want %s", c.new, c.old, got, err, c.want)
		}
	}
}

func TestValuesThatChangePlacesAreChanges(t *testing.T) {
	for after, want := range map[string]string{
		"l:\n- name: a\n  kv: 2\n- name: b\n  kv: 1\n": "[l[a].kv: 1 → 2 l[b].kv: 2 → 1]",
		"l:\n- name: b\n  kv: 2\n- name: a\n  kv: 1\n": "[l: [a, b] → [b, a]]",
	} {
		changes, err := Between("l:\n- name: a\n  kv: 1\n- name: b\n  kv: 2\n", after)
		if got := fmt.Sprint(changes); err != nil || got != want {
			t.Errorf("got %s, %v; want %s", got, err, want)
		}
	}
}
