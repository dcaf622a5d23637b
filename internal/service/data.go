package service

import (
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/storage/journal"
)

const (
	databaseFile = "svrec.db"
	socketFile   = "svrec.sock"
	reserveFile  = "reserve"
	reserveSize  = 512 << 10
)

// Data is what the service shares with the commands that work beside it.
type Data struct {
	Dir     datadir.Dir
	DB      *database.DB // a part makes its own tables in it with Migrate
	Journal *journal.Journal
	Audit   *journal.Audit
	Users   *auth.Users
}

// OpenData opens the database of a data directory, whether or not the service runs.
func OpenData(dir datadir.Dir, cfg *config.Config, log *slog.Logger) (_ *Data, err error) {
	d := &Data{Dir: dir}
	d.DB, err = database.Open(dir.Path(databaseFile), database.Durable)
	if err != nil {
		return nil, err
	}
	d.Journal, err = journal.Open(d.DB, log)
	if err == nil {
		d.Audit, err = journal.OpenAudit(d.DB, dir)
		if err == nil {
			d.Users, err = auth.Open(d.DB, dir, d.Audit)
		}
	}
	if err != nil {
		d.Close()
		return nil, fmt.Errorf("%s: %w", dir.Path(databaseFile), err)
	}
	d.Users.KeepDigests(wantsDigest(cfg, allParts))
	return d, nil
}

// Close writes what the logs still hold.
func (d *Data) Close() (err error) {
	if d.Audit != nil {
		err = d.Audit.Close()
	}
	if d.Journal != nil {
		err = errors.Join(err, d.Journal.Close())
	}
	return errors.Join(err, d.DB.Close())
}

// keepReserve holds back room that the next start gives up, since SQLite cannot even be opened on a full disk.
func keepReserve(dir datadir.Dir) {
	if _, err := os.Stat(dir.Path(reserveFile)); err == nil {
		return
	}
	if space, err := dir.Space(); err == nil && space.Free > 2*reserveSize {
		_ = durable.WriteFile(dir.Path(reserveFile), make([]byte, reserveSize), 0o600) // tried again later
	}
}
