package service

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/testkit"
)

func TestTheHistorysRoutesAnswerAndRefuseClearly(t *testing.T) {
	t.Parallel()
	const (
		settings = baseSettings + `storage: {max_size: 1MB}
sources: [{name: west, primary: MU01}]
equipment: [{name: West, voltage: west, current: west, triggers: {I1>: 900}}]
`
		span = "?from=2025-03-14T09:30:00Z&to=2025-03-14T09:31:00Z"
	)
	folder := t.TempDir()
	noError(t, os.CopyFS(filepath.Join(folder, "history"), os.DirFS(testkit.Project("testdata", "releases", "history-1", "history"))))
	r := prepareRig(t, folder, settings+"history: {dir: history}", allParts...)
	noError(t, r.up())
	r.addUsers(auth.Admin)
	var kept int64 // though nothing is captured
	noError(t, filepath.Walk(filepath.Join(folder, "history"), func(path string, info os.FileInfo, err error) error {
		if err == nil && !info.IsDir() && filepath.Dir(path) != filepath.Join(folder, "history") {
			kept += info.Size()
		}
		return err
	}))
	changed := func(from, to string) string {
		return asJSON(api.Settings{Text: strings.Replace(settings, from, to, 1)})
	}
	for _, c := range []struct {
		status             int
		holds, route, body string
	}{
		{200, `"history":{"from":"2025-03-14T09:30:00Z","to":"2025-03-14T09:30:0`, "GET /api/v1/status", ""},
		{200, fmt.Sprintf(`"bytes":%d,`, kept), "GET /api/v1/history", ""},
		{200, fmt.Sprintf("svrec_history_used_bytes %d\n", kept), "GET /metrics", ""},
		{200, `"equipment":["West"]`, "GET /api/v1/history", ""},
		{200, `"causes":[{"equipment":"West","condition":"I1\u003e","records":1}]`, "POST /api/v1/history/trial" + span, ""},
		{200, `"records":0`, "POST /api/v1/history/trial" + span, changed("900", "90000")},
		{422, `"line":5`, "POST /api/v1/history/trial" + span, changed("900", "much")},
		{200, `"name":"Trip","state":1`, "GET /api/v1/history/soe" + span + "&role=trip", ""},
		{200, "09:30:00.925,0,Station,West Trip,On", "GET /api/v1/history/soe.csv" + span, ""},
		{200, ".hdr", "GET /api/v1/history/cut" + span + "&equipment=West", ""},
		{400, "it has West", "GET /api/v1/history/cut" + span + "&equipment=East", ""},
		{404, "it runs from 2025-03-14T09:30:00Z", "GET /api/v1/history/cut?from=2025-03-15T00:00:00Z&to=2025-03-15T00:00:01Z", ""},
		{400, "a later to", "GET /api/v1/history/view?from=2025-03-15T00:00:00Z", ""},
		{400, "there is room for 100 kB", "POST /api/v1/history/cut" + span, ""},
		{200, `"rate":50`, "POST /api/v1/history/cut" + span + "&rms=true", ""},
	} {
		r.expect(c.status, c.holds, "admin", c.route, c.body)
	}
	testkit.Expect(t, []int{len(r.audited("history_copied")), len(r.audited("history_kept")), int(r.verified().History.Blocks)}, []int{1, 1, 2})
}
