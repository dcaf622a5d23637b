package service

import (
	"encoding/json"
	"fmt"
	"maps"
	"net"
	"net/http"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"gopkg.in/yaml.v3"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/history"
	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/incident/index"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/transfer/push"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

type node = map[string]any

func (r *rig) openAPI() node {
	var document node
	noError(r.t, yaml.Unmarshal([]byte(r.call("", "GET /api/v1/openapi.yaml", "").body), &document))
	return document
}

// everyPart turns on each part that has routes.
const everyPart = withCapture + "history: {}\npush: [{name: x, folder: out}]\npdc: {idcode: 200, inputs: [{name: a, address: '%s', idcode: 1}], archive: {keep: 1h}}"

// The roles are taken from the OpenAPI file, which is written apart from the routes.
func TestEveryRouteAgainstEveryRole(t *testing.T) {
	t.Parallel()
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	noError(t, err)
	defer silent.Close()
	r := newRig(t, fmt.Sprintf(everyPart, silent.Addr()), allParts...)
	r.addUsers(auth.Viewer, auth.Engineer, auth.Admin)
	ranks := []string{"anyone", "viewer", "engineer", "admin"}
	documented := map[string]int{}
	for path, item := range r.openAPI()["paths"].(node) {
		for method, operation := range item.(node) {
			if method != "parameters" {
				documented[strings.ToUpper(method)+" "+path] = slices.Index(ranks, fmt.Sprint(operation.(node)["x-role"]))
			}
		}
	}
	for _, route := range r.routes() {
		least, ok := documented[route.Pattern]
		delete(documented, route.Pattern)
		if !ok && !strings.Contains(route.Pattern, "/api/") && route.Role == auth.Anyone {
			continue // the pages
		}
		if !ok || least < 0 {
			t.Errorf("%s is not in openapi.yaml, or has no x-role", route.Pattern)
			continue
		}
		request := regexp.MustCompile(`\{[^}]*}`).ReplaceAllString(route.Pattern, "x")
		for rank, user := range []string{"", "viewer", "engineer", "admin"} {
			got, refusal := r.call(user, request, "").status, http.StatusForbidden
			if user == "" {
				refusal = http.StatusUnauthorized
			}
			if rank < least && got != refusal || rank >= least && (got == refusal || got == http.StatusMethodNotAllowed || got >= 500) {
				t.Errorf("%s needs %s, and answers %q with %d", route.Pattern, ranks[least], user, got)
			}
		}
	}
	if len(documented) > 0 {
		t.Errorf("documented, but not served: %q", slices.Sorted(maps.Keys(documented)))
	}
}

func TestOpenAPISchemasHaveTheFieldsThatAreSent(t *testing.T) {
	t.Parallel()
	schemas := newRig(t, baseSettings).openAPI()["components"].(node)["schemas"].(node)
	var compare func(path string, schema node, kind reflect.Type)
	compare = func(path string, schema node, kind reflect.Type) {
		if ref, ok := schema["$ref"].(string); ok {
			schema = schemas[strings.TrimPrefix(ref, "#/components/schemas/")].(node)
		}
		if kind == reflect.TypeFor[message.Message]() { // it writes its own JSON
			kind = reflect.TypeFor[struct {
				Code string `json:"code"`
				Args []any  `json:"args"`
			}]()
		}
		switch kind.Kind() {
		case reflect.Pointer:
			compare(path, schema, kind.Elem())
		case reflect.Slice, reflect.Array:
			items, _ := schema["items"].(node)
			compare(path, items, kind.Elem())
		case reflect.Struct:
			properties, _ := schema["properties"].(node)
			unsent := maps.Clone(properties)
			for _, field := range reflect.VisibleFields(kind) {
				name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
				if property, ok := properties[name].(node); ok {
					delete(unsent, name)
					compare(path+"."+name, property, field.Type)
				} else if name != "" && name != "-" {
					t.Errorf("%s.%s is not documented", path, name)
				}
			}
			if len(unsent) > 0 {
				t.Errorf("%s never has %q", path, slices.Collect(maps.Keys(unsent)))
			}
		}
	}
	for name, value := range map[string]any{"Status": api.Status{}, "AdvisedAlarm": api.Alarm{}, "Bus": recorder.Snapshot{}, "Record": store.Record{}, "User": auth.User{},
		"JournalEntry": journal.Entry{}, "AuditEntry": journal.Action{}, "Settings": api.Settings{}, "Error": api.Error{},
		"Incident": incident.Incident{}, "Bay": index.Bay{}, "Breaker": index.Breaker{},
		"Destination": push.Status{}, "WaitingRecord": push.Waiting{},
		"HistoryOutline": api.HistoryOutline{}, "HistoryView": history.View{}, "HistoryMark": history.Mark{}, "HistoryChange": history.Change{},
		"KeptCut": api.KeptCut{}, "Trial": history.Trial{}} {
		compare(name, schemas[name].(node), reflect.TypeOf(value))
	}
}

func TestSessionFromLoginToLogout(t *testing.T) {
	t.Parallel()
	r := newRig(t, withCapture)
	login := `{"name": "engineer", "password": "` + testPassword + `"}`
	r.expect(401, "no users yet", "", "POST /api/v1/session", login)
	r.addUsers(auth.Engineer)
	r.expect(401, "wrong name or password", "", "POST /api/v1/session", `{"name": "engineer", "password": ""}`)
	cookie, err := http.ParseSetCookie(r.expect(200, `"role":"engineer"`, "", "POST /api/v1/session", login).header.Get("Set-Cookie"))
	if err != nil || !cookie.HttpOnly || cookie.SameSite != http.SameSiteStrictMode {
		t.Fatalf("cookie %v: %v", cookie, err)
	}
	session := cookie.Name + "=" + cookie.Value
	r.expect(200, "trigger", "", "POST /api/v1/trigger", "", "Cookie", session, "Sec-Fetch-Site", "same-origin")
	r.expect(403, "cross-origin", "", "POST /api/v1/trigger", "", "Cookie", session, "Sec-Fetch-Site", "same-site")
	r.expect(403, "cross-origin", "engineer", "POST /api/v1/trigger", "", "Origin", "https://example.com")
	r.expect(204, "", "", "DELETE /api/v1/session", "", "Cookie", session)
	script := r.expect(401, "log in again", "", "GET /api/v1/session", "", "Cookie", session)
	page := r.expect(401, "", "", "GET /api/v1/session", "", "X-Requested-With", "svrec")
	if !strings.HasPrefix(script.header.Get("WWW-Authenticate"), "Basic") || page.header.Get("WWW-Authenticate") != "" {
		t.Errorf("challenges: %v and %v", script.header, page.header)
	}
	if starts := r.audited(journal.ManualStart); len(starts) != 1 || starts[0].Actor != auth.ActorAt("engineer", "http", "127.0.0.1") {
		t.Errorf("audited: %+v", starts)
	}
}

func TestUsersAreManagedOverTheAPI(t *testing.T) {
	t.Parallel()
	r := newRig(t, baseSettings)
	r.addUsers(auth.Admin)
	boris := `{"name": "борис", "role": "viewer", "password": "` + testPassword + `"}`
	r.expect(200, "борис", "admin", "POST /api/v1/users", boris)
	r.expect(409, "exists", "admin", "POST /api/v1/users", boris)
	r.expect(400, "viewer, engineer or admin", "admin", "POST /api/v1/users", `{"name": "x", "role": "anyone"}`)
	r.expect(400, "viewer, engineer or admin", "admin", "POST /api/v1/users", `{"name": "x", "password": "long enough"}`)
	r.expect(403, "needs the role engineer", "борис", "GET /api/v1/config", "")
	r.expect(200, "engineer", "admin", "PATCH /api/v1/users/борис", `{"role": "engineer"}`)
	r.expect(200, "data_dir", "борис", "GET /api/v1/config", "")
	r.expect(403, "current password", "борис", "PUT /api/v1/session/password", `{"current": "wrong", "password": "long enough"}`)
	r.expect(204, "", "борис", "PUT /api/v1/session/password", `{"current": "`+testPassword+`", "password": "long enough"}`)
	r.expect(401, "", "борис", "GET /api/v1/status", "")
	r.expect(409, "last admin", "admin", "DELETE /api/v1/users/admin", "")
	r.expect(204, "", "admin", "DELETE /api/v1/users/борис", "")
	if users := r.call("admin", "GET /api/v1/users", "").body; strings.Contains(users, "борис") || strings.Contains(users, "argon") {
		t.Errorf("users: %s", users)
	}
	log := r.call("admin", "GET /api/v1/audit", "").body
	for _, action := range []string{"user_added", "role_changed", "password_changed", "user_removed", "denied", "login_failed"} {
		if !strings.Contains(log, `"`+action+`"`) || strings.Contains(log, "long enough") {
			t.Errorf("%s is not audited, or a password is", action)
		}
	}
	r.eventually("throttled", func() bool {
		got := r.call("борис", "GET /api/v1/status", "")
		return got.status == http.StatusTooManyRequests && got.header.Get("Retry-After") != ""
	})
}

func TestRecordsAreListedLockedAndAudited(t *testing.T) {
	t.Parallel()
	r := newRig(t, withCapture)
	r.addUsers(auth.Engineer)
	first, second := r.record(), r.record()
	list := func(query string) (ids string) {
		var page api.RecordPage
		noError(t, json.Unmarshal([]byte(r.expect(200, "", "engineer", "GET /api/v1/records?"+query, "").body), &page))
		for _, record := range page.Records {
			ids += record.ID
		}
		return ids
	}
	path := " /api/v1/records/" + first.ID
	r.expect(200, `"locked":true`, "engineer", "PUT"+path+"/lock", "")
	for query, want := range map[string]string{"": second.ID + first.ID, "limit=1&offset=1&cause=manual": first.ID, "locked=true": first.ID,
		"from=" + second.Trigger.In(time.FixedZone("", 3*3600)).Format(time.RFC3339): second.ID, "equipment=other": ""} {
		if got := list(query); got != want {
			t.Errorf("%s gave %q", query, got)
		}
	}
	r.expect(200, `"locked":false`, "engineer", "DELETE"+path+"/lock", "")
	r.expect(206, "Stat", "engineer", "GET"+path+"/files/cfg", "", "Range", "bytes=0-3")
	r.expect(200, "PK", "engineer", "GET"+path+"/zip", "")
	if copies := r.audited(journal.RecordCopy); len(copies) != 2 || copies[0].Object != first.Name || len(r.audited("record_locked")) != 1 {
		t.Errorf("audited: %+v", copies)
	}
	r.expect(200, "svrec_records_total 2\n", "", "GET /metrics", "")
}

func TestBadRequestsNameTheirCause(t *testing.T) {
	t.Parallel()
	r := newRig(t, withCapture)
	r.addUsers(auth.Admin)
	id := r.record().ID
	for _, c := range []struct {
		status             int
		holds, route, body string
	}{
		{400, "limit must be a whole number from 1 to 5000", "GET /api/v1/records?limit=999999", ""},
		{400, "from must be a time", "GET /api/v1/journal?from=01.02.2026", ""},
		{400, `unknown parameter \"equipement`, "GET /api/v1/records?equipement=x", ""},
		{400, "one of info", "GET /api/v1/journal?severity=bad", ""},
		{404, "no such record", "GET /api/v1/records/..%2Fsvrec.db/zip", ""},
		{404, "has no", "GET /api/v1/records/" + id + "/files/..%2F..%2Fsvrec.db", ""},
		{400, "needs a JSON body", "PUT /api/v1/standby", ""},
		{400, "unknown field", "PUT /api/v1/standby", `{"sorce": "b"}`},
		{400, "voltage or current", "PUT /api/v1/standby", `{"equipment": "line"}`},
		{409, "no such equipment", "PUT /api/v1/standby", `{"equipment": "x", "quantity": "voltage"}`},
		{400, "needs its text", "PUT /api/v1/config", `{}`},
		{413, "larger than", "POST /api/v1/session", `{"name": "` + strings.Repeat("x", 70_000)},
	} {
		r.expect(c.status, c.holds, "admin", c.route, c.body)
	}
}
