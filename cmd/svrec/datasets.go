package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"text/tabwriter"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/cmd/svrec/internal/show"
	"github.com/svrec/svrec/recorder"
)

func init() {
	register("datasets", serviceGroup, "List the GOOSE data sets in use, or accept a new one.", &dataSetsCommand{})
}

type dataSetsCommand struct {
	Accept  string  `placeholder:"GOCB" help:"Read this publisher's discretes from the new data set that it sends. Check their member numbers first."`
	ConfRev *uint32 `name:"confrev" placeholder:"N" help:"Accept it only if it has this confRev."`
	connectFlags
	JSON bool `help:"Print JSON."`
}

func (c *dataSetsCommand) Run(ctx context.Context) error {
	if c.ConfRev != nil && c.Accept == "" {
		return usageError{errors.New("--confrev goes with --accept")}
	}
	service, err := c.connect()
	if err != nil {
		return err
	}
	defer service.Close()
	if c.Accept != "" {
		if _, err := service.AcceptDataSet(ctx, c.Accept, c.ConfRev); err != nil {
			return err
		}
	}
	all, err := service.DataSets(ctx)
	if err != nil {
		return err
	}
	if c.JSON {
		return printJSON(map[string][]recorder.DataSetState{"datasets": all})
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, locale.Text("GOCB\tCONFREV\tMEMBERS\tSTATE"))
	for _, d := range all {
		state := locale.Text("in use")
		if d.Offered != nil {
			state = locale.Sprintf("awaits acceptance of confRev %d, members %d", d.Offered.ConfRev, d.Offered.Members)
		}
		fmt.Fprintf(table, "%s\t%d\t%d\t%s\n", show.Plain(d.GoCB), d.Accepted.ConfRev, d.Accepted.Members, state)
	}
	return table.Flush()
}
