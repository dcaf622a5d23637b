package store

import (
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/config"
)

// Retention deletes what a manifest names, so no manifest may name anything outside records/.
func FuzzManifest(f *testing.F) {
	for _, name := range []string{"260101,150000.0,+3t,ПС,РАС", "../svrec", "a/b", ""} {
		text, _ := encodeManifest(Record{ID: recordID(name, time.Time{}), Name: name, Files: []File{{Name: name + ".cfg"}}})
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		r, err := decodeManifest(text)
		if err != nil {
			return
		}
		for _, name := range []string{r.ID, r.Main(), r.Files[0].Name} {
			if !filepath.IsLocal(name) || filepath.Base(name) != name {
				t.Fatalf("it names %q", name)
			}
		}
		searchTerms(r)
	})
}

func TestCapacityTellsWhetherFourHoursFit(t *testing.T) {
	// A row is 8 bytes, 8 analogs and one status word: 42 bytes at 4000/s. With 33 kB of text each 0.7 s, 4 h are 3.098 GB.
	const source = "data_dir: /absent/svrec\nsources: [{name: a, primary: {svid: A}}]\n"
	for text, want := range map[string]string{
		source + "storage: {max_size: 3.10GB}":                        "holds 4.0 h of records at 215 kB/s: the required 4 h fit",
		source + "storage: {max_size: 3.09GB}":                        "holds 3.9 h of records at 215 kB/s: less than the required 4 h, which take 3.1 GB",
		source + "storage: {max_size: 3GB}\nrecord: {format: binary}": "holds 5.5 h of records at 151 kB/s: the required 4 h fit",
		"storage: {max_size: 1GB}":                                    "no sources",
	} {
		cfg, err := config.Parse("test.yaml", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		if got, enough := Capacity(cfg); !strings.Contains(got, want) || enough == strings.Contains(want, "less") {
			t.Errorf("%s\ngave %q, %v", text, got, enough)
		}
	}
}
