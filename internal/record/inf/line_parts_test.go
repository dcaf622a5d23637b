package inf

import (
	"os"
	"slices"
	"testing"

	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/testkit"
)

func TestStoredSectionsAndTowers(t *testing.T) {
	text, err := os.ReadFile(testkit.Project("testdata", "releases", "line-parts", "record.inf"))
	if err != nil {
		t.Fatal(err)
	}
	details, err := Read(string(text))
	if err != nil {
		t.Fatal(err)
	}
	line := details.Equipment[0].Line
	cable := locate.Section{LengthKM: 10, Z1: [2]float64{0.02, 0.1}, Z0: [2]float64{0.2, 0.1}, C1: 210, C0: 190}
	towers := []locate.Tower{{Name: "1", KM: 10}, {Name: "2a, angle", KM: 10.35}}
	if err := line.Validate(); err != nil || line.Sections[0] != cable || !slices.Equal(line.Towers, towers) {
		t.Errorf("got %+v, %v", line, err)
	}
}
