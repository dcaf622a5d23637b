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
		"list of lines":    "items:\n" + fill("- a\n"),
		"keys":             fill("k: 1\n"),
		"empty lines":      fill("\n") + "x: 1",
		"after a quote":    "items: [\"a\n#\"," + fill("1,") + "]",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := Decode("f", []byte(text), new(struct{ Items []int }))
		runtime.ReadMemStats(&after)
		if err == nil || !strings.Contains(err.Error(), "lines or values") {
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
