package api

import (
	"errors"
	"io"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/commission"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/config/difference"
	"github.com/svrec/svrec/internal/config/draft"
	"github.com/svrec/svrec/internal/config/scl"
	"github.com/svrec/svrec/internal/engine/survey"
)

// These routes work on a text that the caller holds. None changes the running configuration.

const (
	mostEdits      = 1000
	longestSurveyS = 30
)

// Edited is a text after some edits, with what it says as maps, lists and strings.
type Edited struct {
	Text   string `json:"text"`
	Values any    `json:"values"`
}

// Differences are those of a text from the running configuration.
type Differences struct {
	Changes []difference.Change `json:"changes"`
}

// Towers are those of a pasted table.
type Towers struct {
	Towers []locate.Tower `json:"towers"`
}

func readTowers(r *http.Request) (any, error) {
	var table struct {
		Text string `json:"text"`
	}
	if err := readJSON(r, &table, maxSettings); err != nil {
		return nil, err
	}
	towers, err := locate.ReadTowers(table.Text)
	if err != nil {
		return nil, unprocessable(err)
	}
	return Towers{towers}, nil
}

func editSettings(r *http.Request) (any, error) {
	var order struct {
		Text  string       `json:"text"`
		Edits []draft.Edit `json:"edits"`
	}
	if err := readJSON(r, &order, maxSettings); err != nil {
		return nil, err
	}
	if len(order.Edits) > mostEdits {
		return nil, Errorf(http.StatusBadRequest, "the request has %d edits, and the limit is %d", len(order.Edits), mostEdits)
	}
	text, err := draft.Apply(order.Text, order.Edits...)
	if err != nil {
		return nil, unprocessable(err)
	}
	values, err := draft.Values(text)
	return Edited{text, values}, err
}

func unprocessable(err error) error {
	if err == nil {
		return nil
	}
	return Errorf(http.StatusUnprocessableEntity, "%v", err)
}

func (a *API) compareSettings(r *http.Request) (any, error) {
	settings, err := readSettings(r)
	if err != nil {
		return nil, err
	}
	changes, err := difference.Between(a.Service.Settings().Text, settings.Text)
	return Differences{append([]difference.Change{}, changes...)}, err
}

// importSCL takes a form with the configuration's text, an SCL file, and perhaps an IED's name.
func (a *API) importSCL(r *http.Request) (any, error) {
	r.Body = http.MaxBytesReader(nil, r.Body, scl.MaxSize+maxSettings)
	form, err := r.MultipartReader()
	if err != nil {
		return nil, Errorf(http.StatusBadRequest, "%v", err)
	}
	var input draft.Input
	fields := map[string][]byte{}
	for {
		part, err := form.NextPart()
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			fields[part.FormName()], err = io.ReadAll(part)
		}
		if err != nil {
			return nil, Errorf(http.StatusBadRequest, "%v", err)
		}
		if part.FormName() == "file" {
			input.Origin = part.FileName()
		}
	}
	text := string(fields["text"])
	if text == "" || input.Origin == "" {
		return nil, Errorf(http.StatusBadRequest, "the form needs text and file")
	}
	cfg, err := a.Service.ParseSettings(text)
	if err != nil {
		return nil, err
	}
	input.IED = string(fields["ied"])
	if input.Station, err = scl.Parse(fields["file"]); err != nil {
		return nil, Errorf(http.StatusUnprocessableEntity, "%s: %v", input.Origin, err)
	}
	result, err := draft.Import(input, cfg.File, text)
	return result, unprocessable(err)
}

// surveying keeps to one survey at a time, since each costs as much as the recorder's own capture.
var surveying sync.Mutex

// listen surveys a configuration's interfaces for the seconds that a request asks for.
func listen(r *http.Request, cfg *config.Config) (*survey.Bus, error) {
	seconds, err := strconv.Atoi(r.URL.Query().Get("seconds"))
	if err != nil || seconds < 1 || seconds > longestSurveyS {
		return nil, Errorf(http.StatusBadRequest, "seconds must be from 1 to %d", longestSurveyS)
	}
	if len(cfg.Capture.Interfaces) == 0 {
		return nil, Errorf(http.StatusUnprocessableEntity, "there is no interface to listen on")
	}
	locked := surveying.TryLock()
	if !locked {
		return nil, Errorf(http.StatusConflict, "the bus is being surveyed for another request; try again")
	}
	defer surveying.Unlock()
	bus, err := survey.Listen(r.Context(), cfg, time.Duration(seconds)*time.Second)
	return bus, unprocessable(err)
}

// adoptPublishers adds publishers to a text, by their svID or gocbRef, as they are heard now.
func (a *API) adoptPublishers(r *http.Request) (any, error) {
	var order struct {
		Text       string   `json:"text"`
		Publishers []string `json:"publishers"`
	}
	if err := readJSON(r, &order, maxSettings); err != nil {
		return nil, err
	}
	cfg, err := a.Service.ParseSettings(order.Text)
	if err != nil {
		return nil, err
	}
	everything := config.Default()
	everything.Capture = cfg.Capture
	bus, err := listen(r, everything)
	if err != nil {
		return nil, err
	}
	silent := slices.Clone(order.Publishers)
	unwanted := func(name string) bool {
		silent = slices.DeleteFunc(silent, func(other string) bool { return other == name })
		return !slices.Contains(order.Publishers, name)
	}
	bus.Streams = slices.DeleteFunc(bus.Streams, func(s *survey.Stream) bool { return unwanted(s.SVID) })
	bus.Goose = slices.DeleteFunc(bus.Goose, func(g *survey.Goose) bool { return unwanted(g.GoCB) })
	if len(silent) > 0 {
		return nil, Errorf(http.StatusUnprocessableEntity, "%.200q was not heard on the bus", silent[0])
	}
	result, err := draft.Adopt(draft.Input{Origin: "the bus", Bus: bus}, cfg.File, order.Text)
	return result, unprocessable(err)
}

// reportOnSettings judges the text that is posted, or else the running one, against the bus.
func (a *API) reportOnSettings(r *http.Request) (any, error) {
	settings, err := a.postedOrRunning(r)
	if err != nil {
		return nil, err
	}
	cfg, err := a.Service.ParseSettings(settings.Text)
	if err != nil {
		return nil, err
	}
	bus, err := listen(r, cfg)
	if err != nil {
		return nil, err
	}
	return commission.Judge(cfg, bus), nil
}
