package main

import (
	"context"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/svrec/svrec/cmd/svrec/internal/show"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/service"
	"github.com/svrec/svrec/internal/storage/datadir"
)

func init() {
	register("verify", serviceGroup, "Check the records against their checksums, and the audit log's chain.", &verifyCommand{})
}

type verifyCommand struct {
	dataFlags
	AuditHash string `placeholder:"HASH" help:"A hash that an earlier run printed. The audit log must still hold it."`
	JSON      bool   `help:"Print JSON."`
}

func (c *verifyCommand) Run(ctx context.Context) error {
	cfg, err := config.Load(c.Config)
	if err != nil {
		return usageError{err}
	}
	if err := datadir.BecomeOwner(cfg.DataDir); err != nil {
		return err
	}
	verdict, err := service.Verify(ctx, cfg, c.AuditHash)
	if err != nil {
		return err
	}
	if c.JSON {
		err = printJSON(verdict)
	} else {
		for _, problem := range verdict.Problems {
			fmt.Println(show.Plain(problem))
		}
		fmt.Printf("Records checked: %d (%s)\n", verdict.Records, humanize.Bytes(uint64(verdict.Bytes)))
		_, err = fmt.Printf("Audit entries checked: %d, up to the hash %s\n", verdict.Audit.ID, show.Plain(verdict.Audit.Hash))
	}
	if len(verdict.Problems) > 0 {
		return fmt.Errorf("problems found: %d", len(verdict.Problems))
	}
	return err
}
