package api

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

// query reads a request's parameters and keeps the first fault.
type query struct {
	values url.Values
	err    error
}

func newQuery(r *http.Request) *query {
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		err = Errorf(http.StatusBadRequest, "the query: %v", err)
	}
	return &query{values, err}
}

func (q *query) refuse(name, want, got string) {
	if q.err == nil {
		q.err = Errorf(http.StatusBadRequest, "%s must be %s, not %.60q", name, want, got)
	}
}

func (q *query) text(name string) string {
	defer q.values.Del(name)
	return q.values.Get(name)
}

func (q *query) oneOf(name string, choices ...string) string {
	text := q.text(name)
	if text != "" && !slices.Contains(choices, text) {
		q.refuse(name, "one of "+strings.Join(choices, ", "), text)
	}
	return text
}

func (q *query) flag(name string) *bool {
	if text := q.oneOf(name, "true", "false"); text != "" {
		return new(text == "true")
	}
	return nil
}

func (q *query) number(name string, byDefault, least, most int64) int64 {
	text := q.text(name)
	if text == "" {
		return byDefault
	}
	number, err := strconv.ParseInt(text, 10, 64)
	if err != nil || number < least || number > most {
		q.refuse(name, "a whole number from "+strconv.FormatInt(least, 10)+" to "+strconv.FormatInt(most, 10), text)
	}
	return number
}

func (q *query) time(name string) time.Time {
	text := q.text(name)
	// The + of a zone arrives as a space unless it was escaped.
	at, err := time.Parse(time.RFC3339, strings.ReplaceAll(text, " ", "+"))
	if text != "" && err != nil {
		q.refuse(name, "a time such as 2026-01-31T12:00:00Z", text)
	}
	return at
}

// done refuses what was not read: a misspelt filter must not pass for one that matches everything.
func (q *query) done() error {
	if q.err == nil && len(q.values) > 0 {
		return Errorf(http.StatusBadRequest, "unknown parameter %.60q", slices.Min(slices.Collect(maps.Keys(q.values))))
	}
	return q.err
}
