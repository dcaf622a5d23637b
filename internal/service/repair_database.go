package service

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/message"
)

// scrubEvery is how often the whole database is read, so that damage is found in pages that nobody asks for.
const scrubEvery = 24 * time.Hour

// openData saves what it can of a damaged database, or else sets it aside:
// a recorder without its users is of more use than one that does not start.
func (s *Service) openData(dir datadir.Dir, cfg *config.Config) error {
	damage := s.openTables(dir, cfg)
	if !database.IsDamaged(damage) {
		return damage
	}
	path := dir.Path(databaseFile)
	aside := asidePath(dir)
	tables, err := database.Salvage(path, aside)
	if err != nil {
		tables = []string{database.SchemaTable}
		for _, suffix := range database.Suffixes {
			if err := os.Rename(path+suffix, aside+suffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
		database.Remove(path) // a rename onto another name of the same file leaves both
	}
	if err := s.openTables(dir, cfg); err != nil {
		return err
	}
	s.noteRepair("database_salvaged", salvaged(damage, aside, tables))
	return nil
}

// openTables leaves nothing open after an error.
func (s *Service) openTables(dir datadir.Dir, cfg *config.Config) (err error) {
	s.Data, err = OpenData(dir, cfg, s.log)
	if err != nil {
		return err
	}
	s.dataSets.states = nil
	if err := errors.Join(s.DB.Migrate("service", stateSchema), s.openDataSets()); err != nil {
		s.Data.Close()
		s.Data = nil
		return fmt.Errorf("%s: %w", dir.Path(databaseFile), err)
	}
	return nil
}

// asidePath is a free name for a damaged database.
func asidePath(dir datadir.Dir) string {
	for at := time.Now().UTC(); ; at = at.Add(time.Second) {
		if path := dir.Path("damaged-" + at.Format("20060102T150405Z") + ".db"); !durable.Exists(path) {
			return path
		}
	}
}

func salvaged(damage error, aside string, tables []string) message.Message {
	switch {
	case slices.Contains(tables, database.SchemaTable):
		return message.New("database_set_aside", damage, aside)
	case len(tables) > 0:
		return message.New("database_salvaged_in_part", damage, aside, strings.Join(tables, ", "))
	}
	return message.New("database_salvaged", damage, aside)
}

// databaseTrouble says why the database needs repair, or nil.
func (s *Service) databaseTrouble() error {
	if s.DB.Gone() {
		return message.New("file_deleted", databaseFile).Err()
	}
	if damage := s.DB.Damage(); damage != nil {
		return fmt.Errorf("%s: %w", databaseFile, damage)
	}
	return nil
}

// repairDatabase works while the database is in use. A deleted file can be read for as long as it is open.
func (s *Service) repairDatabase(trouble error) error {
	gone := s.DB.Gone()
	if gone && durable.Exists(s.Dir.Path(databaseFile)) {
		// It may be a backup that was put back, or the file on a disk that is mounted again, so it is not overwritten.
		err := s.DB.Reopen()
		if err == nil {
			s.noteRepair("database_salvaged", message.New("database_reopened", databaseFile))
		}
		return err
	}
	aside := asidePath(s.Dir)
	if gone {
		aside = ""
	}
	tables, err := s.DB.Salvage(aside)
	switch {
	case err != nil:
		return err
	case gone:
		s.noteRepair("database_salvaged", message.New("database_restored", databaseFile))
	default:
		s.noteRepair("database_salvaged", salvaged(trouble, aside, tables))
	}
	return s.Audit.KeepHead()
}

func (s *Service) scrubDatabase(ctx context.Context) {
	for {
		_ = s.DB.Check(ctx) // the database remembers damage
		select {
		case <-ctx.Done():
			return
		case <-time.After(scrubEvery):
		}
	}
}
