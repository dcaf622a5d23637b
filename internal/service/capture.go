package service

import (
	"database/sql"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"sync/atomic"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/ptp"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/redundancy"
)

var errNoCapture = api.Errorf(http.StatusConflict, "nothing is being captured: the configuration names no capture.interfaces")

// capture is the engine, if one runs, and what it was last given.
type capture struct {
	live     atomic.Pointer[liveEngine]
	settings any
	history  atomic.Pointer[keptHistory]
	survey   atomic.Pointer[historySurvey]
}

func (c *capture) engine() liveEngine {
	if engine := c.live.Load(); engine != nil {
		return *engine
	}
	return nil
}

func (s *Service) applyCapture(cfg *config.Config) error {
	if len(cfg.Capture.Interfaces) == 0 {
		return s.stopCapture()
	}
	tapped, taps := s.taps()
	settings := []any{cfg.Station, cfg.Capture, cfg.Sources, cfg.Equipment, cfg.Discretes, cfg.Record, cfg.ClockSection, tapped, keptHistoryDir(cfg)}
	engine := s.capture.engine()
	if engine != nil && reflect.DeepEqual(settings, s.capture.settings) {
		return nil
	}
	s.capture.settings = nil
	s.writing.sink.Reconfigure(cfg)
	err := s.withHistoryOf(cfg, func() (err error) {
		if engine != nil {
			return engine.Reconfigure(cfg, taps)
		}
		engine, err = s.options.startEngine(cfg, engineOptions{Sink: watchedSink{s}, OnEvent: s.onEvent, Taps: taps, Log: s.log,
			DataSets: s.dataSets.list(), History: s.historyFor})
		return err
	})
	if err != nil {
		return fmt.Errorf("capture: %w", err)
	}
	s.capture.live.Store(&engine)
	s.capture.settings = settings
	s.restoreStandby(engine)
	return nil
}

// taps gives the engine one tap for each equipment that parts ask for, so that a part can restart without it.
func (s *Service) taps() (equipment []string, taps []recorder.Tap) {
	s.wiring.taps.each(func(_ *Host, tap recorder.Tap) { equipment = append(equipment, tap.Equipment) })
	slices.Sort(equipment)
	equipment = slices.Compact(equipment)
	for _, name := range equipment {
		taps = append(taps, recorder.Tap{Equipment: name, Receive: func(run *recorder.Run) {
			s.wiring.taps.each(func(_ *Host, tap recorder.Tap) {
				if tap.Equipment == name {
					tap.Receive(run)
				}
			})
		}})
	}
	return equipment, taps
}

func (s *Service) stopCapture() error {
	s.keepDataSets()
	s.closeHistory(s.capture.history.Swap(nil))
	engine := s.capture.live.Swap(nil)
	if engine != nil {
		return (*engine).Close()
	}
	return nil
}

var severities = map[recorder.Kind]journal.Severity{
	recorder.SourceFailed: journal.Error, recorder.PathFailed: journal.Error, recorder.GooseExpired: journal.Error,
	recorder.LimitReached: journal.Error,

	recorder.SourceRestored: journal.Info, recorder.DivergenceEnded: journal.Info, recorder.StandbySelected: journal.Info,
	recorder.PublisherReturned: journal.Info, recorder.PublisherUnexpected: journal.Info, recorder.PathRestored: journal.Info,
	recorder.ClockChanged: journal.Info, recorder.DataSetAccepted: journal.Info, recorder.DiscreteUnblocked: journal.Info,
	recorder.ConditionReleased: journal.Info, recorder.ConditionJudged: journal.Info, recorder.ValuesResumed: journal.Info,
	recorder.NeutralAgrees: journal.Info,
}

func (s *Service) onEvent(event recorder.Event) {
	severity, listed := severities[event.Kind]
	switch {
	case event.Reason == string(redundancy.Restored):
		severity = journal.Info
	case !listed:
		severity = journal.Warning
	}
	s.Journal.Add(journal.Entry{Severity: severity, Part: "bus", Event: event})
	s.wiring.events.call(event)
}

// Snapshot implements api.Service.
func (s *Service) Snapshot() recorder.Snapshot {
	if engine := s.capture.engine(); engine != nil {
		return engine.Snapshot()
	}
	noCapture := message.New("no_capture")
	return recorder.Snapshot{
		Time: time.Now().UTC(), Malformed: map[string]uint64{}, Events: map[recorder.Kind]uint64{},
		Streams: []recorder.StreamState{}, Goose: []recorder.GooseState{}, Sources: []recorder.SourceState{},
		Equipment: []recorder.EquipmentState{}, Discretes: []recorder.DiscreteReading{}, Paths: []recorder.PathState{},
		DataSets: []recorder.DataSetState{},
		Nodes:    []recorder.NodeState{}, Clock: recorder.ClockState{TimeQuality: ptp.CodeUnbounded, Reason: noCapture.String(), Message: noCapture},
	}
}

// Trigger implements api.Service.
func (s *Service) Trigger(by journal.Actor) (at time.Time, err error) {
	err = s.command(by, journal.ManualStart, "", "", func(engine liveEngine) error {
		at, err = engine.Trigger(by.User)
		return err
	})
	return at, err
}

// Select implements api.Service. The choice outlasts a restart, as the position of a switch would.
func (s *Service) Select(by journal.Actor, equipment string, quantity recorder.Quantity, source string) error {
	detail := fmt.Sprintf("%s: %s", quantity, source)
	if source == "" {
		detail += "automatic"
	}
	err := s.command(by, "standby_selected", equipment, detail, func(engine liveEngine) error {
		return engine.Select(equipment, quantity, source)
	})
	if err != nil {
		return err
	}
	if _, err := s.DB.Exec(`INSERT OR REPLACE INTO standby VALUES (?, ?, ?)`, equipment, string(quantity), source); err != nil {
		s.Journal.Note(journal.Error, "service", "standby_not_kept", message.New("standby_not_kept", equipment, message.FromError(err)))
	}
	return nil
}

// command gives the engine a user's order, and audits the outcome.
func (s *Service) command(by journal.Actor, action, object, detail string, order func(liveEngine) error) error {
	err := errNoCapture
	if engine := s.capture.engine(); engine != nil {
		err = order(engine)
		if err != nil {
			err = api.Errorf(http.StatusConflict, "%v", err)
		}
	}
	if err != nil {
		detail = "refused: " + err.Error()
	}
	s.Audit.Add(by, action, object, detail)
	return err
}

func (s *Service) restoreStandby(engine liveEngine) {
	var stale [][2]string
	err := s.DB.Each(func(rows *sql.Rows) error {
		var equipment, quantity, source string
		if err := rows.Scan(&equipment, &quantity, &source); err != nil {
			return err
		}
		if err := engine.Select(equipment, recorder.Quantity(quantity), source); err != nil {
			s.Journal.Note(journal.Warning, "service", "standby_dropped", message.New("standby_dropped", equipment, source, message.FromError(err)))
			stale = append(stale, [2]string{equipment, quantity})
		}
		return nil
	}, `SELECT equipment, quantity, source FROM standby WHERE source != ''`)
	for _, key := range stale {
		_, failure := s.DB.Exec(`DELETE FROM standby WHERE equipment = ? AND quantity = ?`, key[0], key[1])
		err = errors.Join(err, failure)
	}
	if err != nil {
		s.Journal.Note(journal.Error, "service", "standby_not_kept", message.FromError(err))
	}
}
