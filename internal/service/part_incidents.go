package service

import (
	"context"
	"errors"
	"io"
	"math"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/incident/index"
	"github.com/svrec/svrec/internal/record/picture"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/transfer/notify"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

var processStarted = time.Now()

func init() {
	registerPart(Part{Name: "incidents", Start: startIncidents, Settings: func(cfg *config.Config) any {
		return []any{incident.Settings(cfg), equipmentNames(cfg), positions(cfg), cfg.Station.Name, cfg.Station.Language}
	}})
}

func equipmentNames(cfg *config.Config) (names []string) {
	for _, e := range cfg.Equipment {
		names = append(names, e.Name)
	}
	return names
}

func positions(cfg *config.Config) []api.Position {
	found := []api.Position{}
	for _, d := range cfg.Discretes {
		if d.EffectiveRole() == config.RoleBreaker {
			found = append(found, api.Position{Equipment: d.Equipment, Discrete: d.Name})
		}
	}
	return found
}

// incidentsPart passes what the index finds to the journal, the recipients and the other parts.
type incidentsPart struct {
	*Host
	index *index.Index
}

func startIncidents(h *Host) (io.Closer, error) {
	p := &incidentsPart{Host: h}
	var err error
	p.index, err = index.Open(index.Options{
		Path: h.Dir.Path(index.File), Reviews: h.DB, Records: h.Store, Started: processStarted, Settings: incident.Settings(h.Config),
		Changed:  p.changed,
		Announce: p.announce,
		Skipped: func(record string, err error) {
			h.Note(journal.Warning, "incident_skipped", message.New("incident_skipped", record, message.FromError(err)))
		},
		Alarm: func(problem message.Message) { h.Report("index", problem) },
	})
	if err != nil {
		return nil, err
	}
	if err := p.register(); err != nil {
		p.index.Close()
		return nil, err
	}
	h.Go(func(ctx context.Context) {
		for _, name := range equipmentNames(h.Config) {
			p.publishLast(name)
		}
		p.askFarEndsAgain()
		if err := p.index.Run(ctx); err != nil {
			h.Crashed(err)
		}
	})
	return p.index, nil
}

func (p *incidentsPart) register() error {
	routes := api.Incidents{Index: p.index, Store: p.Store, Audit: p.Audit,
		Station: p.Config.Station.Name, Equipment: equipmentNames(p.Config), Positions: positions(p.Config)}
	for _, route := range routes.Routes() {
		p.Handle(route.Pattern, route.Role, route.Handler)
	}
	p.OnRecord(func(store.Record) { p.index.Wake() })
	return errors.Join(
		p.Collect(prometheus.NewCounterFunc(prometheus.CounterOpts{Name: "svrec_incidents_total", Help: "Incidents found."},
			func() float64 { return float64(p.index.Found()) })),
		p.Collect(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "svrec_incidents_unacknowledged", Help: "Incidents that no engineer has acknowledged."},
			func() float64 {
				n, err := p.index.Unacknowledged()
				if err != nil {
					return math.NaN()
				}
				return float64(n)
			})),
	)
}

func (p *incidentsPart) changed(in incident.Incident) {
	if in.Accounts[0].Origin == "" {
		p.publishLast(in.Equipment)
	}
}

func (p *incidentsPart) publishLast(equipment string) {
	if last, err := p.index.Last(equipment); err == nil {
		p.service.wiring.lastIncidents.Store(equipment, last)
		p.service.wiring.incidents.call(last)
	}
}

func (p *incidentsPart) announce(in incident.Incident, news index.News) {
	kind := recorder.Kind("incident_updated")
	if news == index.First {
		kind = "incident"
		p.askFarEnd(in)
	}
	title := titleAt(p.Config.Station.Name, &in)
	said := []message.Message{title}
	for _, f := range in.Findings {
		said = append(said, f.Message)
	}
	p.Journal.Add(journal.Entry{Severity: journal.Severity(in.Severity), Part: p.name,
		Event: recorder.Event{Kind: kind, Equipment: in.Equipment, Message: message.Join(said...)}})
	if len(p.service.settings.Load().Config.Notify) == 0 {
		return
	}
	notice := notify.Notice{
		Key: in.ID, Answer: index.Answer(&in), Time: in.Time, Equipment: in.Equipment, Severity: journal.Severity(in.Severity),
		Title: title, Conclusion: in.Conclusion, Picture: p.picture(&in), Path: "/#/incidents/" + in.ID,
	}
	if news == index.NewOutcome { // a late reclosure or finding must not use up the one follow-up that the far end is due
		notice.Key += "/" + index.Verdict(&in)
		notice.Title = message.New("notify_follow_up", title)
	}
	p.Notify(notice)
}

// titleAt names the station of an incident that is another's, since many have a "Line 1".
func titleAt(station string, in *incident.Incident) message.Message {
	if in.Accounts[0].Origin == "" || in.Station == "" || in.Station == station {
		return in.Title
	}
	return message.New("notify_about", in.Station, in.Title)
}

// picture draws the first fault. A message without it is better than none.
func (p *incidentsPart) picture(in *incident.Incident) []byte {
	const margin = 80 * time.Millisecond
	stage := in.Accounts[0].Stages[0]
	record, err := p.Store.Get(stage.Record)
	if err != nil {
		return nil
	}
	o := picture.Options{Equipment: in.Equipment, Language: p.Config.Station.Language, From: in.Time.Add(-margin)}
	if stage.Clearing != nil {
		o.To = in.Time.Add(time.Duration(*stage.Clearing*float64(time.Second)) + margin)
	}
	drawn, err := picture.PNG(p.tasks.ctx, p.Store.Path(record), o)
	if err != nil {
		p.Log.Warn("no picture for an incident", "incident", in.ID, "error", err)
	}
	return drawn
}

// LastIncident returns the latest incident of one of the recorder's own equipment, without its accounts and sequence.
func (h *Host) LastIncident(equipment string) (incident.Incident, bool) {
	last, _ := h.service.wiring.lastIncidents.Load(equipment)
	in, found := last.(incident.Incident)
	return in, found
}

// OnIncident tells that LastIncident has changed: by a new incident, a reclosure or the far end's record,
// or by being read at the start. A part subscribes first and then asks LastIncident, so that it misses nothing.
func (h *Host) OnIncident(hook func(incident.Incident)) { h.service.wiring.incidents.add(h, hook) }
