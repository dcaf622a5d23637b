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

type fakeRecorder struct{ open, failed atomic.Bool }

func (r *fakeRecorder) Recording() bool       { return r.open.Load() }
func (*fakeRecorder) Health() Health          { return Warning }
func (*fakeRecorder) MemoryUsed() (int, bool) { return 12, true }

func (r *fakeRecorder) Snapshot() recorder.Snapshot {
	return recorder.Snapshot{Sources: []recorder.SourceState{{Name: "line1", Failed: r.failed.Load()}}}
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

		f.Recording(true)
		f.Recording(false)
		r.failed.Store(true)
		f.Changed()
		synctest.Wait()
		expect(t, s, map[string]data.Value{"SrcGGIO1$ST$Alm1$stVal": yes})

		r.open.Store(true) // with its edge lost
		time.Sleep(time.Second)
		stop()
		time.Sleep(time.Second)
		synctest.Wait()
		if !slices.Equal(edges, []data.Value{yes, no, yes}) {
			t.Errorf("RcdStr went %v", edges)
		}
	})
}
