package pdc

import (
	"path/filepath"
	"sync/atomic"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/pdc/archive"
	"github.com/svrec/svrec/internal/pdc/export"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/message"
)

// ArchiveDir returns where a data folder holds the archive.
func ArchiveDir(dataDir string) string { return filepath.Join(dataDir, "pdc", "archive") }

// Origin names the concentrator of a configuration in the records that it exports.
func Origin(cfg *config.Config) export.Origin {
	return export.Origin{Station: cfg.Station.Name, IDCode: cfg.PDC.IDCode, Zone: cfg.Station.Timezone.Location()}
}

func (c *Concentrator) archive() (*archive.Archive, export.Origin) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.archiving == nil {
		return nil, c.origin
	}
	return c.archiving.Archive, c.origin
}

// GiveWay has the archive restore its floor of free space now, which is at or above that of the records.
func (c *Concentrator) GiveWay() {
	if kept, _ := c.archive(); kept != nil {
		kept.GiveWay()
	}
}

// archiving is the running archive, with what it last reported.
type archiving struct {
	*archive.Archive
	problem atomic.Pointer[error]
}

// configureArchiving starts or stops the archive, or gives it new limits.
func (c *Concentrator) configureArchiving() error {
	settings := c.settings.Archive
	if settings == nil {
		if c.archiving != nil {
			c.archiving.Close()
			c.archiving = nil
			c.options.ArchiveProblem(message.Message{})
		}
		return nil
	}
	limits := archive.Limits{Keep: settings.Keep, MaxSize: int64(settings.MaxSize)}
	if settings.MinFree != nil {
		limits.MinFree = int64(*settings.MinFree)
	} else if space, err := datadir.Dir(c.options.DataDir).Space(); err == nil {
		limits.MinFree = min(space.Total/10, 2e9) // twice the record store's default
	}
	if c.archiving != nil {
		c.archiving.SetLimits(limits)
		return nil
	}
	opened, err := archive.Open(ArchiveDir(c.options.DataDir))
	if err != nil {
		return err
	}
	a := &archiving{Archive: opened}
	err = a.Start(archive.Options{
		Limits:   limits,
		Panicked: func(err error) { c.options.Panicked("archive", err) },
		Failed: func(err error) {
			a.problem.Store(&err)
			c.options.ArchiveProblem(a.failure())
			if err != nil {
				c.events.add(archiveFailed, "archive", message.New("pdc_archive_failed", message.FromError(err)))
			} else {
				c.events.add(archiveRestored, "archive", message.New("pdc_archive_restored"))
			}
		},
		Removed: func(files int, bytes int64, forDisk bool) {
			if forDisk {
				c.events.add(archiveDiskLow, "archive", message.New("pdc_archive_disk_low", files, bytes))
			} else {
				c.events.add(archiveTrimmed, "archive", message.New("pdc_archive_trimmed", files, bytes))
			}
		},
	})
	if err == nil {
		c.archiving = a
	}
	return err
}

func (a *archiving) failure() message.Message {
	if err := a.problem.Load(); err != nil {
		return message.FromError(*err)
	}
	return message.Message{}
}
