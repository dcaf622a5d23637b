package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/cmd/svrec/internal/show"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/history"
	"github.com/svrec/svrec/internal/service"
	"github.com/svrec/svrec/internal/storage/datadir"
)

func init() {
	register("verify", serviceGroup, "Check the records and the history against their checksums, and the audit log's chain.", &verifyCommand{})
}

type verifyCommand struct {
	dataFlags
	AuditHash string `placeholder:"HASH" help:"A hash that an earlier run printed. The audit log must still hold it."`
	History   string `placeholder:"DIR" help:"Check only this history, such as a replay's, with no configuration."`
	JSON      bool   `help:"Print JSON."`
}

func (c *verifyCommand) Run(ctx context.Context) error {
	if c.History != "" {
		return c.verifyHistory(ctx)
	}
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
		printProblems(verdict.Problems)
		fmt.Println(locale.Sprintf("Records checked: %d (%s)", verdict.Records, locale.Bytes(verdict.Bytes)))
		if verdict.History != nil {
			printHistoryChecked(verdict.History)
		}
		_, err = fmt.Println(locale.Sprintf("Audit entries checked: %d, up to the hash %s", verdict.Audit.ID, show.Plain(verdict.Audit.Hash)))
	}
	return cmp.Or(problemsFound(verdict.Problems), err)
}

func (c *verifyCommand) verifyHistory(ctx context.Context) error {
	h, err := history.Open(c.History)
	if err != nil {
		return err
	}
	verdict, err := h.Verify(ctx)
	if err != nil {
		return err
	}
	if c.JSON {
		err = printJSON(map[string]any{"history": verdict, "problems": append([]string{}, verdict.Problems...)})
	} else {
		printProblems(verdict.Problems)
		printHistoryChecked(&verdict)
	}
	return cmp.Or(problemsFound(verdict.Problems), err)
}

func printProblems(problems []string) {
	for _, problem := range problems {
		fmt.Println(show.Plain(locale.Translate(problem)))
	}
}

func printHistoryChecked(verdict *history.Verdict) {
	fmt.Println(locale.Sprintf("Blocks of history checked: %d (%s)", verdict.Blocks, locale.Bytes(verdict.Bytes)))
}

func problemsFound(problems []string) error {
	if len(problems) > 0 {
		return fmt.Errorf("problems found: %d", len(problems))
	}
	return nil
}
