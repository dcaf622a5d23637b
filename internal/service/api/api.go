// Package api is the REST interface that openapi.yaml describes: its routes, with their logins and roles.
package api

import (
	_ "embed"
	"net/http"
	"time"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/recorder"
)

//go:embed openapi.yaml
var openAPI []byte

// Service is what the API asks of the running service.
type Service interface {
	Status() Status
	Alarms() []Alarm
	Snapshot() recorder.Snapshot
	Trigger(by journal.Actor) (time.Time, error)
	Select(by journal.Actor, equipment string, quantity recorder.Quantity, source string) error
	AcceptDataSet(by journal.Actor, order Acceptance) (recorder.DataSet, error)
	Settings() Settings
	// CheckSettings tells whether ChangeSettings would take a text, as far as can be told without starting anything.
	CheckSettings(text string) error
	// SettingsWarnings lists what a text allows but likely does not mean, or fails as CheckSettings does.
	SettingsWarnings(text string) ([]string, error)
	// ParseSettings reads a text as the running file's successor.
	ParseSettings(text string) (*config.Config, error)
	ChangeSettings(by journal.Actor, settings Settings) (Settings, error)
	SessionIdle() time.Duration
}

// API holds what the routes work on.
type API struct {
	Service Service
	Store   *store.Store
	Journal *journal.Journal
	Audit   *journal.Audit
	Users   *auth.Users
}

// Routes returns the service's own routes below /api/.
func (a *API) Routes() []Route {
	route := func(role auth.Role, method, path string, handler http.Handler) Route {
		return Route{Pattern: method + " /api/v1" + path, Role: role, Handler: handler}
	}
	return []Route{
		route(auth.Anyone, "GET", "/openapi.yaml", http.HandlerFunc(serveOpenAPI)),
		route(auth.Anyone, "POST", "/session", http.HandlerFunc(a.logIn)),
		route(auth.Viewer, "GET", "/session", JSON(whoAmI)),
		route(auth.Viewer, "DELETE", "/session", http.HandlerFunc(a.logOut)),
		route(auth.Viewer, "PUT", "/session/password", JSON(a.changeOwnPassword)),

		route(auth.Viewer, "GET", "/status", JSON(func(*http.Request) (any, error) { return a.Service.Status(), nil })),
		route(auth.Viewer, "GET", "/alarms", JSON(func(*http.Request) (any, error) { return Alarms{a.Service.Alarms()}, nil })),
		route(auth.Viewer, "GET", "/streams", JSON(func(*http.Request) (any, error) { return a.Service.Snapshot(), nil })),
		route(auth.Engineer, "POST", "/trigger", JSON(a.trigger)),
		route(auth.Engineer, "PUT", "/standby", JSON(a.selectStandby)),
		route(auth.Engineer, "POST", "/datasets/accept", JSON(a.acceptDataSet)),

		route(auth.Viewer, "GET", "/records", JSON(a.listRecords)),
		route(auth.Viewer, "GET", "/records/{id}", JSON(a.getRecord)),
		route(auth.Viewer, "GET", "/records/{id}/zip", http.HandlerFunc(a.downloadZip)),
		route(auth.Viewer, "GET", "/records/{id}/files/{ext}", http.HandlerFunc(a.downloadFile)),
		route(auth.Engineer, "PUT", "/records/{id}/lock", JSON(a.setLock)),
		route(auth.Engineer, "DELETE", "/records/{id}/lock", JSON(a.setLock)),

		route(auth.Viewer, "GET", "/journal", JSON(a.listJournal)),
		route(auth.Admin, "GET", "/audit", JSON(a.listAudit)),

		route(auth.Engineer, "GET", "/config", JSON(func(*http.Request) (any, error) { return a.Service.Settings(), nil })),
		route(auth.Admin, "POST", "/config/check", JSON(a.checkSettings)),
		route(auth.Engineer, "GET", "/config/warnings", JSON(a.warnOfSettings)),
		route(auth.Admin, "POST", "/config/warnings", JSON(a.warnOfSettings)),
		route(auth.Engineer, "POST", "/config/edit", JSON(editSettings)),
		route(auth.Engineer, "POST", "/config/towers", JSON(readTowers)),
		route(auth.Admin, "POST", "/config/difference", JSON(a.compareSettings)),
		route(auth.Admin, "POST", "/config/import", JSON(a.importSCL)),
		route(auth.Admin, "POST", "/config/adopt", JSON(a.adoptPublishers)),
		route(auth.Engineer, "GET", "/config/report", JSON(a.reportOnSettings)),
		route(auth.Admin, "POST", "/config/report", JSON(a.reportOnSettings)),
		route(auth.Admin, "PUT", "/config", JSON(a.changeSettings)),

		route(auth.Admin, "GET", "/users", JSON(a.listUsers)),
		route(auth.Admin, "POST", "/users", JSON(a.addUser)),
		route(auth.Admin, "PATCH", "/users/{name}", JSON(a.changeUser)),
		route(auth.Admin, "DELETE", "/users/{name}", JSON(a.removeUser)),
	}
}

func serveOpenAPI(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/yaml")
	_, _ = w.Write(openAPI)
}
