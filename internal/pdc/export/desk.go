package export

import (
	"context"
	"time"

	"github.com/svrec/svrec/internal/pdc/archive"
	"github.com/svrec/svrec/message"
)

// Reading the archive takes a core while it lasts, and the recorder needs its own. Others wait their turn.
const (
	atOnce      = 2
	longestWait = 30 * time.Second
)

// Why the desk cannot serve a request.
var (
	ErrBusy      = message.New("export_busy").Err()
	ErrNoArchive = message.New("export_no_archive").Err()
)

// Desk serves requests from the network.
type Desk struct {
	source  func() (*archive.Archive, Origin)
	damaged func(error)
	turns   chan struct{}
}

// NewDesk returns a desk for the archive that source gives at each request, which is nil if there is none.
func NewDesk(source func() (*archive.Archive, Origin), damaged func(error)) *Desk {
	return &Desk{source, damaged, make(chan struct{}, atOnce)}
}

// Serve plans a request's table and passes it to use.
func (d *Desk) Serve(ctx context.Context, r Request, use func(*Table, Origin) error) error {
	from, origin := d.source()
	if from == nil {
		return ErrNoArchive
	}
	if err := r.check(); err != nil {
		return err
	}
	select {
	case d.turns <- struct{}{}:
		defer func() { <-d.turns }()
	case <-time.After(longestWait):
		return ErrBusy
	case <-ctx.Done():
		return ctx.Err()
	}
	r.Damaged = d.damaged
	table, err := Plan(ctx, from, r)
	if err != nil {
		return err
	}
	return use(table, origin)
}
