package index

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/svrec/svrec/internal/analysis/profile"
	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/testkit"
)

// A change in how an account's key is made would orphan every stored review, and fails here.
func TestStoredReviewsAndProfilesOpen(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	testkit.Must(t, os.CopyFS(folder, os.DirFS(testkit.Project("testdata", "releases", "incidents"))))
	reviews, err := database.Open(filepath.Join(folder, "svrec.db"), database.Rebuildable)
	testkit.Must(t, err)
	defer reviews.Close()
	r := newRig(t)
	r.o.Reviews = reviews
	r.rebuild()
	fault, _, _ := reclosure(t, 85, 0, 0)
	r.store(fault)
	review := r.list(Filter{})[0].Review
	testkit.Expect(t, []string{review.AcknowledgedBy, review.NotedBy, review.Note}, []string{"anna", "boris", "Дерево у опоры 212"})

	p, err := profile.Read(filepath.Join(folder, "record.cfg"))
	testkit.Must(t, err)
	line := p.Equipment[0]
	testkit.Expect(t, []any{p.Station, line.Line.LengthKM, line.BreakerLimit, line.Remote}, []any{"North", 80.0, 0.06, west})
}
