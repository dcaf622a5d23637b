package service

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

const (
	// longestRepairPause is in rounds. Each repair of a damaged database leaves a copy, which must not fill a failing disk.
	longestRepairPause = 3600
	repairsShown       = 3
)

// repairs are what befell the data directory in this run. They stay in the alarm, since something may have been lost.
type repairs struct {
	mu      sync.Mutex
	done    []message.Message
	failing message.Message
}

func (r *repairs) describe() message.Message {
	r.mu.Lock()
	defer r.mu.Unlock()
	return message.Join(r.done...)
}

func (r *repairs) failure() message.Message {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.failing
}

func (r *repairs) setFailure(m message.Message) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.failing = m
}

func (s *Service) noteRepair(kind recorder.Kind, m message.Message) {
	s.Journal.Note(journal.Error, "storage", kind, m)
	r := &s.repairs
	r.mu.Lock()
	defer r.mu.Unlock()
	if !slices.Contains(r.done, m) {
		r.done = append(r.done[max(len(r.done)-repairsShown+1, 0):], m)
	}
}

// watchData makes a deleted data directory anew, and repairs the database. The store looks after its own files.
func (s *Service) watchData(ctx context.Context) {
	var wait, pause int
	repeat(ctx, s.options.tick, func() {
		if !s.lock.Holds() || s.Dir.Emptied() {
			if err := s.remakeDir(); err != nil {
				s.dirNotRemade(err)
				return
			}
			wait = 0
		}
		wait--
		trouble := s.databaseTrouble()
		switch {
		case trouble == nil:
			s.repairs.setFailure(message.Message{})
		case wait <= 0:
			if err := s.repairDatabase(trouble); err != nil {
				s.repairs.setFailure(message.New("database_not_repaired", trouble, err))
			}
			pause = min(2*pause+1, longestRepairPause)
			wait = pause
		}
		s.keepLocalSocket()
	})
}

// remakeDir starts the parts again too, since they have folders and open files there. Capture goes on.
func (s *Service) remakeDir() error {
	s.changing.Lock()
	defer s.changing.Unlock()
	if !s.ready.Load() {
		return nil
	}
	if _, err := datadir.Create(string(s.Dir)); err != nil {
		return err
	}
	if !s.lock.Holds() {
		lock, err := s.Dir.Lock()
		if err != nil {
			return err
		}
		s.lock.Close()
		s.lock = lock
	}
	s.awaitCrash()
	if trouble := s.databaseTrouble(); trouble != nil {
		_ = s.repairDatabase(trouble) // watchData tries again, and reports a failure
	}
	for _, part := range slices.Backward(s.parts) {
		s.stopPart(part)
	}
	s.parts = nil
	if err := s.apply(s.settings.Load().Config, settled); err != nil {
		s.alarms.Report("configuration", message.New("settings_not_restored", err))
	}
	s.noteRepair("data_dir_remade", message.New("data_dir_remade", string(s.Dir)))
	return nil
}

// dirNotRemade ends the service where another svrec has taken the directory, or where only systemd may make it.
func (s *Service) dirNotRemade(err error) {
	lost := message.New("data_dir_lost", string(s.Dir))
	s.repairs.setFailure(message.New("database_not_repaired", lost, err))
	isStateDirectory := slices.Contains(filepath.SplitList(os.Getenv("STATE_DIRECTORY")), filepath.Clean(string(s.Dir)))
	// Within the unit's mounts, a deleted directory may still seem to be there, and takes no file.
	absent := durable.Absent(string(s.Dir)) || errors.Is(err, fs.ErrNotExist)
	if errors.Is(err, datadir.ErrInUse) || isStateDirectory && absent {
		select {
		case s.failed <- fmt.Errorf("%s: %w", lost, err):
		default:
		}
	}
}

// keepLocalSocket serves the commands on this machine again if their socket was deleted.
func (s *Service) keepLocalSocket() {
	if !durable.Absent(s.Dir.Path(socketFile)) {
		return
	}
	if local, err := s.serveLocal(); err == nil { // or else at the next round
		s.retire(s.local)
		s.local = local
	}
}
