package store

import (
	"testing"
	"time"

	"github.com/svrec/svrec/internal/testkit"
)

func TestStoredFaultKeepsItsCurrentAndInception(t *testing.T) {
	r, err := readManifest(testkit.Project("testdata", "releases", "fault-current", "manifest.json"))
	testkit.Must(t, err)
	if f := r.Faults[0]; int(*f.CurrentA) != 3538 || f.Inception.Round(time.Millisecond).Format(time.RFC3339Nano) != "2026-12-24T18:19:15Z" {
		t.Errorf("%+v", f)
	}
}
