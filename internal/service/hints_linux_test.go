package service

import (
	"testing"

	"github.com/svrec/svrec/internal/auth"
)

func TestAMisspeltFilterIsNamed(t *testing.T) {
	t.Parallel()
	r := newRig(t, withCapture)
	r.addUsers(auth.Viewer)
	for query, hint := range map[string]string{
		"records?fault=AG":        `"args":["AG",{"code":"hint_meant","args":["A0"]}]`,
		"records?fault=l1-l3":     `{"code":"hint_meant","args":["CA"]}`,
		"records?fault=a0":        `"total":0}`,
		"records?equipment=North": `"hint_no_equipment"`,
		"records?cause=manuel":    `{"code":"hint_meant","args":["manual"]}`,
		"journal?source=lien1":    `"hint_no_source"`,
	} {
		r.expect(200, hint, "viewer", "GET /api/v1/"+query, "")
	}
}
