package service

import (
	"context"
	"log/slog"
	"os"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
)

// Verdict is what Verify found.
type Verdict struct {
	store.Verdict
	Audit journal.Head `json:"audit"` // the last entry
}

// Verify checks a data directory's records, database and audit log. The service may run meanwhile.
func Verify(ctx context.Context, cfg *config.Config, notedHash string) (Verdict, error) {
	dir, err := datadir.Open(cfg.DataDir)
	if err != nil {
		return Verdict{}, err
	}
	records, err := store.Verify(ctx, dir)
	if err != nil {
		return Verdict{}, err
	}
	verdict := Verdict{Verdict: records}
	if err := verdict.checkDatabase(ctx, dir, cfg, notedHash); err != nil {
		verdict.Problems = append(verdict.Problems, "database: "+err.Error())
	}
	return verdict, nil
}

func (v *Verdict) checkDatabase(ctx context.Context, dir datadir.Dir, cfg *config.Config, notedHash string) error {
	if _, err := os.Stat(dir.Path(databaseFile)); err != nil {
		return err // opening it would make an empty one
	}
	data, err := OpenData(dir, cfg, slog.New(slog.DiscardHandler))
	if err != nil {
		return err
	}
	defer data.Close()
	head, problems, err := data.Audit.Verify(notedHash)
	v.Audit = head
	for _, problem := range problems {
		v.Problems = append(v.Problems, "audit log: "+problem)
	}
	if err != nil {
		return err
	}
	return data.DB.Check(ctx)
}
