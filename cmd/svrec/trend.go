package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/svrec/svrec/internal/history"
	"github.com/svrec/svrec/recorder"
)

func init() {
	register("trend", historyGroup, "Print an equipment's trends as CSV: least, mean and greatest for each step.", &trendCommand{})
}

type trendCommand struct {
	spanFlags
	Step      time.Duration `default:"1s" placeholder:"STEP" help:"The time of a row, such as 1s, 10m or 24h. A fraction of a second is measured from the samples."`
	Equipment string        `required:"" placeholder:"NAME" help:"The equipment."`
	Quality   bool          `help:"Add the columns of unbalance and distortion, in per cent."`
}

// rowsAtOnce bounds the memory of a long span.
const rowsAtOnce = 8192

func (c *trendCommand) Run(ctx context.Context) error {
	h, _, err := c.open()
	if err != nil {
		return err
	}
	if c.Step < history.FinestStep {
		return usageError{fmt.Errorf("--step must be at least %v", history.FinestStep)}
	}
	defer func() { warnOfAll(h.Damage()) }()
	from, to := history.Align(c.From.Time, c.To.Time, c.Step)
	if err := c.checkEquipment(ctx, h, from, to); err != nil {
		return historyError(err)
	}
	measures := recorder.MeasureFrequency + 1
	if c.Quality {
		measures = recorder.Measures
	}
	out := bufio.NewWriter(os.Stdout)
	line := []byte("time")
	for m := range measures {
		line = fmt.Appendf(line, ",%[1]v.min,%[1]v.mean,%[1]v.max", m)
	}
	_, err = out.Write(append(line, '\n'))
	for from.Before(to) && err == nil {
		until := to
		if to.Sub(from)/c.Step > rowsAtOnce {
			until = from.Add(rowsAtOnce * c.Step)
		}
		trends, readErr := h.Trends(ctx, c.Equipment, from, until, c.Step)
		if readErr != nil {
			return historyError(readErr)
		}
		for i := range trends.Rows {
			line = appendTrend(from.AppendFormat(line[:0], time.RFC3339Nano), trends.Rows[i][:measures])
			_, err = out.Write(line)
			from = from.Add(c.Step)
		}
	}
	return errors.Join(err, out.Flush())
}

// checkEquipment looks at the coarsest tier, so that a wrong name or span gives an error and not a table of blanks.
func (c *trendCommand) checkEquipment(ctx context.Context, h *history.History, from, to time.Time) error {
	known, err := h.TrendEquipment(ctx, from, to)
	switch {
	case err != nil:
		return err
	case len(known) == 0:
		warn("the history has no trends of that span")
	case !slices.Contains(known, c.Equipment):
		return history.UnknownEquipment(c.Equipment, known)
	}
	return nil
}

func appendTrend(line []byte, extents []recorder.Extent) []byte {
	for _, e := range extents {
		for _, value := range []float64{e.Least, e.Mean(), e.Greatest} {
			line = append(line, ',')
			if e.Count > 0 {
				line = strconv.AppendFloat(line, value, 'f', -1, 32)
			}
		}
	}
	return append(line, '\n')
}
