package api

import (
	"net/http"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/transfer/push"
)

// Destinations is the answer of GET /api/v1/push.
type Destinations struct {
	Destinations []push.Status `json:"destinations"`
}

// PushRoutes returns the routes that show and steer the sending of records.
func PushRoutes(pusher *push.Pusher) []Route {
	route := func(role auth.Role, pattern string, call func(*push.Destination, *http.Request) (any, error)) Route {
		return Route{Pattern: pattern, Role: role, Handler: JSON(func(r *http.Request) (any, error) {
			d, err := pusher.Destination(r.PathValue("destination"))
			if err != nil {
				return nil, err
			}
			return call(d, r)
		})}
	}
	return []Route{
		{Pattern: "GET /api/v1/push", Role: auth.Viewer, Handler: JSON(func(*http.Request) (any, error) { return Destinations{pusher.Statuses()}, nil })},
		route(auth.Viewer, "GET /api/v1/push/{destination}", func(d *push.Destination, _ *http.Request) (any, error) { return d.Queue(), nil }),
		route(auth.Engineer, "POST /api/v1/push/{destination}", func(d *push.Destination, r *http.Request) (any, error) {
			d.Flush(Actor(r))
			return d.Status(), nil
		}),
		route(auth.Engineer, "PUT /api/v1/push/{destination}/records/{id}", func(d *push.Destination, r *http.Request) (any, error) {
			err := d.Request(Actor(r), r.PathValue("id"))
			return d.Status(), err
		}),
		route(auth.Engineer, "DELETE /api/v1/push/{destination}/records/{id}", func(d *push.Destination, r *http.Request) (any, error) {
			err := d.Cancel(Actor(r), r.PathValue("id"))
			return d.Status(), err
		}),
	}
}
