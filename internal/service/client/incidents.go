package client

import (
	"context"
	"net/http"
	"net/url"

	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/service/api"
)

// Incidents lists the latest incidents that match a query of GET /api/v1/incidents.
func (c *Client) Incidents(ctx context.Context, query url.Values) (api.IncidentPage, error) {
	return call[api.IncidentPage](ctx, c, http.MethodGet, "incidents", query)
}

// Incident returns one with its accounts and its sequence.
func (c *Client) Incident(ctx context.Context, id string) (incident.Incident, error) {
	return call[incident.Incident](ctx, c, http.MethodGet, "incidents/"+url.PathEscape(id), nil)
}
