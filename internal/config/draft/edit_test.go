package draft

import (
	"strings"
	"testing"
)

const commented = `# Our station
station: {name: West}  # as on the gate
equipment:
  # The first
  - name: Линия  # old name
    kv: 220
    triggers: &usual {I1>: 1200}
    # between
  - {name: B, triggers: *usual}
discretes:

# The end
`

func TestAnEditRewritesOnlyItsOwnLines(t *testing.T) {
	for _, c := range []struct {
		path     string
		value    any
		from, to string
	}{
		{"STATION.timezone", "+03:00", "{name: West}", `{name: West, timezone: "+03:00"}`},
		{"equipment.0.name", "a: b, #c", "Линия", `"a: b, #c"`},
		{"equipment.0.name", "null", "Линия", `"null"`},
		{"equipment.0.name", nil, "name: Линия  # old name\n    kv", "kv"},
		{"equipment.0.kv", nil, "    kv: 220\n", ""},
		{"equipment.0.absent.deep", nil, "", ""},
		{"equipment.0.line.z1", []any{"0.06", "0.41"}, "1200}\n", "1200}\n    line: {z1: [0.06, 0.41]}\n"},
		{"equipment.1.triggers.3I0>", "200", "*usual", "{I1>: 1200, 3I0>: 200}"},
		{"equipment.1", nil, "  - {name: B, triggers: *usual}\n", ""},
		{"equipment.2", map[string]any{"kv": "10", "name": "C"}, "*usual}\n", "*usual}\n  - {name: C, kv: 10}\n"},
		{"discretes.0.name", "Trip", "discretes:\n", "discretes:\n  - {name: Trip}\n"},
		{"history", map[string]any{}, "discretes:\n", "discretes:\nhistory: {}\n"},
	} {
		got, err := Apply(commented, Edit{strings.Split(c.path, "."), c.value})
		if want := strings.Replace(commented, c.from, c.to, 1); err != nil || got != want {
			t.Errorf("%s = %v gives %v:\n%s", c.path, c.value, err, got)
		}
	}
}

func TestAnEditThatWouldChangeMoreIsRefused(t *testing.T) {
	for path, want := range map[string]string{"equipment.0.triggers.I1>": "anchor", "equipment.5.kv": "no place", "station.name.x": "no place"} {
		if _, err := Apply(commented, Edit{strings.Split(path, "."), "1"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", path, err)
		}
	}
}

func TestEditsOfOtherLayouts(t *testing.T) {
	for text, want := range map[string]string{
		"":                                   "a: {b: 1}\n",
		"{c: 2}  # all\n":                    "# all\nc: 2\na: {b: 1}\n",
		"a:\r\n  b: 2 # why\r\n":             "a:\n  b: 1  # why\n",
		"a: {b: 2, # one\n  c: 3} # two\n":   "a: {b: 1, c: 3}  # one\n# two\n",
		"x: &x {b: 2, c: 3}\na:\n  <<: *x\n": "x: &x {b: 2, c: 3}\na:\n  <<: *x\n  b: 1\n",
		"a: ~\n":                             "a: {b: 1}\n",
	} {
		if got, err := Apply(text, Edit{[]string{"a", "b"}, "1"}); err != nil || got != want {
			t.Errorf("%q gives %q, %v", text, got, err)
		}
	}
}
