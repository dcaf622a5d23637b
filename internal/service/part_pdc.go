package service

import (
	"context"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/pdc"
	"github.com/svrec/svrec/internal/pdc/fetch"
	"github.com/svrec/svrec/internal/pdc/soap"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

func init() {
	registerPart(Part{Name: "pdc", Start: startPDC, Digest: true, Settings: func(cfg *config.Config) any {
		if cfg.PDC == nil {
			return nil
		}
		return []any{cfg.PDC, cfg.Station, cfg.Equipment}
	}})
}

// concentrator is the phasor concentrator as a part.
type concentrator struct {
	host     *Host
	pdc      *pdc.Concentrator
	config   atomic.Pointer[config.Config]
	taps     atomic.Pointer[[]recorder.Tap]
	panics   panicAlarm
	fetching sync.Mutex
}

func startPDC(h *Host) (io.Closer, error) {
	c := &concentrator{host: h, panics: panicAlarm{host: h}}
	var err error
	c.pdc, err = pdc.Start(h.Config, pdc.Options{
		DataDir: h.Config.DataDir, Report: c.note, ArchiveProblem: func(problem message.Message) { h.Report("archive", problem) },
		InputProblem: func(input string, problem message.Message) { h.Report("input/"+input, problem) }, Panicked: c.panics.raise,
	})
	if err != nil {
		return nil, err
	}
	if err := h.Collect(c.pdc.Collector()); err != nil {
		c.pdc.Close()
		return nil, err
	}
	c.follow(h.Config)
	for _, equipment := range tappedEquipment(h.Config) {
		h.Tap(recorder.Tap{Equipment: equipment, Receive: func(run *recorder.Run) {
			for _, tap := range *c.taps.Load() {
				if tap.Equipment == equipment {
					tap.Receive(run)
				}
			}
		}})
	}
	h.Status(func() any { return c.pdc.Status().Summary() })
	h.OnShortage(func(func() int64) {
		if h.Dir.SharesDisk(pdc.ArchiveDir(h.Config.DataDir)) {
			c.pdc.GiveWay()
		}
	})
	for _, route := range (&api.PDC{Concentrator: c.pdc, Audit: h.Audit, Fetch: c.fetch}).Routes() {
		if route.Digest {
			h.HandleDigest(route.Pattern, route.Role, route.Handler)
		} else {
			h.Handle(route.Pattern, route.Role, route.Handler)
		}
	}
	return c, nil
}

func tappedEquipment(cfg *config.Config) (names []string) {
	for _, in := range cfg.PDC.Inputs {
		if in.Equipment != "" {
			names = append(names, in.Equipment)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (c *concentrator) follow(cfg *config.Config) {
	c.config.Store(cfg)
	c.taps.Store(new(c.pdc.Taps()))
}

// Reload keeps the streams that a change does not touch. If it fails, the restart that follows names the cause.
func (c *concentrator) Reload(cfg *config.Config) bool {
	if !slices.Equal(tappedEquipment(cfg), tappedEquipment(c.config.Load())) {
		return false
	}
	err := c.pdc.Reconfigure(cfg)
	if err != nil {
		return false
	}
	c.follow(cfg)
	return true
}

func (c *concentrator) Close() error {
	c.pdc.Close()
	c.panics.close()
	return nil
}

func (c *concentrator) note(e pdc.Event) {
	severity := journal.Info
	if e.Warning {
		severity = journal.Warning
	}
	c.host.Journal.Add(journal.Entry{Severity: severity, Part: "pdc", Event: recorder.Event{
		Time: e.Time.UTC(), Kind: recorder.Kind(e.Kind), Source: e.Subject, Message: e.Message, Suppressed: e.Suppressed,
	}})
}

// fetch takes one remote at a time, since a reply is held in memory.
func (c *concentrator) fetch(ctx context.Context, name string, q soap.Query) (ids []string, err error) {
	cfg := c.config.Load()
	at := slices.IndexFunc(cfg.PDC.Remotes, func(r config.PDCRemote) bool { return r.Name == name })
	if at < 0 {
		return nil, api.Errorf(http.StatusNotFound, "there is no remote named %.60q", name)
	}
	remote := cfg.PDC.Remotes[at]
	password, err := cfg.ReadSecret(remote.Password)
	if err != nil {
		return nil, err
	}
	locked := c.fetching.TryLock()
	if !locked {
		return nil, api.Refuse(http.StatusConflict, message.New("fetch_busy"))
	}
	defer c.fetching.Unlock()
	dir := c.host.Dir.Path("pdc", "fetched")
	if err := os.RemoveAll(dir); err != nil { // what a killed process left
		return nil, err
	}
	defer os.RemoveAll(dir)
	records, err := fetch.Into(ctx, dir, fetch.Remote{URL: remote.URL, User: remote.User, Password: password, CAFile: cfg.Path(remote.CAFile)}, q)
	for _, files := range records {
		record, failure := c.host.Store.Import(name, func(folder string) (err error) {
			for _, path := range files {
				err = errors.Join(err, os.Rename(path, filepath.Join(folder, filepath.Base(path))))
			}
			return err
		})
		err = errors.Join(err, failure)
		if failure == nil {
			ids = append(ids, record.ID)
		}
	}
	return ids, err
}
