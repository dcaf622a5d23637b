package viewer

import (
	"context"
	"net/http"
	"sync"
	"time"
)

// Preparing serves a first page that will open the library's first record. A large one is read while the browser
// loads the page's script, which takes about as long.
func (v *Viewer) Preparing(page http.Handler) http.Handler {
	var once sync.Once
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		once.Do(func() {
			ctx := context.WithValue(context.WithoutCancel(r.Context()), requestKey{}, r)
			go func() { _ = v.prepare(ctx) }() // the page's own request will meet the same error, and show it
		})
		page.ServeHTTP(w, r)
	})
}

func (v *Viewer) prepare(ctx context.Context) error {
	ids, err := v.library.Listed(time.Time{})
	if err != nil || len(ids) == 0 {
		return err
	}
	d := &description{Reference: reference{IDs: ids[:1]}}
	if err := v.addParts(d); err != nil || !d.large {
		return err
	}
	r, err := v.open(ctx, d.Reference)
	if err != nil {
		return err
	}
	d.addInfo(r)
	if focus := d.focus(); focus < len(d.Groups) && len(d.Groups[focus].Analogs) > 0 {
		_, err = r.analog(d.Groups[focus].Analogs[0])
	}
	return err
}
