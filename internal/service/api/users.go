package api

import (
	"errors"
	"net/http"

	"github.com/svrec/svrec/internal/auth"
)

func setSession(w http.ResponseWriter, r *http.Request, token string, maxAge int) {
	http.SetCookie(w, &http.Cookie{Name: sessionCookie, Value: token, Path: "/", MaxAge: maxAge,
		HttpOnly: true, Secure: r.TLS != nil, SameSite: http.SameSiteStrictMode})
}

func (a *API) logIn(w http.ResponseWriter, r *http.Request) {
	var given struct{ Name, Password string }
	if err := ReadJSON(r, &given); err != nil {
		Fail(w, err)
		return
	}
	who := Actor(r)
	who.User = given.Name
	user, err := a.Users.Login(who, given.Password)
	if errors.Is(err, auth.ErrDenied) {
		if users, listErr := a.Users.List(); listErr == nil && len(users) == 0 {
			err = Errorf(http.StatusUnauthorized, "there are no users yet; add one on the server with svrec user add")
		}
	}
	if err != nil {
		Fail(w, err)
		return
	}
	setSession(w, r, a.Users.StartSession(user), 0)
	reply(w, http.StatusOK, auth.User{Name: user.Name, Role: user.Role})
}

func (a *API) logOut(w http.ResponseWriter, r *http.Request) {
	if cookie, err := r.Cookie(sessionCookie); err == nil {
		a.Users.EndSession(cookie.Value)
		a.Audit.Add(Actor(r), "logout", "", "")
	}
	setSession(w, r, "", -1)
	w.WriteHeader(http.StatusNoContent)
}

func whoAmI(r *http.Request) (any, error) {
	c := callerOf(r)
	return auth.User{Name: c.actor.User, Role: c.role}, nil
}

func (a *API) changeOwnPassword(r *http.Request) (any, error) {
	var given struct{ Current, Password string }
	if err := ReadJSON(r, &given); err != nil {
		return nil, err
	}
	who := Actor(r)
	_, err := a.Users.Login(who, given.Current)
	if errors.Is(err, auth.ErrDenied) {
		err = Errorf(http.StatusForbidden, "the current password is wrong")
	}
	if err != nil {
		return nil, err
	}
	return nil, a.Users.SetPassword(who, who.User, given.Password)
}

func (a *API) listUsers(*http.Request) (any, error) {
	users, err := a.Users.List()
	return map[string]any{"users": users}, err
}

func (a *API) addUser(r *http.Request) (any, error) {
	var given struct {
		Name, Password string
		Role           auth.Role
	}
	if err := ReadJSON(r, &given); err != nil {
		return nil, err
	}
	if err := a.Users.Add(Actor(r), given.Name, given.Role, given.Password); err != nil {
		return nil, err
	}
	return a.Users.Get(given.Name)
}

func (a *API) changeUser(r *http.Request) (any, error) {
	var given struct {
		Password *string
		Role     *auth.Role
	}
	err := ReadJSON(r, &given)
	if err == nil && (given.Password == nil) == (given.Role == nil) {
		err = Errorf(http.StatusBadRequest, "give either role or password")
	}
	name := r.PathValue("name")
	switch {
	case err != nil:
	case given.Role != nil:
		err = a.Users.SetRole(Actor(r), name, *given.Role)
	default:
		err = a.Users.SetPassword(Actor(r), name, *given.Password)
	}
	if err != nil {
		return nil, err
	}
	return a.Users.Get(name)
}

func (a *API) removeUser(r *http.Request) (any, error) {
	return nil, a.Users.Remove(Actor(r), r.PathValue("name"))
}
