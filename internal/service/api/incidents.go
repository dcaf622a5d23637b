package api

import (
	"math"
	"net/http"
	"strings"
	"unicode/utf8"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/internal/incident/index"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/message"
)

// maxNote is in characters.
const maxNote = 4000

// IncidentPage is the answer of GET /api/v1/incidents.
type IncidentPage struct {
	Incidents []incident.Incident `json:"incidents"`
	More      bool                `json:"more"`
	// Hints name an equipment that is known nowhere, where nothing matches.
	Hints []message.Message `json:"hints,omitempty"`
}

// IncidentDetail is a whole incident.
type IncidentDetail struct {
	incident.Incident
	// Stored holds those of its records that retention has not removed.
	Stored []store.Record `json:"stored"`
}

// Note is the body of PUT /api/v1/incidents/{id}/note.
type Note struct {
	Note string `json:"note"`
}

// Bays is the answer of GET /api/v1/bays.
type Bays struct {
	Bays      []index.Bay `json:"bays"`
	Positions []Position  `json:"positions"`
}

// Position names a discrete that is on while a bay's breaker is closed. GET /api/v1/streams has its state.
type Position struct {
	Equipment string `json:"equipment"`
	Discrete  string `json:"discrete"`
}

// Incidents holds what the routes of incidents work on.
type Incidents struct {
	Index *index.Index
	Store *store.Store
	Audit *journal.Audit
	// Station and Equipment are the recorder's own.
	Station   string
	Equipment []string
	Positions []Position
}

// Routes returns the routes of incidents, bays and breakers.
func (a *Incidents) Routes() []Route {
	route := func(role auth.Role, pattern string, call func(*http.Request) (any, error)) Route {
		return Route{Pattern: pattern, Role: role, Handler: JSON(call)}
	}
	return []Route{
		route(auth.Viewer, "GET /api/v1/incidents", a.list),
		route(auth.Viewer, "GET /api/v1/incidents/{id}", func(r *http.Request) (any, error) { return a.detail(a.Index.Get(r.PathValue("id"))) }),
		route(auth.Engineer, "PUT /api/v1/incidents/{id}/acknowledgement", a.acknowledge),
		route(auth.Engineer, "DELETE /api/v1/incidents/{id}/acknowledgement", a.acknowledge),
		route(auth.Engineer, "PUT /api/v1/incidents/{id}/note", a.setNote),
		route(auth.Viewer, "GET /api/v1/bays", a.bays),
		route(auth.Viewer, "GET /api/v1/breaker", a.breaker),
	}
}

func (a *Incidents) list(r *http.Request) (any, error) {
	q := newQuery(r)
	filter := index.Filter{
		From: q.time("from"), To: q.time("to"), Station: q.text("station"), Equipment: q.text("equipment"), Record: q.text("record"),
		Outcome: q.oneOf("outcome", "cleared", "tripped", "reclosed", "locked_out"), Acknowledged: q.flag("acknowledged"),
		Limit: int(q.number("limit", defaultPage, 1, maxPage)), Offset: int(q.number("offset", 0, 0, math.MaxInt32)),
	}
	if err := q.done(); err != nil {
		return nil, err
	}
	page, more, err := a.Index.List(filter)
	reply := IncidentPage{Incidents: page, More: more}
	if len(page) == 0 && filter.Equipment != "" {
		reply.Hints = a.equipmentHints(filter.Equipment)
	}
	return reply, err
}

func (a *Incidents) detail(in incident.Incident, err error) (any, error) {
	d := IncidentDetail{Incident: in, Stored: []store.Record{}}
	for _, id := range in.Records {
		if record, err := a.Store.Get(id); err == nil {
			d.Stored = append(d.Stored, record)
		}
	}
	return d, err
}

func (a *Incidents) acknowledge(r *http.Request) (any, error) {
	seen, action := true, "incident_acknowledged"
	if r.Method == http.MethodDelete {
		seen = false
		action = "incident_reopened"
	}
	in, err := a.Index.SetAcknowledged(r.PathValue("id"), Actor(r).User, seen)
	if err == nil {
		a.Audit.Add(Actor(r), action, in.ID, in.Equipment)
	}
	return a.detail(in, err)
}

func (a *Incidents) setNote(r *http.Request) (any, error) {
	var body Note
	if err := ReadJSON(r, &body); err != nil {
		return nil, err
	}
	note := strings.TrimSpace(body.Note)
	if utf8.RuneCountInString(note) > maxNote {
		return nil, Errorf(http.StatusBadRequest, "a note has at most %d characters", maxNote)
	}
	in, err := a.Index.SetNote(r.PathValue("id"), Actor(r).User, note)
	if err == nil {
		a.Audit.Add(Actor(r), "incident_noted", in.ID, note)
	}
	return a.detail(in, err)
}

func (a *Incidents) bays(*http.Request) (any, error) {
	var configured []bay.End
	for _, name := range a.Equipment {
		configured = append(configured, bay.End{Station: a.Station, Equipment: name})
	}
	bays, err := a.Index.Bays(configured)
	return Bays{bays, a.Positions}, err
}

func (a *Incidents) breaker(r *http.Request) (any, error) {
	q := newQuery(r)
	end := bay.End{Station: a.Station}
	if q.values.Has("station") {
		end.Station = q.text("station")
	}
	if !q.values.Has("equipment") {
		return nil, Errorf(http.StatusBadRequest, "name the bay with equipment")
	}
	end.Equipment = q.text("equipment")
	limit, offset := q.number("limit", defaultPage, 1, maxPage), q.number("offset", 0, 0, math.MaxInt32)
	if err := q.done(); err != nil {
		return nil, err
	}
	return a.Index.Breaker(end, int(limit), int(offset))
}
