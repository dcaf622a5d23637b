package history

import (
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

func sizeBelow(t testing.TB, dir string) (size int64) {
	testkit.Must(t, filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			info, _ := entry.Info()
			size += info.Size()
		}
		return err
	}))
	return size
}

func TestTheOldestSamplesGoForTheQuotaAndForTheirAge(t *testing.T) {
	t.Parallel()
	cfg, models := steadyStretches(t)
	for name, limits := range map[string]config.History{"quota": {MaxSize: 2e6}, "age": {Keep: 30 * time.Second}} {
		dir := t.TempDir()
		end := newYear
		var status Status
		for range 2 { // a restart takes stock
			keeper := Keep(Options{Dir: dir, Limits: limits, Wait: true})
			end = feedSeconds(keeper.For(cfg), models[0], end, 60)
			testkit.Must(t, keeper.Close())
			status = keeper.Status()
		}
		outline, err := mustOpen(t, dir).Outline()
		testkit.Must(t, err)
		kept, size := outline.To.Sub(outline.From).Seconds(), sizeBelow(t, dir)
		if !outline.To.Equal(end) || math.Abs(kept/(status.Days*day.Seconds())-1) > 0.15 || limits.MaxSize > 0 && (size > 2e6 || size < 1.7e6) {
			t.Errorf("%s: %v s in %d bytes, up to %v; the status is %+v", name, kept, size, outline.To, status)
		}
		trends, err := mustOpen(t, dir).Trends(t.Context(), "West", newYear, end, time.Second)
		testkit.Must(t, err)
		testkit.Expect(t, trends.Rows[0][recorder.MeasureIa].Count, int64(200))
	}
}

// troubledDisk is a live keeper whose disk a test can stall and fill, at the moment when the free space is asked for.
type troubledDisk struct {
	*Keeper
	t       *testing.T
	dir     string
	feed    recorder.History
	model   *recorder.Stretch
	now     time.Time
	stall   sync.Mutex
	reserve atomic.Int64
	problem atomic.Value
}

func newTroubledDisk(t *testing.T, dir string) *troubledDisk {
	cfg, models := steadyStretches(t)
	d := &troubledDisk{t: t, dir: dir, model: models[0], now: newYear}
	d.problem.Store("")
	d.Keeper = Keep(Options{Dir: dir, OnProblem: func(m message.Message) { d.problem.Store(m.String()) }, Reserve: func(int64) int64 {
		d.stall.Lock()
		defer d.stall.Unlock()
		return d.reserve.Load()
	}})
	d.feed = d.For(cfg)
	return d
}

func (d *troubledDisk) run(seconds int) { d.now = feedSeconds(d.feed, d.model, d.now, seconds) }

func (d *troubledDisk) awaitKept() {
	testkit.Eventually(d.t, "the history was kept", func() bool { return d.Status().To.Equal(d.now) && d.problem.Load() == "" })
}

func (d *troubledDisk) awaitLost(seconds float64, problem string) {
	testkit.Eventually(d.t, problem, func() bool {
		return d.Status().LostSeconds == seconds && strings.Contains(d.problem.Load().(string), problem)
	})
}

func (d *troubledDisk) holes() []Mark {
	testkit.Must(d.t, d.Close())
	return marksOf(d.t, d.dir, newYear, d.now)
}

func TestAClockThatLeapsAheadAgesTheHistoryOnlyIfItStaysThere(t *testing.T) {
	t.Parallel()
	d := newTroubledDisk(t, t.TempDir())
	d.SetLimits(config.History{Keep: 48 * time.Hour})
	keptAfter := func(at time.Time) (starts []time.Time) {
		feedAs(d.feed, d.model, at, recorder.Stepped)
		d.now = at.Add(time.Second)
		d.awaitKept()
		files, err := samplesSeries.files(d.dir, beginning, forever)
		testkit.Must(t, err)
		for _, f := range files {
			starts = append(starts, f.start)
		}
		return starts
	}
	wrong, back, late := newYear.AddDate(1, 0, 0), newYear.Add(time.Minute), newYear.Add(10*day)
	keptAfter(newYear)
	testkit.Expect(t, keptAfter(wrong), []time.Time{newYear, wrong})
	testkit.Expect(t, keptAfter(back), []time.Time{newYear, back, wrong})
	for at := late; at.Before(late.Add(day)); at = at.Add(time.Hour) {
		testkit.Expect(t, keptAfter(at)[:2], []time.Time{newYear, back})
	}
	testkit.Expect(t, keptAfter(late.Add(day))[0], late)
	testkit.Must(t, d.Close())
}

func TestAFullDiskCostsHistoryWithAnAlarmAndAMarkedHole(t *testing.T) {
	t.Parallel()
	d := newTroubledDisk(t, t.TempDir())
	d.run(2)
	d.awaitKept()
	d.reserve.Store(math.MaxInt64 / 2)
	d.GiveWay()
	testkit.Eventually(t, "the samples gave way", func() bool { return len(samplesFiles(t, d.dir)) == 0 })
	d.run(3)
	d.awaitLost(3, "no room left")
	d.reserve.Store(0)
	d.run(1)
	d.awaitKept()
	testkit.Expect(t, d.holes(), []Mark{{Time: newYear.Add(2 * time.Second), Until: newYear.Add(5 * time.Second), Kind: MarkHole, Reason: string(Full)}})
}

func TestAStalledDiskNeverHoldsUpTheRecorder(t *testing.T) {
	t.Parallel()
	d := newTroubledDisk(t, t.TempDir())
	d.run(1)
	d.awaitKept()
	d.stall.Lock()
	d.run(3 * queueLength)
	d.stall.Unlock()
	testkit.Eventually(t, "the queues emptied", func() bool { return len(d.raw)+len(d.coded) == 0 })
	d.run(1)
	d.awaitKept()
	var marked float64
	for _, hole := range d.holes() {
		marked += hole.Until.Sub(hole.Time).Seconds()
	}
	verdict, err := mustOpen(t, d.dir).Verify(t.Context())
	testkit.Must(t, err)
	if lost := d.Status().LostSeconds; lost == 0 || marked != lost || float64(verdict.Blocks)+lost != 3*queueLength+2 || len(verdict.Problems) > 0 {
		t.Errorf("%v s are lost, and %v marked; %+v", lost, marked, verdict)
	}
}

func TestADiskThatIsNotMountedYetIsTriedAgain(t *testing.T) {
	t.Parallel()
	d := newTroubledDisk(t, filepath.Join(t.TempDir(), "mount", "history"))
	d.run(2)
	d.awaitLost(2, "mount")
	testkit.Must(t, os.Mkdir(filepath.Dir(d.dir), 0o700))
	d.run(1)
	d.awaitKept()
	testkit.Expect(t, d.holes(), []Mark{{Time: newYear, Until: newYear.Add(2 * time.Second), Kind: MarkHole, Reason: string(Failed)}})
}
