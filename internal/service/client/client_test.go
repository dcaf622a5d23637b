package client

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/storage/store"
)

func clientOf(t *testing.T, serve http.HandlerFunc) *Client {
	server := httptest.NewServer(serve)
	t.Cleanup(server.Close)
	c, err := Remote(server.URL, "anna", "password", "")
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestListingIsWholeWhileRecordsArrive(t *testing.T) {
	newest := 2500
	c := clientOf(t, func(w http.ResponseWriter, r *http.Request) {
		offset, _ := strconv.Atoi(r.FormValue("offset"))
		limit, _ := strconv.Atoi(r.FormValue("limit"))
		page := api.RecordPage{Total: newest}
		for id := newest - offset; id > 0 && len(page.Records) < limit; id-- {
			page.Records = append(page.Records, store.Record{ID: strconv.Itoa(id)})
		}
		newest += 3
		_ = json.NewEncoder(w).Encode(page)
	})
	all, err := c.Records(t.Context(), nil, 0)
	if err != nil || len(all.Records) != 2500 || all.Records[2499].ID != "1" {
		t.Errorf("%d records, %v", len(all.Records), err)
	}
	if some, err := c.Records(t.Context(), nil, 1200); err != nil || len(some.Records) != 1200 {
		t.Errorf("%d records, %v", len(some.Records), err)
	}
}

func TestExportStaysInItsFolderAndReplacesNothing(t *testing.T) {
	c := clientOf(t, func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte("new")) })
	folder := filepath.Join(t.TempDir(), "stick")
	if err := os.Mkdir(folder, 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(folder, "a.cfg"), []byte("old"), 0o644); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"../b.cfg": "cannot be written", ".profile": "cannot be written", "a.cfg": "other content"} {
		dat, _ := store.Measure("a.dat", strings.NewReader("new"))
		cfg, _ := store.Measure(name, strings.NewReader("new"))
		if _, err := c.Export(t.Context(), store.Record{Files: []store.File{dat, cfg}}, folder); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", name, err)
		}
	}
	if left, _ := os.ReadDir(folder); len(left) != 1 {
		t.Errorf("the folder holds %v", left)
	}
}

// Remote only checks the address: nothing is dialled.
func TestPasswordNeverGoesInTheClear(t *testing.T) {
	for _, address := range []string{"http://recorder.invalid:8618", "recorder.invalid", "https://anna:secret@recorder.invalid"} {
		if _, err := Remote(address, "anna", "secret", ""); err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: %v", address, err)
		}
	}
}
