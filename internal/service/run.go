package service

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"
)

// Run runs the service until ctx ends, reloading at each signal on reload. Under systemd it reports its state.
func Run(ctx context.Context, settings *Settings, reload <-chan os.Signal, log *slog.Logger) error {
	s, err := start(settings, log, options{parts: allParts, startEngine: startEngine, tick: time.Second, keepCrashes: true})
	if err != nil {
		return err
	}
	return s.supervise(ctx, reload)
}

func (s *Service) supervise(ctx context.Context, reload <-chan os.Signal) error {
	s.log.Info("ready")
	s.notify(daemon.SdNotifyReady)
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var watchdog sync.WaitGroup
	watchdog.Go(func() { s.feedWatchdog(ctx) })
	for {
		select {
		case <-reload:
			s.notify(daemon.SdNotifyReloading + "\n" + daemon.SdNotifyMonotonicUsec())
			_ = s.Reload() // the journal and the alarm tell of a refusal
			s.notify(daemon.SdNotifyReady)
		case err := <-s.failed:
			stop()
			watchdog.Wait()
			return errors.Join(err, s.Close())
		case <-ctx.Done():
			watchdog.Wait()
			s.notify(daemon.SdNotifyStopping)
			return s.Close()
		}
	}
}

// feedWatchdog depends on capture alone. A restart would not repair a disk or a link, and would cost samples.
func (s *Service) feedWatchdog(ctx context.Context) {
	limit, err := daemon.SdWatchdogEnabled(false)
	if err != nil {
		s.log.Warn("the watchdog is off", "error", err)
	}
	for limit > 0 {
		if !s.Stalled() {
			s.notify(daemon.SdNotifyWatchdog)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(limit / 4):
		}
	}
}

func (s *Service) notify(state string) {
	if _, err := daemon.SdNotify(false, state); err != nil {
		s.log.Warn("systemd was not told", "state", state, "error", err)
	}
}
