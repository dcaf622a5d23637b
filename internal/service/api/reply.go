package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"strconv"
	"time"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/message"
)

const maxBody = 64 << 10

// Error is a refusal with its HTTP status. It is also the body of every failed call.
type Error struct {
	Status   int       `json:"-"`
	Message  string    `json:"error"`
	Problems []Problem `json:"problems,omitempty"`
	// Reason is the error as a code and arguments, where the catalogue has it.
	Reason message.Message `json:"message,omitzero"`
}

// Problem is a fault at one place of a configuration.
type Problem struct {
	Line    int    `json:"line"`
	Key     string `json:"key"`
	Message string `json:"message"`
}

func (e *Error) Error() string { return e.Message }

// Errorf makes a refusal.
func Errorf(status int, format string, args ...any) error {
	return &Error{Status: status, Message: fmt.Sprintf(format, args...)}
}

// Refuse makes a refusal that a page can word in its own language.
func Refuse(status int, reason message.Message) error {
	return &Error{Status: status, Message: reason.String(), Reason: reason}
}

// JSON serves what a function returns. A nil value is 204, and an error is answered as by Fail.
func JSON(call func(*http.Request) (any, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		value, err := call(r)
		switch {
		case err != nil:
			Fail(w, err)
		case value == nil:
			w.WriteHeader(http.StatusNoContent)
		default:
			reply(w, http.StatusOK, value)
		}
	})
}

func reply(w http.ResponseWriter, status int, value any) {
	body, err := json.Marshal(value)
	if err != nil {
		Fail(w, err)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(append(body, '\n')) // a client that has left needs no answer
}

// Fail answers with an error, under the status that its kind calls for.
func Fail(w http.ResponseWriter, err error) {
	refusal := &Error{Status: http.StatusInternalServerError, Message: err.Error()}
	if reason := message.FromError(err); reason != message.Text(err.Error()) {
		refusal.Reason = reason
	}
	var (
		throttled auth.Throttled
		problems  strictyaml.Errors
	)
	switch {
	case errors.As(err, &refusal):
	case errors.As(err, &problems):
		refusal.Status = http.StatusUnprocessableEntity
		for _, p := range problems {
			refusal.Problems = append(refusal.Problems, Problem{p.Line, p.Key, p.Message})
		}
	case errors.As(err, &throttled):
		refusal.Status = http.StatusTooManyRequests
		w.Header().Set("Retry-After", strconv.Itoa(int((throttled.Wait+time.Second-1)/time.Second)))
	case errors.As(err, new(auth.Invalid)):
		refusal.Status = http.StatusBadRequest
	case unauthenticated(err):
		refusal.Status = http.StatusUnauthorized
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, auth.ErrNoUser):
		refusal.Status = http.StatusNotFound
	case errors.Is(err, auth.ErrExists), errors.Is(err, auth.ErrLastAdmin):
		refusal.Status = http.StatusConflict
	}
	reply(w, refusal.Status, refusal)
}

// ReadJSON decodes a request's body of at most 64 KiB, and refuses unknown fields.
func ReadJSON(r *http.Request, into any) error { return readJSON(r, into, maxBody) }

func readJSON(r *http.Request, into any, limit int64) error {
	decoder := json.NewDecoder(http.MaxBytesReader(nil, r.Body, limit))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	switch {
	case errors.As(err, new(*http.MaxBytesError)):
		return Errorf(http.StatusRequestEntityTooLarge, "the request is larger than %d bytes", limit)
	case errors.Is(err, io.EOF):
		return Errorf(http.StatusBadRequest, "the request needs a JSON body")
	case err != nil:
		return Errorf(http.StatusBadRequest, "the request's JSON: %v", err)
	}
	return nil
}
