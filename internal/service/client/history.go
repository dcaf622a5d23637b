package client

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/svrec/svrec/internal/history"
	"github.com/svrec/svrec/internal/service/api"
)

// CutQuery words a cut as the query of /api/v1/history/cut.
func CutQuery(cut history.Cut) url.Values {
	query := url.Values{"from": {cut.From.Format(time.RFC3339Nano)}, "to": {cut.To.Format(time.RFC3339Nano)}, "equipment": cut.Equipment}
	if !cut.Trigger.IsZero() {
		query.Set("trigger", cut.Trigger.Format(time.RFC3339Nano))
	}
	if cut.RMS {
		query.Set("rms", "true")
	}
	return query
}

// Cut returns a zip of the records of a span of the service's history.
func (c *Client) Cut(ctx context.Context, cut history.Cut) (io.ReadCloser, error) {
	return c.patient().open(ctx, http.MethodGet, "history/cut", CutQuery(cut))
}

// KeepCut has the service store the records of a span.
func (c *Client) KeepCut(ctx context.Context, cut history.Cut) (api.KeptCut, error) {
	return call[api.KeptCut](ctx, c.patient(), http.MethodPost, "history/cut", CutQuery(cut))
}

// patient is the client for one call whose answer may take minutes.
func (c *Client) patient() *Client {
	transport := c.http.Transport.(*http.Transport).Clone()
	transport.ResponseHeaderTimeout = 0
	transport.DisableKeepAlives = true
	other := *c
	other.http = &http.Client{Transport: transport, CheckRedirect: c.http.CheckRedirect}
	return &other
}
