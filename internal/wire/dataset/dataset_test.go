package dataset

import (
	"fmt"
	"testing"

	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/internal/testkit"
)

func TestEachValueHasItsOwnQuality(t *testing.T) {
	kinds := map[rune]goose.Value{'v': goose.Bool(true), 'q': goose.Good.Value(), 't': goose.Time(0)}
	for layout, want := range map[string]string{
		"vqvq": "map[0:1 2:3]", "qvqv": "map[1:0 3:2]", "vtqvtq": "map[0:2 3:5]", "qtvqtv": "map[2:0 5:3]",
		"vvqq": "map[0:2 1:3]", "vvq": "map[1:2]", "vv": "map[]",
	} {
		var members []goose.Value
		for _, kind := range layout {
			members = append(members, kinds[kind])
		}
		testkit.Expect(t, layout+" "+fmt.Sprint(qualitiesOf(goose.Array(members...))), layout+" "+want)
	}
}
