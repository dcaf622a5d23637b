package service

import (
	"context"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/internal/incident/index"
	"github.com/svrec/svrec/internal/transfer/collect/source"
)

// cutReach is how far to either side of a fault the far end's history is asked for, since its clock may be off.
// As long is waited first: for a record of its own to arrive, and for the end of that span to pass.
const cutReach = 15 * time.Second

// askFarEndsAgain takes up what a stop may have broken off. A cut that was fetched before is known by its content.
func (p *incidentsPart) askFarEndsAgain() {
	const reach, looked = 7 * 24 * time.Hour, 500
	recent, _, err := p.index.List(index.Filter{From: time.Now().Add(-reach), Limit: looked})
	if err != nil {
		p.Log.Warn("no far end is asked for the incidents before the start", "error", err)
	}
	for _, in := range recent {
		p.askFarEnd(in)
	}
}

// askFarEnd has the far end asked for a cut, unless its record comes by itself.
func (p *incidentsPart) askFarEnd(in incident.Incident) {
	if in.Remote == (bay.End{}) || in.Type == "" || in.Outcome == incident.Cleared && in.DistanceKM == nil {
		return
	}
	p.Go(func(ctx context.Context) {
		select {
		case <-ctx.Done():
			return
		case <-time.After(cutReach):
		}
		if now, err := p.index.Get(in.ID); err != nil || farAccount(&now) != nil {
			return
		}
		at := in.Time.Add(p.lastOffset(in.End))
		p.service.wiring.cuts.call(source.Cut{End: in.Remote, From: at.Add(-cutReach), Trigger: at, To: at.Add(cutReach)})
	})
}

func farAccount(in *incident.Incident) *incident.Account {
	if at := slices.IndexFunc(in.Accounts, func(a incident.Account) bool { return a.Part == incident.FarEnd }); at >= 0 {
		return &in.Accounts[at]
	}
	return nil
}

// lastOffset is by how much the far end's clock was ahead when a line's ends last paired, or 0.
func (p *incidentsPart) lastOffset(end bay.End) time.Duration {
	recent, _, _ := p.index.List(index.Filter{Station: end.Station, Equipment: end.Equipment, Limit: 20})
	for _, listed := range recent {
		if in, err := p.index.Get(listed.ID); err == nil && farAccount(&in) != nil {
			return time.Duration(farAccount(&in).ClockOffset * float64(time.Second))
		}
	}
	return 0
}
