package draft

import (
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/config/scl"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/switchyard"
)

func TestAnImportFillsABlankConfigurationAndThenKeepsItsEdits(t *testing.T) {
	station, err := scl.Parse([]byte(switchyard.SCD(3)))
	testkit.Must(t, err)
	in := Input{Origin: "station.scd", Station: station}
	first, err := Import(in, "c.yaml", "# ours\nstation: {name: Own}\nsources: []\n")
	testkit.Must(t, err)
	cfg, err := config.Parse("c.yaml", []byte(first.Text))
	testkit.Must(t, err)
	if len(cfg.Sources) != 5 || len(cfg.Discretes) != 45 || len(first.Warnings) > 0 || !strings.HasPrefix(first.Text, "# ours\nstation: {name: Own, frequency: 50}\n") {
		t.Fatalf("%q\n%s", first.Warnings, first.Text)
	}
	text, err := Apply(first.Text, Edit{[]string{"equipment", "2", "line", "length_km"}, "99"}, Edit{[]string{"discretes", "44"}, nil})
	testkit.Must(t, err)
	second, err := Import(in, "c.yaml", text)
	testkit.Must(t, err)
	if second.Text != text || len(second.Changes) > 0 {
		t.Errorf("the same file changes %v:\n%s", second.Changes, second.Text)
	}
}
