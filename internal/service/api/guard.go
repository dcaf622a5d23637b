package api

import (
	"context"
	"errors"
	"net/http"

	"github.com/icholy/digest"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/storage/journal"
)

const sessionCookie = "svrec_session"

var errNoLogin = errors.New("log in first")

// Route is a handler with the least role that may call it.
type Route struct {
	Pattern string // as for http.ServeMux, with its method
	Role    auth.Role
	Digest  bool // also accept Digest login
	Handler http.Handler
}

type caller struct {
	actor journal.Actor
	role  auth.Role
}

type callerKey struct{}

// Actor tells who made a request, for the audit log.
func Actor(r *http.Request) journal.Actor { return callerOf(r).actor }

func callerOf(r *http.Request) caller {
	if c, ok := r.Context().Value(callerKey{}).(caller); ok {
		return c
	}
	return caller{actor: auth.ActorAt("", "http", r.RemoteAddr)}
}

// Trust marks a connection whose peer the operating system has identified. It needs no login.
func Trust(ctx context.Context, actor journal.Actor, role auth.Role) context.Context {
	return context.WithValue(ctx, callerKey{}, caller{actor, role})
}

// Handler serves routes, each behind its role. Like http.ServeMux, it panics if two patterns conflict.
func (a *API) Handler(routes []Route) http.Handler {
	mux := http.NewServeMux()
	for _, route := range routes {
		mux.Handle(route.Pattern, a.guard(route))
	}
	crossOrigin := http.NewCrossOriginProtection()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Cache-Control", "no-store")
		header.Set("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'")
		header.Set("X-Content-Type-Options", "nosniff")
		if err := crossOrigin.Check(r); err != nil {
			Fail(w, Errorf(http.StatusForbidden, "%v", err))
			return
		}
		mux.ServeHTTP(w, r)
	})
}

func (a *API) guard(route Route) http.Handler {
	if route.Role == auth.Anyone {
		return route.Handler
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c, err := a.identify(r, route.Digest)
		if unauthenticated(err) && r.Header.Get("X-Requested-With") == "" { // a page has its own login form
			if route.Digest {
				w.Header()["Www-Authenticate"] = a.Users.DigestChallenges(errors.Is(err, auth.ErrStale))
			}
			w.Header().Add("WWW-Authenticate", `Basic realm="`+auth.Realm+`", charset="UTF-8"`)
		}
		if err == nil && c.role < route.Role {
			a.Audit.AddOnce(c.actor, journal.Denied, route.Pattern, "")
			err = Errorf(http.StatusForbidden, "this needs the role %s, and %s is a %s", route.Role, c.actor.User, c.role)
		}
		if err != nil {
			Fail(w, err)
			return
		}
		route.Handler.ServeHTTP(w, r.WithContext(Trust(r.Context(), c.actor, c.role)))
	})
}

func (a *API) identify(r *http.Request, allowDigest bool) (caller, error) {
	c := callerOf(r)
	if c.role != auth.Anyone {
		return c, nil
	}
	user := auth.User{}
	err := errNoLogin
	header := r.Header.Get("Authorization")
	if name, password, ok := r.BasicAuth(); ok {
		c.actor.User = name
		user, err = a.Users.LoginEach(c.actor, password)
	} else if allowDigest && digest.IsDigest(header) {
		user, err = a.Users.LoginDigest(c.actor, r.Method, r.RequestURI, header)
	} else if cookie, absent := r.Cookie(sessionCookie); absent == nil {
		user, err = a.Users.Session(cookie.Value, a.Service.SessionIdle())
	}
	c.actor.User = user.Name
	c.role = user.Role
	return c, err
}

func unauthenticated(err error) bool {
	return errors.Is(err, errNoLogin) || errors.Is(err, auth.ErrDenied) || errors.Is(err, auth.ErrNoSession) || errors.Is(err, auth.ErrStale)
}
