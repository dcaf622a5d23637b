package api

import (
	"context"
	"errors"
	"io/fs"
	"net/http"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/engine"
	"github.com/svrec/svrec/internal/history"
	"github.com/svrec/svrec/internal/record/writer"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
)

const (
	// A request waits for one of these turns, so that reading cannot crowd out the recorder. Cuts and trials take turns of their own.
	readingTurns = 2
	workingTurns = 1

	mostViewSteps = 4000
	mostMarks     = 2000
	trialPatience = 20 * time.Second
)

// HistoryOptions are what the history's routes work on.
type HistoryOptions struct {
	Dir, Scratch string
	Store        *store.Store
	Audit        *journal.Audit
	Status       func() history.Status
	Config       func() *config.Config
	// Room is the most bytes that a cut may take, to be sent or to be kept.
	Room func(keep bool) int64
	// Destination stores the records that grow in a folder.
	Destination func(folder string) writer.Destination
}

type historyAPI struct{ HistoryOptions }

// HistoryOutline is the answer of GET /api/v1/history.
type HistoryOutline struct {
	history.Status
	Equipment []string `json:"equipment"`
}

// HistoryMarks are the marks of a span.
type HistoryMarks struct {
	Marks []history.Mark `json:"marks"`
}

// HistoryChanges are a part of the sequence of events.
type HistoryChanges struct {
	Changes []history.Change `json:"changes"`
	More    bool             `json:"more"`
}

// HistoryRoutes returns the routes that read the history.
func HistoryRoutes(options HistoryOptions) []Route {
	a := &historyAPI{options}
	reading := make(turns, readingTurns)
	working := make(turns, workingTurns)
	return []Route{
		{Pattern: "GET /api/v1/history", Role: auth.Viewer, Handler: reading.take(JSON(a.outline))},
		{Pattern: "GET /api/v1/history/view", Role: auth.Viewer, Handler: reading.take(JSON(a.view))},
		{Pattern: "GET /api/v1/history/marks", Role: auth.Viewer, Handler: reading.take(JSON(a.marks))},
		{Pattern: "GET /api/v1/history/soe", Role: auth.Viewer, Handler: reading.take(JSON(a.changes))},
		{Pattern: "GET /api/v1/history/soe.csv", Role: auth.Viewer, Handler: http.HandlerFunc(a.downloadNERC)},
		{Pattern: "GET /api/v1/history/cut", Role: auth.Viewer, Handler: a.downloadCut(working)},
		{Pattern: "POST /api/v1/history/cut", Role: auth.Engineer, Handler: working.take(JSON(a.keepCut))},
		{Pattern: "POST /api/v1/history/trial", Role: auth.Admin, Handler: working.take(JSON(a.trial))},
	}
}

type turns chan struct{}

func (t turns) during(ctx context.Context, work func()) {
	select {
	case t <- struct{}{}:
		defer func() { <-t }()
		work()
	case <-ctx.Done():
	}
}

func (t turns) take(handler http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		t.during(r.Context(), func() { handler.ServeHTTP(w, r) })
	})
}

func (q *query) span() (from, to time.Time) {
	from, to = q.time("from"), q.time("to")
	if q.err == nil && (from.IsZero() || !from.Before(to)) {
		q.err = Errorf(http.StatusBadRequest, "give from, and a later to")
	}
	return from.UTC(), to.UTC()
}

func (q *query) texts(name string) []string {
	defer q.values.Del(name)
	return q.values[name]
}

// open ends the reading of a query.
func (a *historyAPI) open(q *query) (*history.History, error) {
	if err := q.done(); err != nil {
		return nil, err
	}
	return history.Open(a.Dir)
}

func historyRefusal(err error) error {
	switch {
	case errors.As(err, new(history.RequestError)):
		return Errorf(http.StatusBadRequest, "%v", err)
	case errors.Is(err, history.ErrEmpty):
		return Errorf(http.StatusNotFound, "%v", err)
	}
	return err
}

