package service

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/incident/incidenttest"
	"github.com/svrec/svrec/internal/service/api"
)

func TestAnIncidentIsServedReviewedAndAudited(t *testing.T) {
	t.Parallel()
	r := newRig(t, baseSettings, allParts...)
	r.addUsers(auth.Engineer)
	near, _ := incidenttest.Tripped("A0", 40, 0.07).Run()
	_, err := r.store.Import("relay", func(folder string) error {
		incidenttest.Record{Station: "West", Waves: near}.Write(t, folder)
		return nil
	})
	noError(t, err)
	var page api.IncidentPage
	r.eventually("listed", func() bool {
		noError(t, json.Unmarshal([]byte(r.call("engineer", "GET /api/v1/incidents?acknowledged=false", "").body), &page))
		return len(page.Incidents) == 1
	})
	var collected api.IncidentDetail
	noError(t, json.Unmarshal([]byte(r.call("engineer", "GET /api/v1/incidents/"+page.Incidents[0].ID, "").body), &collected))
	if title := titleAt("Centre", &collected.Incident).String(); !strings.HasPrefix(title, "West: Line 1: A0") {
		t.Errorf("a centre announces it as %q", title)
	}
	path := " /api/v1/incidents/" + page.Incidents[0].ID
	r.expect(200, `"stored":[{"id":"`+page.Incidents[0].Records[0], "engineer", "GET"+path, "")
	r.expect(200, `"acknowledged_by":"engineer"`, "engineer", "PUT"+path+"/acknowledgement", "")
	r.expect(200, `"note":"A tree"`, "engineer", "PUT"+path+"/note", `{"note": " A tree "}`)
	r.expect(400, "at most 4000", "engineer", "PUT"+path+"/note", `{"note": "`+strings.Repeat("я", 4001)+`"}`)
	r.expect(404, "no such incident", "engineer", "PUT /api/v1/incidents/x/acknowledgement", "")
	r.expect(200, `"outcome":"tripped"`, "engineer", "GET /api/v1/bays", "")
	r.expect(200, `{"code":"hint_meant","args":["Line 1"]}`, "engineer", "GET /api/v1/incidents?equipment=line+1", "")
	r.expect(200, `"more":false}`, "engineer", "GET /api/v1/incidents?equipment=Line+1&outcome=locked_out", "")
	r.expect(200, `"count":1`, "engineer", "GET /api/v1/breaker?station=West&equipment=Line+1", "")
	r.expect(200, "svrec_incidents_unacknowledged 0\n", "", "GET /metrics", "")
	if notes := r.audited("incident_noted"); len(notes) != 1 || notes[0].Detail != "A tree" || len(r.audited("incident_acknowledged")) != 1 {
		t.Errorf("audited: %+v", notes)
	}
}
