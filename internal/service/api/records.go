package api

import (
	"archive/zip"
	"compress/flate"
	"io"
	"math"
	"mime"
	"net/http"
	"os"
	"strings"

	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/message"
)

// RecordPage is one page of the records that match a filter.
type RecordPage struct {
	Records []store.Record `json:"records"`
	Total   int            `json:"total"`
	// Hints name the values of a filter that are known nowhere, where nothing matches.
	Hints []message.Message `json:"hints,omitempty"`
}

func (a *API) listRecords(r *http.Request) (any, error) {
	q := newQuery(r)
	filter := store.Filter{
		From: q.time("from"), To: q.time("to"), Equipment: q.text("equipment"), Cause: q.text("cause"), Fault: q.text("fault"),
		Text: q.text("q"), Origin: q.text("origin"), Locked: q.flag("locked"), After: q.number("after", 0, 0, math.MaxInt64),
		Limit: int(q.number("limit", defaultPage, 1, maxPage)), Offset: int(q.number("offset", 0, 0, math.MaxInt32)),
	}
	if err := q.done(); err != nil {
		return nil, err
	}
	records, total, err := a.Store.List(filter)
	page := RecordPage{Records: records, Total: total}
	if total == 0 {
		page.Hints = a.recordHints(filter)
	}
	return page, err
}

func (a *API) getRecord(r *http.Request) (any, error) { return a.Store.Get(r.PathValue("id")) }

func (a *API) setLock(r *http.Request) (any, error) {
	locked := true
	action := "record_locked"
	if r.Method == http.MethodDelete {
		locked = false
		action = "record_unlocked"
	}
	record, err := a.Store.SetLocked(r.PathValue("id"), locked)
	if err == nil {
		a.Audit.Add(Actor(r), action, record.Name, "")
	}
	return record, err
}

func attach(w http.ResponseWriter, name, contentType string) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
}

func (a *API) downloadFile(w http.ResponseWriter, r *http.Request) {
	record, err := a.Store.Get(r.PathValue("id"))
	if err != nil {
		Fail(w, err)
		return
	}
	for _, file := range record.Files {
		if !strings.EqualFold(file.Name, record.Name+"."+r.PathValue("ext")) {
			continue
		}
		content, _, err := a.Store.OpenFile(file.Name)
		if err != nil {
			Fail(w, err)
			return
		}
		defer content.Close()
		if r.Method == http.MethodGet {
			a.Audit.Add(Actor(r), journal.RecordCopy, record.Name, file.Name[len(record.Name):])
		}
		attach(w, file.Name, "application/octet-stream")
		w.Header().Set("ETag", `"`+file.SHA256+`"`)
		http.ServeContent(w, r, "", record.Stored, content)
		return
	}
	Fail(w, Errorf(http.StatusNotFound, "the record has no %.20q file", r.PathValue("ext")))
}

func (a *API) downloadZip(w http.ResponseWriter, r *http.Request) {
	record, err := a.Store.Get(r.PathValue("id"))
	if err != nil {
		Fail(w, err)
		return
	}
	// All are opened first, so that retention cannot take one away in the middle.
	var contents []*os.File
	for _, file := range record.Files {
		content, _, err := a.Store.OpenFile(file.Name)
		if err != nil {
			Fail(w, err)
			return
		}
		defer content.Close()
		contents = append(contents, content)
	}
	attach(w, record.Name+".zip", "application/zip")
	if r.Method != http.MethodGet {
		return
	}
	a.Audit.Add(Actor(r), journal.RecordCopy, record.Name, ".zip")
	if writeZip(w, record, contents) != nil {
		panic(http.ErrAbortHandler) // the client must not take a part for the whole
	}
}

func newZip(w io.Writer) *zip.Writer {
	archive := zip.NewWriter(w)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		return flate.NewWriter(w, flate.BestSpeed) // the processor is capture's first
	})
	return archive
}

func writeZip(w io.Writer, record store.Record, contents []*os.File) error {
	archive := newZip(w)
	for i, file := range record.Files {
		entry, err := archive.CreateHeader(&zip.FileHeader{Name: file.Name, Method: zip.Deflate, Modified: record.Stored})
		if err != nil {
			return err
		}
		if _, err := io.Copy(entry, contents[i]); err != nil {
			return err
		}
	}
	return archive.Close()
}