func (a *historyAPI) outline(r *http.Request) (any, error) {
	reply := HistoryOutline{a.Status(), []string{}}
	h, err := a.open(newQuery(r))
	if errors.Is(err, fs.ErrNotExist) {
		return reply, nil
	} else if err != nil {
		return nil, err
	}
	outline, err := h.Outline()
	if err != nil {
		return nil, err
	}
	if reply.From.IsZero() { // nothing is being captured
		reply.From = outline.From
		reply.To = outline.To
	}
	// Equipment that has left the configuration still has its trends.
	former, err := h.TrendEquipment(r.Context(), time.Unix(0, 0), time.Now().AddDate(100, 0, 0))
	former = slices.DeleteFunc(former, func(name string) bool { return slices.Contains(outline.Equipment, name) })
	reply.Equipment = append(outline.Equipment, former...)
	return reply, err
}

func (a *historyAPI) view(r *http.Request) (any, error) {
	q := newQuery(r)
	from, to := q.span()
	equipment := q.text("equipment")
	steps := q.number("steps", 1000, 1, mostViewSteps)
	h, err := a.open(q)
	if err != nil {
		return nil, err
	}
	if equipment == "" {
		return nil, Errorf(http.StatusBadRequest, "give an equipment")
	}
	view, err := h.View(r.Context(), equipment, from, to, int(steps))
	return view, historyRefusal(err)
}

func (a *historyAPI) marks(r *http.Request) (any, error) {
	q := newQuery(r)
	from, to := q.span()
	h, err := a.open(q)
	if err != nil {
		return nil, err
	}
	marks, err := h.ThinnedMarks(r.Context(), from, to, mostMarks)
	return HistoryMarks{marks}, err
}

func (q *query) search() history.Search {
	from, to := q.span()
	quality := q.flag("quality")
	return history.Search{From: from, To: to, Equipment: q.texts("equipment"), Text: q.text("q"),
		Role: q.oneOf("role", config.RolePickup, config.RoleTrip, config.RoleBreaker), Quality: quality != nil && *quality}
}

func (a *historyAPI) changes(r *http.Request) (any, error) {
	q := newQuery(r)
	search := q.search()
	limit := int(q.number("limit", defaultPage, 1, maxPage))
	skip := q.number("offset", 0, 0, 1<<31-1)
	h, err := a.open(q)
	if err != nil {
		return nil, err
	}
	if err := h.CheckSearch(search); err != nil {
		return nil, historyRefusal(err)
	}
	reply := HistoryChanges{Changes: []history.Change{}}
	err = h.Changes(r.Context(), search, func(change history.Change) bool {
		skip--
		reply.More = len(reply.Changes) == limit
		if skip < 0 && !reply.More {
			reply.Changes = append(reply.Changes, change)
		}
		return !reply.More
	})
	return reply, err
}

func (a *historyAPI) downloadNERC(w http.ResponseWriter, r *http.Request) {
	q := newQuery(r)
	search := q.search()
	h, err := a.open(q)
	if err == nil {
		err = historyRefusal(h.CheckSearch(search))
	}
	if err != nil {
		Fail(w, err)
		return
	}
	attach(w, "soe-"+search.From.Format(compactTime)+".csv", "text/csv; charset=utf-8")
	if h.WriteNERC(r.Context(), w, search, a.Config().Station) != nil {
		panic(http.ErrAbortHandler) // the client must not take a part for the whole
	}
}

// trial judges a configuration's text, or without a body the running one.
func (a *historyAPI) trial(r *http.Request) (any, error) {
	q := newQuery(r)
	from, to := q.span()
	h, err := a.open(q)
	if err != nil {
		return nil, err
	}
	cfg := a.Config()
	if r.ContentLength != 0 {
		settings, err := readSettings(r)
		if err != nil {
			return nil, err
		}
		if cfg, err = config.Parse(cfg.File, []byte(settings.Text)); err != nil {
			return nil, err
		}
	}
	trial, err := h.Try(r.Context(), engine.Translate(cfg), from, to, trialPatience)
	return trial, historyRefusal(err)
}
