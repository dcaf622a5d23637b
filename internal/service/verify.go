package service

import (
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"os"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/history"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
)

// Verdict is what Verify found.
type Verdict struct {
	store.Verdict
	Audit   journal.Head     `json:"audit"` // the last entry
	History *history.Verdict `json:"history,omitempty"`
}

// Verify checks a data directory's records, database, audit log and history. The service may run meanwhile.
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
	if err := verdict.checkHistory(ctx, cfg); err != nil {
		verdict.Problems = append(verdict.Problems, "history: "+err.Error())
	}
	return verdict, ctx.Err()
}

func (v *Verdict) checkHistory(ctx context.Context, cfg *config.Config) error {
	h, err := history.Open(cfg.HistoryDir())
	if errors.Is(err, fs.ErrNotExist) && (cfg.History == nil || len(cfg.Capture.Interfaces) == 0) {
		return nil
	} else if err != nil {
		return err
	}
	found, err := h.Verify(ctx)
	v.History = &found
	v.Problems = append(v.Problems, found.Problems...)
	return err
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
