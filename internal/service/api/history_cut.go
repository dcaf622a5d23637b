package api

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/history"
	"github.com/svrec/svrec/internal/record/writer"
	"github.com/svrec/svrec/internal/storage/store"
)

const (
	compactTime = "20060102T150405Z"
	// historyLag is more than it takes a sample to reach the disk.
	historyLag = 5 * time.Second
)

// KeptCut is the answer of POST /api/v1/history/cut.
type KeptCut struct {
	Records  []store.Record `json:"records"`
	Holes    []history.Hole `json:"holes"`
	Warnings []string       `json:"warnings"`
}

// madeCut is a cut with the scratch folder in which it was written.
type madeCut struct {
	history.Cut
	*history.Result
	folder string
}

// cut leaves the scratch folder to the caller, unless it fails.
func (a *historyAPI) cut(r *http.Request, keep bool) (*madeCut, error) {
	q := newQuery(r)
	from, to := q.span()
	rms := q.flag("rms")
	made := &madeCut{Cut: history.Cut{From: from, To: to, Equipment: q.texts("equipment"), Trigger: q.time("trigger"),
		RMS: rms != nil && *rms, By: Actor(r).User, Room: max(a.Room(keep), 1)}}
	h, err := a.open(q)
	if err != nil {
		return nil, err
	}
	a.awaitSamples(r.Context(), to)
	if err := os.MkdirAll(a.Scratch, 0o750); err != nil {
		return nil, err
	}
	if made.folder, err = os.MkdirTemp(a.Scratch, ""); err != nil {
		return nil, err
	}
	ctx := r.Context()
	destination := writer.Folder(made.folder)
	if keep {
		destination = a.Destination(made.folder)
		ctx = context.WithoutCancel(ctx) // a client that leaves must not leave half the span as a stored record
	}
	if made.Result, err = h.Cut(ctx, made.Cut, destination); err != nil {
		os.RemoveAll(made.folder)
		return nil, historyRefusal(err)
	}
	return made, nil
}

// awaitSamples lets the history catch up with a span that has only just ended, as when the far end of a line asks after a fault.
func (a *historyAPI) awaitSamples(ctx context.Context, until time.Time) {
	deadline := time.Now().Add(historyLag)
	for ctx.Err() == nil && time.Now().Before(deadline) {
		if ahead := until.Sub(a.Status().To); ahead <= 0 || ahead > historyLag {
			return
		}
		time.Sleep(historyLag / 100)
	}
}

func (c *madeCut) span() string {
	return c.From.Format(time.RFC3339Nano) + "/" + c.To.Format(time.RFC3339Nano)
}

func (a *historyAPI) keepCut(r *http.Request) (any, error) {
	made, err := a.cut(r, true)
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(made.folder)
	reply := KeptCut{[]store.Record{}, append([]history.Hole{}, made.Holes...), append([]string{}, made.Warnings...)}
	for _, written := range made.Records {
		a.Audit.Add(Actor(r), "history_kept", written.Name, made.span())
		record, err := a.Store.Named(written.Name)
		if err != nil {
			return nil, err
		}
		reply.Records = append(reply.Records, record)
	}
	return reply, nil
}

// downloadCut gives up its turn before it sends, so that a slow client holds up no other.
func (a *historyAPI) downloadCut(working turns) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var made *madeCut
		var err error
		working.during(r.Context(), func() { made, err = a.cut(r, false) })
		if err != nil {
			Fail(w, err)
		}
		if made == nil {
			return
		}
		defer os.RemoveAll(made.folder)
		a.Audit.Add(Actor(r), "history_copied", made.span(), strings.Join(made.Equipment, ", "))
		attach(w, "cut-"+made.From.Format(compactTime)+".zip", "application/zip")
		w.Header().Set("Svrec-Holes", fmt.Sprint(len(made.Holes)))
		archive := newZip(w)
		if archive.AddFS(os.DirFS(made.folder)) != nil || archive.Close() != nil {
			panic(http.ErrAbortHandler) // the client must not take a part for the whole
		}
	})
}
