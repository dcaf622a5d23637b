package service

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"sync"

	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

const dataSetSchema = `
CREATE TABLE datasets (subscription TEXT PRIMARY KEY, gocb TEXT NOT NULL, confrev INTEGER NOT NULL, members INTEGER NOT NULL, shape TEXT NOT NULL);`

// keptDataSets is the accepted GOOSE data sets as the database has them, so that a change during a restart is seen too.
type keptDataSets struct {
	mu      sync.Mutex
	states  []recorder.DataSetState
	failing bool
}

func (s *Service) openDataSets() error {
	if err := s.DB.Migrate("datasets", dataSetSchema); err != nil {
		return err
	}
	return s.DB.Each(func(rows *sql.Rows) error {
		var d recorder.DataSetState
		err := rows.Scan(&d.Subscription, &d.GoCB, &d.Accepted.ConfRev, &d.Accepted.Members, &d.Accepted.Shape)
		s.dataSets.states = append(s.dataSets.states, d)
		return err
	}, `SELECT subscription, gocb, confrev, members, shape FROM datasets ORDER BY rowid`)
}

func (k *keptDataSets) list() []recorder.DataSetState {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.states
}

// watchDataSets stores each data set soon after it is first heard.
func (s *Service) watchDataSets(ctx context.Context) {
	repeat(ctx, s.options.tick, s.keepDataSets)
}

// keepDataSets writes what the engine has accepted, if that has changed. A failure is journalled once.
func (s *Service) keepDataSets() {
	engine := s.capture.engine()
	if engine == nil {
		return
	}
	kept := &s.dataSets
	kept.mu.Lock()
	defer kept.mu.Unlock()
	states := engine.Snapshot().DataSets
	same := func(a, b recorder.DataSetState) bool {
		return a.Subscription == b.Subscription && a.Accepted == b.Accepted
	}
	if states == nil || slices.EqualFunc(states, kept.states, same) {
		return
	}
	err := s.DB.Update(func(tx *sql.Tx) error { return replaceDataSets(tx, states) })
	switch {
	case err == nil:
		kept.states = states
	case !kept.failing:
		s.Journal.Note(journal.Error, "service", "dataset_not_kept", message.FromError(err))
	}
	kept.failing = err != nil
}

func replaceDataSets(tx *sql.Tx, states []recorder.DataSetState) error {
	if _, err := tx.Exec(`DELETE FROM datasets`); err != nil {
		return err
	}
	for _, d := range states {
		_, err := tx.Exec(`INSERT INTO datasets VALUES (?, ?, ?, ?, ?)`, d.Subscription, d.GoCB, d.Accepted.ConfRev, d.Accepted.Members, d.Accepted.Shape)
		if err != nil {
			return err
		}
	}
	return nil
}

// AcceptDataSet implements api.Service.
func (s *Service) AcceptDataSet(by journal.Actor, order api.Acceptance) (accepted recorder.DataSet, err error) {
	for _, d := range s.Snapshot().DataSets {
		if d.GoCB == order.GoCB && d.Offered != nil && order.Fits(*d.Offered) {
			accepted = *d.Offered
		}
	}
	detail := fmt.Sprintf("confRev %d, members %d, shape %s", accepted.ConfRev, accepted.Members, accepted.Shape)
	err = s.command(by, "dataset_accepted", order.GoCB, detail, func(engine liveEngine) error {
		if accepted.Shape == "" {
			return fmt.Errorf("%q offers no such new data set; svrec datasets lists them. Where the configuration gives a confrev, change that instead", order.GoCB)
		}
		return engine.AcceptDataSet(order.GoCB, accepted)
	})
	s.keepDataSets()
	return accepted, err
}

// checkGoose finds the publishers whose data sets are not used, and the discretes that chatter.
func (p problemsByCheck) checkGoose(bus recorder.Snapshot) {
	for _, publisher := range bus.Goose {
		if slices.Contains(publisher.Problems, recorder.DataSetChanged) {
			p.add("publishers", message.New("alarm_dataset_changed", publisher.GoCB, publisher.ConfRev), subject{gocb: publisher.GoCB})
		}
		if slices.Contains(publisher.Problems, recorder.ConfRevMismatch) {
			p.add("publishers", message.New("alarm_goose_confrev", publisher.GoCB, publisher.ConfRev), subject{gocb: publisher.GoCB})
		}
	}
	for _, discrete := range bus.Discretes {
		if discrete.Blocked {
			p.add("publishers", message.New("alarm_discrete_chatters", discrete.Name), subject{equipment: discrete.Equipment, name: discrete.Name})
		}
	}
}
