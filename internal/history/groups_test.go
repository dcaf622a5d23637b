package history

import (
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/testkit"
)

func TestAGroupsRecordIsACutOfItsEquipment(t *testing.T) {
	t.Parallel()
	const grouped = "record: {names: c37.232, groups: [{name: Bay 1, equipment: [West]}]}\n"
	r := record(t, twoBays+grouped, twoBaysBus+faultSteps)
	if len(r.records) != 1 {
		t.Fatalf("%d records, want one of the group that has the start condition", len(r.records))
	}
	want := r.records[0]
	if !strings.HasPrefix(want.Name, "250314,04300") || !strings.HasSuffix(want.Name, ",-5t,East,svrec,East,Bay 1") {
		t.Errorf("its name is %q", want.Name)
	}
	end := want.Start.Add(time.Duration(want.Rows) * time.Second / testRate)
	got := r.cut(Cut{From: want.Start, To: end, Trigger: want.Trigger, Equipment: []string{"West"}}).Records[0]
	testkit.Expect(t, []any{want.Equipment, fileOf(t, got, ".dat") == fileOf(t, want, ".dat")}, []any{[]string{"West"}, true})
}
