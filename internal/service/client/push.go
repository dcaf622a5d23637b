package client

import (
	"context"
	"errors"
	"net/http"
	"net/url"

	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/transfer/push"
)

// Destinations tells how the sending of records goes.
func (c *Client) Destinations(ctx context.Context) (api.Destinations, error) {
	all, err := call[api.Destinations](ctx, c, http.MethodGet, "push", nil)
	if IsNotFound(err) {
		err = errors.New("the service has no destinations; add them under push: in its configuration")
	}
	return all, err
}

// Queue lists what waits for a destination.
func (c *Client) Queue(ctx context.Context, destination string) (push.Queue, error) {
	return call[push.Queue](ctx, c, http.MethodGet, "push/"+url.PathEscape(destination), nil)
}

// Flush has all that waits for a destination sent now.
func (c *Client) Flush(ctx context.Context, destination string) (push.Status, error) {
	return call[push.Status](ctx, c, http.MethodPost, "push/"+url.PathEscape(destination), nil)
}

// SetQueued has a record sent now, or takes it out of the queue.
func (c *Client) SetQueued(ctx context.Context, destination, id string, queued bool) (push.Status, error) {
	method := map[bool]string{true: http.MethodPut, false: http.MethodDelete}[queued]
	return call[push.Status](ctx, c, method, "push/"+url.PathEscape(destination)+"/records/"+url.PathEscape(id), nil)
}

// IsNotFound tells the service's answer that there is no such thing.
func IsNotFound(err error) bool {
	refusal, ok := errors.AsType[*api.Error](err)
	return ok && refusal.Status == http.StatusNotFound
}
