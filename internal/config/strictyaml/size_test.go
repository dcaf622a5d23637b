package strictyaml

import (
	"runtime"
	"strings"
	"testing"
)

func TestAHugeFileIsRefusedInLittleMemory(t *testing.T) {
	const size = 7_000_000
	fill := func(unit string) string { return strings.Repeat(unit, size/len(unit)) }
	for name, text := range map[string]string{
		"list in brackets": "items: [" + fill("1,") + "]",
		"sections":         "items: [" + fill("{a: 1, b: [2]},") + "]",
		"unknown key":      "other:\n" + fill("- 1\n"),
		"list of lines":    "items:\n" + fill("- a\n"),
		"keys":             fill("k: 1\n"),
		"after a quote":    "items: [\"a\n#\"," + fill("1,") + "]",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := Decode("f", []byte(text), new(struct{ Items []int }))
		runtime.ReadMemStats(&after)
		if err == nil || !strings.Contains(err.Error(), "read no further") {
			t.Errorf("%s: %.200v", name, err)
		}
		if took := after.TotalAlloc - before.TotalAlloc; took > 8*size {
			t.Errorf("%s took %d MB", name, took/1e6)
		}
	}
}

func TestReadingEndsAfterVeryManyProblems(t *testing.T) {
	err := Decode("f", []byte("items:\n"+strings.Repeat("- a\n", 3*maxDropped)), new(struct{ Items []int }))
	if err == nil || !strings.HasSuffix(err.Error(), "and 1000 more problems, after which the file was read no further") {
		t.Errorf("got %v", err)
	}
}

// Release 0.1.0 took each of these.
func TestALongValidFileIsRead(t *testing.T) {
	const count = 510_000
	for name, text := range map[string]string{
		"values":      "items: [" + strings.Repeat("1, ", count) + "]",
		"empty lines": strings.Repeat("\n", count) + "items: [1]",
		"a comment":   "items: [1, #" + strings.Repeat(",", maxNodes+2*firstStart) + "\n 2]",
		"a text":      "items: [1]\nnote: '" + strings.Repeat(",", maxNodes+2*firstStart) + "'",
	} {
		var file struct {
			Items []int
			Note  string
		}
		if err := Decode("f", []byte(text), &file); err != nil || len(file.Items) == 0 {
			t.Errorf("%s: %.200v", name, err)
		}
	}
}

type span struct {
	From, To int
	Ends     [2]int
}

func (s *span) Validate(p *Problems) {
	if s.To <= s.From {
		p.Addf("to", "must be above from")
	}
}

type spans struct {
	Items []span
	Last  span
}

func (s *spans) Validate(p *Problems) {
	p.AtMost("items", len(s.Items), 100)
	if !p.Has("last") {
		p.Addf("last", "is required")
	}
}

func TestTheStartIsNotBlamedForWhatComesLater(t *testing.T) {
	const items = "- {from: 1, ends: [1, 2], to: 2}\n- from: 1\n  to:\n    2\n"
	for shift := range 7 { // which puts the start's end at each comma and line of an item
		text := strings.Repeat("\n", firstStart-20+shift) + "items:\n" + strings.Repeat(items, 5) + strings.Repeat("\n", 2*firstStart) + "last: {to: 1}"
		if err := Decode("f", []byte(text), new(spans)); err != nil {
			t.Errorf("shifted by %d: %v", shift, err)
		}
		wrong := strings.Replace(text, "to: 2", "to: 0", 1)
		if err := Decode("f", []byte(wrong), new(spans)); err == nil || !strings.Contains(err.Error(), "read no further") {
			t.Errorf("shifted by %d, a wrong first item gave %v", shift, err)
		}
	}
}

func TestAListOverItsLimitEndsTheReading(t *testing.T) {
	err := Decode("f", []byte("items:\n"+strings.Repeat("- {to: 1}\n", 2*firstStart)), new(spans))
	if err == nil || !strings.Contains(err.Error(), "items: lists 19999 or more, and the limit is 100") {
		t.Errorf("got %.300v", err)
	}
}
