package service

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/history"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

const historyCheck = "history"

// keptHistory belongs to capture and not to the history's part, since a recorder that a reload has retired still feeds it.
type keptHistory struct {
	*history.Keeper
	dir       string
	recorders sync.WaitGroup
}

// keptHistoryDir is empty where no history is kept.
func keptHistoryDir(cfg *config.Config) string {
	if cfg.History == nil {
		return ""
	}
	return cfg.HistoryDir()
}

// withHistoryOf starts a recorder, which asks for the history of its configuration. After an error the former history goes on.
func (s *Service) withHistoryOf(cfg *config.Config, startRecorder func() error) error {
	former := s.capture.history.Load()
	if former != nil && former.dir == keptHistoryDir(cfg) {
		return startRecorder()
	}
	s.capture.history.Store(s.keepHistory(cfg))
	err := startRecorder()
	if err != nil {
		former = s.capture.history.Swap(former)
	}
	s.closeHistory(former)
	return err
}

// keepHistory returns nil for a configuration without one.
func (s *Service) keepHistory(cfg *config.Config) *keptHistory {
	dir := keptHistoryDir(cfg)
	if dir == "" {
		return nil
	}
	kept := &keptHistory{dir: dir}
	kept.Keeper = history.Keep(history.Options{Dir: dir, Limits: *cfg.History,
		Reserve: func(int64) int64 { return s.floorOnDiskOf(dir) },
		OnProblem: func(problem message.Message) {
			if s.capture.history.Load() == kept {
				s.alarms.Report(historyCheck, problem)
			}
		}})
	return kept
}

// settleHistory applies the limits only to settings that were accepted, since a smaller one deletes.
func (s *Service) settleHistory(cfg *config.Config) {
	if kept := s.capture.history.Load(); kept != nil && cfg.History != nil {
		kept.SetLimits(*cfg.History)
	}
}

// floorOnDiskOf is what the records want free on a folder's disk.
func (s *Service) floorOnDiskOf(dir string) int64 {
	usage, err := s.store.Usage()
	if err != nil || !s.Dir.SharesDisk(dir) {
		return 0
	}
	return usage.MinFree
}

// closeHistory waits, in the background, for its last recorder to end.
func (s *Service) closeHistory(old *keptHistory) {
	if old == nil {
		return
	}
	s.alarms.Report(historyCheck, message.Message{})
	s.draining.Go(func() {
		old.recorders.Wait()
		if err := old.Close(); err != nil {
			s.Journal.Note(journal.Error, "history", "stop_failed", message.FromError(err))
		}
		s.capture.survey.Store(nil)
	})
}

func (s *Service) historyFor(cfg *config.Config) (_ recorder.History, release func()) {
	kept := s.capture.history.Load()
	if kept == nil {
		return nil, nil
	}
	kept.recorders.Add(1)
	return kept.For(cfg), kept.recorders.Done
}

// historySurvey is one look at a history that is not being written.
type historySurvey struct {
	dir     string
	began   time.Time
	awaited <-chan struct{}
	status  atomic.Pointer[history.Status]
}

// surveyHistory is awaited only briefly, so that a stalled disk does not stall the service's status.
func (s *Service) surveyHistory(dir string) *historySurvey {
	const patience = 2 * time.Second
	ctx, done := context.WithTimeout(context.Background(), patience)
	survey := &historySurvey{dir: dir, began: time.Now(), awaited: ctx.Done()}
	go func() {
		defer done()
		status, err := history.Survey(dir)
		if err != nil {
			s.log.Warn("the history cannot be read", "error", err)
		}
		survey.status.Store(&status)
	}()
	return survey
}

// historyStatus is the keeper's, or without capture that of the files in dir.
func (s *Service) historyStatus(dir string) history.Status {
	const freshFor = time.Minute
	if kept := s.capture.history.Load(); kept != nil {
		return kept.Status()
	}
	survey := s.capture.survey.Load()
	if survey == nil || survey.dir != dir || survey.status.Load() != nil && time.Since(survey.began) > freshFor {
		survey = s.surveyHistory(dir)
		s.capture.survey.Store(survey)
	}
	<-survey.awaited
	if status := survey.status.Load(); status != nil {
		return *status
	}
	return history.Status{}
}
