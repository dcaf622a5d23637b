package device

import (
	"context"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/mmstest"
	"github.com/svrec/svrec/internal/mms/model"
	"github.com/svrec/svrec/recorder"
)

type fakeRecorder struct{ open atomic.Bool }

func (r *fakeRecorder) Recording() bool       { return r.open.Load() }
func (*fakeRecorder) Links() map[string]bool  { return nil }
func (*fakeRecorder) Health() Health          { return Warning }
func (*fakeRecorder) MemoryUsed() (int, bool) { return 12, true }

func (*fakeRecorder) Snapshot() recorder.Snapshot {
	return recorder.Snapshot{Sources: []recorder.SourceState{{Name: "line1"}}}
}

func TestFollower(t *testing.T) {
	cfg := mmstest.Config(t, mmstest.Station)
	synctest.Test(t, func(t *testing.T) {
		s, r := New(cfg, 0), &fakeRecorder{}
		f := Follow(s, r)
		yes, no := data.Bool(true), data.Bool(false)
		expect(t, s, map[string]data.Value{"GGIO1$ST$Alm1$stVal": yes, "GGIO1$ST$Alm2$stVal": no, "RDRE1$ST$MemUsed$stVal": data.Int(12)})
		var edges []data.Value
		s.Image.Observe(func(view model.View, changes model.Changes) {
			if changes["RDRE1$ST$RcdStr"] != nil {
				edges = append(edges, view.Read("RDRE1$ST$RcdStr$stVal"))
			}
		})
		ctx, stop := context.WithCancel(t.Context())
		go f.Run(ctx)
		go f.Poll(ctx)

		f.Recording(true)
		f.Recording(false)
		f.Event(recorder.Event{Kind: recorder.SourceFailed, Source: "line1"})
		f.Event(recorder.Event{Kind: recorder.Switchover, Source: "line1", To: "backup"})
		f.Event(recorder.Event{Kind: recorder.Divergence, Source: "line1"})
		for range 2 { // at once, and after a poll of a snapshot that is behind
			synctest.Wait()
			expect(t, s, map[string]data.Value{"SrcGGIO1$ST$Alm1$stVal": yes, "SrcGGIO1$ST$Ind1$stVal": yes})
			time.Sleep(pollPeriod)
		}

		r.open.Store(true) // with its edge lost
		time.Sleep(time.Second)
		expect(t, s, map[string]data.Value{"SrcGGIO1$ST$Alm1$stVal": no}) // likewise
		stop()
		time.Sleep(time.Second)
		synctest.Wait()
		if !slices.Equal(edges, []data.Value{yes, no, yes}) {
			t.Errorf("RcdStr went %v", edges)
		}
	})
}
