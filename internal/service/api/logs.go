package api

import (
	"math"
	"net/http"
	"strings"

	"github.com/svrec/svrec/internal/storage/journal"
)

const (
	defaultPage = 1000
	maxPage     = 5000
	maxKinds    = 100
)

func (q *query) page() journal.Page {
	return journal.Page{
		From: q.time("from"), To: q.time("to"),
		Before: q.number("before", 0, 1, math.MaxInt64), After: q.number("after", 0, 0, math.MaxInt64),
		Limit: int(q.number("limit", defaultPage, 1, maxPage)),
	}
}

func (a *API) listJournal(r *http.Request) (any, error) {
	q := newQuery(r)
	filter := journal.Filter{Page: q.page(), Part: q.text("part"), Source: q.text("source"),
		Severity: journal.Severity(q.oneOf("severity", "info", "warning", "error"))}
	if kinds := q.text("kind"); kinds != "" {
		filter.Kinds = strings.SplitN(kinds, ",", maxKinds)
	}
	if err := q.done(); err != nil {
		return nil, err
	}
	entries, err := a.Journal.List(filter)
	reply := map[string]any{"entries": entries}
	if len(entries) == 0 {
		if hints := a.journalHints(filter); hints != nil {
			reply["hints"] = hints
		}
	}
	return reply, err
}

func (a *API) listAudit(r *http.Request) (any, error) {
	q := newQuery(r)
	filter := journal.AuditFilter{Page: q.page(), User: q.text("user"), Action: q.text("action")}
	if err := q.done(); err != nil {
		return nil, err
	}
	entries, err := a.Audit.List(filter)
	return map[string]any{"entries": entries}, err
}
