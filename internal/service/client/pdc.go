package client

import (
	"context"
	"net/http"

	"github.com/svrec/svrec/internal/pdc"
)

// Concentrator returns the state of the concentrator's inputs and outputs.
func (c *Client) Concentrator(ctx context.Context) (pdc.Status, error) {
	return call[pdc.Status](ctx, c, http.MethodGet, "pdc", nil)
}
