// Package viewer answers the pages that show a COMTRADE record. All their mathematics is done here.
// Times in requests and replies are seconds from the record's trigger.
package viewer

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"strings"
	"sync"

	"github.com/svrec/svrec/internal/analysis/zone"
)

const prefix = "/api/v1/viewer/"

const (
	maxRequestBytes = 4 << 20
	memoryBudget    = 384 << 20
	diskBudget      = 4 << 30
	// folderCost is charged for each scratch folder, which bounds their number.
	folderCost = 16 << 20
	// workers is how many requests compute at once. The rest wait, so the viewer cannot crowd out a recorder.
	workers = 3
)

// Options are a Viewer's settings. All may be left empty.
type Options struct {
	// Scratch is the folder in which dropped and merged records get a folder of their own. The default is the system's.
	Scratch string
	// Encoding is that of the records' text, where it should not be detected.
	Encoding string
	// OnRead is told the name of each of the library's records that a request reads.
	OnRead func(r *http.Request, name string)
	// Room tells how many more bytes of the scratch folder's disk an upload may take.
	Room func() int64
	// Notes is the folder of what users have entered once.
	Notes string
	// User names who makes a request, where each has notes of their own.
	User func(r *http.Request) string
	// Zones returns the distance zones that the configuration gives an equipment.
	Zones func(station, equipment string) []zone.Setting
}

// Viewer serves the records of a Library and those that are dropped on its page.
type Viewer struct {
	library  Library
	options  Options
	memory   *cache
	disk     *cache
	turns    chan struct{}
	arriving sync.Map // its keys are *arrivingFile

	noting sync.Mutex

	mu      sync.Mutex
	scratch string // made at first need
}

// New returns a Viewer, which must be closed.
func New(library Library, options Options) *Viewer {
	remove := func(value any) { value.(interface{ remove() }).remove() }
	return &Viewer{
		library: library, options: options,
		memory: newCache(memoryBudget, nil), disk: newCache(diskBudget, remove), turns: make(chan struct{}, workers),
	}
}

// Close removes the dropped and merged records.
func (v *Viewer) Close() error {
	v.mu.Lock()
	defer v.mu.Unlock()
	return os.RemoveAll(v.scratch)
}

// folder is a scratch folder.
type folder string

func (f folder) remove() { os.RemoveAll(string(f)) }

func (v *Viewer) newFolder() (dir string, err error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.scratch == "" {
		if err := os.MkdirAll(cmp.Or(v.options.Scratch, os.TempDir()), 0o700); err != nil {
			return "", err
		}
		v.scratch, err = os.MkdirTemp(v.options.Scratch, "svrec-view-")
		if err != nil {
			return "", err
		}
	}
	return os.MkdirTemp(v.scratch, "")
}

// Routes returns the handlers by their patterns for an http.ServeMux. None of them changes a record.
func (v *Viewer) Routes() map[string]http.Handler {
	return map[string]http.Handler{
		"GET " + prefix + "records":   route(v.list),
		"POST " + prefix + "records":  route(v.upload),
		"POST " + prefix + "describe": computed(v, v.describe),
		"POST " + prefix + "check":    computed(v, v.check),
		"POST " + prefix + "traces":   computed(v, v.traces),
		"POST " + prefix + "readings": computed(v, v.readings),
		"POST " + prefix + "step":     computed(v, v.step),
		"POST " + prefix + "spectrum": computed(v, v.spectrum),
		"POST " + prefix + "loci":     computed(v, v.loci),
		"POST " + prefix + "locate":   computed(v, v.locate),
		"POST " + prefix + "report":   computed(v, v.report),
		"POST " + prefix + "zones":    computed(v, v.zones),
		"POST " + prefix + "table":    computed(v, v.table),
		"GET " + prefix + "notes":     route(v.listNotes),
		"POST " + prefix + "notes":    route(v.keepNote),
		"POST " + prefix + "save":     computed(v, v.save),
	}
}

// route sends what it returns: bytes as they are, a handler's own reply, or anything else as JSON.
type route func(http.ResponseWriter, *http.Request) (any, error)

func (answer route) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	reply, err := answer(w, r)
	w.Header().Set("Cache-Control", "no-store")
	switch reply := reply.(type) {
	case []byte:
		w.Header().Set("Content-Type", "application/octet-stream")
		_, _ = w.Write(reply)
		return
	case http.Handler:
		reply.ServeHTTP(w, r)
		return
	}
	var body []byte
	if err == nil {
		body, err = json.Marshal(reply)
	}
	w.Header().Set("Content-Type", "application/json")
	if err != nil {
		w.WriteHeader(statusOf(err))
		body, _ = json.Marshal(map[string]string{"error": err.Error()})
	}
	_, _ = w.Write(body)
}

func statusOf(err error) int {
	var tooLarge *http.MaxBytesError
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return http.StatusNotFound
	case errors.Is(err, errNoRoom):
		return http.StatusInsufficientStorage
	case errors.As(err, &tooLarge):
		return http.StatusRequestEntityTooLarge
	}
	return http.StatusBadRequest
}

type requestKey struct{}

// requestOf returns the request whose work has this context.
func requestOf(ctx context.Context) *http.Request { return ctx.Value(requestKey{}).(*http.Request) }

// languageOf returns the language of the page that asks.
func languageOf(ctx context.Context) string {
	if strings.HasPrefix(requestOf(ctx).Header.Get("Accept-Language"), "ru") {
		return "ru"
	}
	return "en"
}

// computed decodes a request, and runs its work when one of the workers is free.
func computed[Request any](v *Viewer, work func(context.Context, Request) (any, error)) route {
	return func(w http.ResponseWriter, r *http.Request) (any, error) {
		var request Request
		if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxRequestBytes)).Decode(&request); err != nil {
			return nil, fmt.Errorf("the request cannot be read: %w", err)
		}
		select {
		case v.turns <- struct{}{}:
			defer func() { <-v.turns }()
		case <-r.Context().Done():
			return nil, r.Context().Err()
		}
		return work(context.WithValue(r.Context(), requestKey{}, r), request)
	}
}
