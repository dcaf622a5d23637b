package api

import (
	"net/http"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/recorder"
)

const maxSettings = 16 << 20

// Status is the service at a glance.
type Status struct {
	Version   string          `json:"version"`
	Station   Station         `json:"station"`
	Time      time.Time       `json:"time"`
	Started   time.Time       `json:"started"`
	Alarm     bool            `json:"alarm"`
	Alarms    []journal.Alarm `json:"alarms"`
	Capturing bool            `json:"capturing"`
	Recording bool            `json:"recording"`
	Ports     []Port          `json:"ports"`
	Storage   store.Usage     `json:"storage"`
	// Parts has a key for each optional part that runs, with whatever that part tells of itself.
	Parts map[string]any `json:"parts"`
}

// Station names the recorder.
type Station struct {
	Name      string `json:"name"`
	Recorder  string `json:"recorder"`
	Language  string `json:"language"`
	Timezone  string `json:"timezone"`
	UTCOffset int    `json:"utc_offset_seconds"` // now
}

// Port is a capture interface.
type Port struct {
	Name     string `json:"name"`
	Up       bool   `json:"up"`
	Disabled bool   `json:"disabled"` // administratively down
	Frames   uint64 `json:"frames"`
	Dropped  uint64 `json:"dropped"`
}

// Triggered answers a manual start.
type Triggered struct {
	Trigger time.Time `json:"trigger"`
}

// Settings is the configuration file's text. A change that names a Revision is refused if that is no longer current.
type Settings struct {
	Text     string `json:"text"`
	Revision string `json:"revision"`
}

func (a *API) trigger(r *http.Request) (any, error) {
	at, err := a.Service.Trigger(Actor(r))
	return Triggered{at.UTC()}, err
}

func (a *API) selectStandby(r *http.Request) (any, error) {
	var choice struct {
		Equipment string            `json:"equipment"`
		Quantity  recorder.Quantity `json:"quantity"`
		Source    string            `json:"source"`
	}
	if err := ReadJSON(r, &choice); err != nil {
		return nil, err
	}
	if choice.Quantity != recorder.Voltage && choice.Quantity != recorder.Current {
		return nil, Errorf(http.StatusBadRequest, "quantity must be voltage or current, not %.40q", choice.Quantity)
	}
	return nil, a.Service.Select(Actor(r), choice.Equipment, choice.Quantity, choice.Source)
}

func readSettings(r *http.Request) (settings Settings, err error) {
	err = readJSON(r, &settings, maxSettings)
	if err == nil && strings.TrimSpace(settings.Text) == "" {
		err = Errorf(http.StatusBadRequest, "a configuration needs its text")
	}
	return settings, err
}

func (a *API) checkSettings(r *http.Request) (any, error) {
	settings, err := readSettings(r)
	if err != nil {
		return nil, err
	}
	return nil, a.Service.CheckSettings(settings.Text)
}

func (a *API) postedOrRunning(r *http.Request) (Settings, error) {
	if r.Method == http.MethodPost {
		return readSettings(r)
	}
	return a.Service.Settings(), nil
}

// warnOfSettings judges the text that is posted, or else the running one.
func (a *API) warnOfSettings(r *http.Request) (any, error) {
	settings, err := a.postedOrRunning(r)
	if err != nil {
		return nil, err
	}
	warnings, err := a.Service.SettingsWarnings(settings.Text)
	return map[string]any{"warnings": warnings}, err
}

func (a *API) changeSettings(r *http.Request) (any, error) {
	settings, err := readSettings(r)
	if err != nil {
		return nil, err
	}
	return a.Service.ChangeSettings(Actor(r), settings)
}
