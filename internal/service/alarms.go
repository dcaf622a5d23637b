package service

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/service/advice"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
)

// subject is what a problem of the bus is about. Its fields tell it from others of its kind while its wording changes.
type subject struct {
	source, gocb, equipment string
	name                    string       // of a port, a publisher, a condition or a discrete
	criterion               message.Code // that a publisher fails
}

// problem is one thing that is wrong on the bus.
type problem struct {
	message.Message
	subject
}

// busAlarms keeps the problems of the bus one by one, each with its own beginning.
type busAlarms struct {
	mu       sync.Mutex
	problems problemsByCheck
	since    map[problemKey]time.Time
}

type problemKey struct {
	code message.Code
	subject
}

func (p problem) key() problemKey { return problemKey{p.Code(), p.subject} }

func (b *busAlarms) update(problems problemsByCheck, now time.Time) {
	b.mu.Lock()
	defer b.mu.Unlock()
	since := map[problemKey]time.Time{}
	for _, ofCheck := range problems {
		for _, p := range ofCheck {
			since[p.key()] = cmp.Or(b.since[p.key()], now)
		}
	}
	b.problems = problems
	b.since = since
}

// list splits each failing check into its problems, and puts the worst first.
func (b *busAlarms) list(failing []journal.Alarm, cfg *config.Config) []api.Alarm {
	b.mu.Lock()
	problems, since := b.problems, b.since
	b.mu.Unlock()
	bays := baysOf(cfg)
	alarms := []api.Alarm{}
	ranks := map[string]int{}
	add := func(check string, p problem, detail string, began time.Time) {
		kind, _ := advice.Of(check, p.Code(), p.criterion)
		ranks[kind.Name] = kind.Rank()
		alarm := api.Alarm{Check: check, Kind: kind.Name, Critical: advice.Critical(check),
			Equipment: bays.affectedBy(p.subject), Source: p.source, Detail: detail, Message: p.Message, Since: began}
		alarm.Title, alarm.Cause, alarm.Action = message.Advice(kind.Name)
		alarms = append(alarms, alarm)
	}
	for _, alarm := range failing {
		if len(problems[alarm.Check]) == 0 {
			add(alarm.Check, problem{Message: alarm.Message}, alarm.Detail, alarm.Since)
		}
		for _, p := range problems[alarm.Check] {
			add(alarm.Check, p, p.String(), since[p.key()])
		}
	}
	slices.SortStableFunc(alarms, func(x, y api.Alarm) int { return cmp.Compare(ranks[x.Kind], ranks[y.Kind]) })
	return alarms
}

// Alarms implements api.Service.
func (s *Service) Alarms() []api.Alarm {
	return s.busAlarms.list(s.alarms.Active(), s.settings.Load().Config)
}

// dependents lists the equipment that uses each source and each GOOSE publisher.
type dependents map[subject][]string

func baysOf(cfg *config.Config) dependents {
	d := dependents{}
	add := func(used subject, equipment string) {
		if equipment != "" && !slices.Contains(d[used], equipment) {
			d[used] = append(d[used], equipment)
		}
	}
	isSource := func(name string) bool {
		return slices.ContainsFunc(cfg.Sources, func(s config.Source) bool { return s.Name == name })
	}
	for _, e := range cfg.Equipment {
		points := append([]string{e.Voltage}, e.Current...)
		for _, standby := range slices.Concat(e.Standby.Voltage, e.Standby.Current) {
			points = append(points, standby.Source)
		}
		for _, point := range slices.DeleteFunc(points, func(point string) bool { return point == "" }) {
			add(subject{source: config.PointOf(point, isSource).Source}, e.Name)
		}
	}
	for _, discrete := range cfg.Discretes {
		for _, member := range []*config.Member{&discrete.Goose, discrete.Backup} {
			if member != nil && member.GoCB != "" {
				add(subject{gocb: member.GoCB}, discrete.Equipment)
			}
		}
	}
	return d
}

func (d dependents) affectedBy(s subject) []string {
	if s.equipment != "" {
		return []string{s.equipment}
	}
	return append([]string{}, d[subject{source: s.source, gocb: s.gocb}]...)
}
