package api

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/pdc"
	"github.com/svrec/svrec/internal/pdc/export"
	"github.com/svrec/svrec/internal/pdc/soap"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
)

// PDC holds what the concentrator's routes work on.
type PDC struct {
	Concentrator *pdc.Concentrator
	Audit        *journal.Audit
	// Fetch stores a remote's records, and returns their IDs, even with an error.
	Fetch func(ctx context.Context, remote string, q soap.Query) ([]string, error)
}

// Routes returns the concentrator's routes.
func (p *PDC) Routes() []Route {
	return []Route{
		{Pattern: "GET /api/v1/pdc", Role: auth.Viewer, Handler: JSON(func(*http.Request) (any, error) { return p.Concentrator.Status(), nil })},
		{Pattern: "GET /api/v1/pdc/history", Role: auth.Viewer, Handler: JSON(p.history)},
		{Pattern: "GET /api/v1/pdc/live", Role: auth.Viewer, Handler: JSON(p.live)},
		{Pattern: "GET /api/v1/pdc/series", Role: auth.Viewer, Handler: JSON(p.series)},
		{Pattern: "GET /api/v1/pdc/export", Role: auth.Viewer, Handler: http.HandlerFunc(p.export)},
		{Pattern: "POST /api/v1/pdc/fetch", Role: auth.Engineer, Handler: JSON(p.fetch)},
		{Pattern: "GET /soap/archive", Role: auth.Anyone, Handler: http.HandlerFunc(soap.ServeWSDL)},
		{Pattern: "POST /soap/archive", Role: auth.Viewer, Digest: true, Handler: http.HandlerFunc(p.soap)},
	}
}

func (p *PDC) history(r *http.Request) (any, error) {
	q := newQuery(r)
	input := q.text("input")
	output := q.text("output")
	if err := q.done(); err != nil {
		return nil, err
	}
	if (input == "") == (output == "") {
		return nil, Errorf(http.StatusBadRequest, "give either input or output")
	}
	if history, ok := p.Concentrator.InputHistory(input); ok {
		return history, nil
	}
	if history, ok := p.Concentrator.OutputHistory(output); ok {
		return history, nil
	}
	return nil, Refuse(http.StatusNotFound, message.New("pdc_no_stream", fmt.Sprintf("%.60q", input+output)))
}

func (p *PDC) live(r *http.Request) (any, error) {
	q := newQuery(r)
	input := q.text("input")
	if live, ok := p.Concentrator.Live(input); ok {
		return live, q.done()
	}
	return nil, Refuse(http.StatusNotFound, message.New("pdc_no_input", fmt.Sprintf("%.60q", input)))
}

// serve reads the rest of a query as a request for the archive.
func (p *PDC) serve(ctx context.Context, q *query, use func(*export.Table, export.Origin) error) error {
	request := export.Request{From: q.time("from"), To: q.time("to"), Tags: q.values["tag"]}
	q.values.Del("tag")
	if err := q.done(); err != nil {
		return err
	}
	if request.From.IsZero() || request.To.IsZero() {
		return Errorf(http.StatusBadRequest, "from and to are required")
	}
	var wrong export.RequestError
	switch err := p.Concentrator.Desk().Serve(ctx, request, use); {
	case errors.As(err, &wrong):
		return Refuse(http.StatusBadRequest, wrong.Reason)
	case errors.Is(err, export.ErrNoArchive):
		return Refuse(http.StatusConflict, message.FromError(err))
	case errors.Is(err, export.ErrBusy):
		return Refuse(http.StatusServiceUnavailable, message.FromError(err))
	default:
		return err
	}
}

func (p *PDC) series(r *http.Request) (any, error) {
	q := newQuery(r)
	points := int(q.number("points", 1000, 1, 10_000))
	var graph *export.Graph
	err := p.serve(r.Context(), q, func(table *export.Table, _ export.Origin) (err error) {
		graph, err = table.Graph(r.Context(), points)
		return err
	})
	return graph, err
}

func (p *PDC) export(w http.ResponseWriter, r *http.Request) {
	err := p.serve(r.Context(), newQuery(r), func(table *export.Table, origin export.Origin) error {
		attach(w, table.Name()+".zip", "application/zip")
		if r.Method != http.MethodGet {
			return nil
		}
		p.audit(r, table)
		if err := writePhasorZip(r.Context(), soap.Patient(w), table, origin); err != nil {
			panic(http.ErrAbortHandler) // the client must not take a part for the whole
		}
		return nil
	})
	if err != nil {
		Fail(w, err)
	}
}

func writePhasorZip(ctx context.Context, w io.Writer, table *export.Table, origin export.Origin) error {
	archive := newZip(w)
	config := table.Config(origin)
	cfg, err := config.MarshalText()
	if err != nil {
		return err
	}
	add := func(extension string, content func(io.Writer) error) error {
		entry, err := archive.CreateHeader(&zip.FileHeader{Name: table.Name() + extension, Method: zip.Deflate, Modified: time.Now()})
		if err != nil {
			return err
		}
		return content(entry)
	}
	if err := add(".cfg", func(w io.Writer) error { _, err := w.Write(cfg); return err }); err != nil {
		return err
	}
	if err := add(".dat", func(w io.Writer) error { return table.WriteDAT(ctx, config, w) }); err != nil {
		return err
	}
	return archive.Close()
}

func (p *PDC) soap(w http.ResponseWriter, r *http.Request) {
	soap.Serve(w, r, p.Concentrator.Desk(), func(table *export.Table) { p.audit(r, table) })
}

func (p *PDC) audit(r *http.Request, table *export.Table) {
	p.Audit.Add(Actor(r), "phasors_copied", table.Name(), table.Summary())
}

func (p *PDC) fetch(r *http.Request) (any, error) {
	var order struct {
		Remote string    `json:"remote"`
		From   time.Time `json:"from"`
		To     time.Time `json:"to"`
		Tags   []string  `json:"tags"`
	}
	if err := ReadJSON(r, &order); err != nil {
		return nil, err
	}
	if order.From.IsZero() || !order.To.After(order.From) {
		return nil, Refuse(http.StatusBadRequest, message.New("fetch_span"))
	}
	ids, err := p.Fetch(r.Context(), order.Remote, soap.Query{From: order.From, To: order.To, Tags: order.Tags})
	if errors.As(err, new(*Error)) {
		return nil, err
	}
	outcome := message.Join(message.FromError(err), message.New("fetch_stored", len(ids)))
	p.Audit.Add(Actor(r), "phasors_fetched", order.Remote, outcome.String())
	if err != nil {
		return nil, Refuse(http.StatusBadGateway, outcome)
	}
	return map[string][]string{"records": ids}, nil
}
