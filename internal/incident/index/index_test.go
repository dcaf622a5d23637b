package index

import (
	"context"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/svrec/svrec/internal/analysis/linetest"
	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/internal/incident/incidenttest"
	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/testkit"
)

// shelf stands in for the store. A record's ID is its path.
type shelf struct{ records []store.Record }

func (s *shelf) From(sequence int64, limit int) ([]store.Record, error) {
	rest := s.records[min(int(sequence)-1, len(s.records)):]
	return rest[:min(limit, len(rest))], nil
}

func (s *shelf) Before(sequence int64, limit int) ([]store.Record, error) {
	before := slices.Clone(s.records[:min(sequence-1, int64(len(s.records)))])
	slices.Reverse(before)
	return before[:min(limit, len(before))], nil
}

func (s *shelf) Get(id string) (store.Record, error) {
	if at := slices.IndexFunc(s.records, func(r store.Record) bool { return r.ID == id }); at >= 0 {
		return s.records[at], nil
	}
	return store.Record{}, fs.ErrNotExist
}

func (s *shelf) Path(r store.Record) string { return r.ID }

type rig struct {
	*Index
	t       testing.TB
	shelf   shelf
	told    []News
	skipped []string
}

func newRig(t testing.TB) *rig {
	folder := t.TempDir()
	reviews, err := database.Open(filepath.Join(folder, "svrec.db"), database.Rebuildable)
	testkit.Must(t, err)
	r := &rig{t: t}
	r.open(Options{
		Path: filepath.Join(folder, File), Reviews: reviews, Records: &r.shelf,
		Changed:  func(incident.Incident) {},
		Announce: func(_ incident.Incident, news News) { r.told = append(r.told, news) },
		Skipped:  func(record string, _ error) { r.skipped = append(r.skipped, record) },
	})
	t.Cleanup(func() { r.Close(); reviews.Close() })
	return r
}

func (r *rig) open(o Options) {
	o.Started = time.Now()
	var err error
	r.Index, err = Open(o)
	testkit.Must(r.t, err)
}

func (r *rig) catchUp() {
	for busy := true; busy; {
		var err error
		busy, err = r.step(context.Background())
		testkit.Must(r.t, err)
	}
}

func (r *rig) store(paths ...string) {
	for _, path := range paths {
		r.shelf.records = append(r.shelf.records, store.Record{ID: path, Name: path, Sequence: int64(len(r.shelf.records) + 1), Stored: time.Now()})
		r.catchUp()
	}
}

// announced returns what is told once some time has passed.
func (r *rig) announced(after time.Duration) []News {
	r.told = nil
	_, err := r.announceDue(time.Now().Add(after))
	testkit.Must(r.t, err)
	return r.told
}

func (r *rig) list(f Filter) []incident.Incident {
	page, _, err := r.List(f)
	testkit.Must(r.t, err)
	return page
}

// rebuild damages the file, and starts again.
func (r *rig) rebuild() {
	testkit.Must(r.t, r.Close())
	testkit.Must(r.t, os.WriteFile(r.o.Path, []byte("not a database, but long enough to be taken for one"), 0o600))
	r.open(r.o)
	r.catchUp()
}

var (
	west = bay.End{Station: "West", Equipment: incidenttest.Line}
	east = bay.End{Station: "East", Equipment: incidenttest.Line}
)

// reclosure returns the records of a fault and its reclosure at West, and of the fault at East, whose clock is ahead.
func reclosure(t testing.TB, km float64, at, ahead time.Duration) (fault, closing, far string) {
	c := incidenttest.Tripped("A0", km, 0.07)
	c.Seconds, c.Faults[0].To = 1, 0.25
	c.Near.Open = []linetest.Opening{{Poles: "ABC", From: 0.17, To: 0.8}}
	c.Far.Open = c.Near.Open
	near, remote := c.Run()
	local := incidenttest.Record{Station: west.Station, Waves: near, Shift: at, To: 0.4, Settings: bay.Settings{Remote: east},
		Signals: []incidenttest.Signal{{Name: "Trip", Changes: []float64{0.125, 0.2}}}}
	fault = local.Write(t, t.TempDir())
	local.From, local.To = 0.6, 0
	return fault, local.Write(t, t.TempDir()), incidenttest.Record{Station: east.Station, Waves: remote, Shift: at + ahead, To: 0.4}.Write(t, t.TempDir())
}

func TestAnIncidentImprovesUnderOneID(t *testing.T) {
	t.Parallel()
	fault, closing, far := reclosure(t, 85, 0, 3*time.Hour+7*time.Second)
	r := newRig(t)
	r.store(fault)
	id := r.list(Filter{})[0].ID
	testkit.Expect(t, r.announced(awaitReclosure), []News{First})
	r.store(closing)
	testkit.Expect(t, r.announced(awaitOthers), []News{NewOutcome})
	r.store(far)
	testkit.Expect(t, r.announced(awaitOthers), []News{NewAnswer})
	testkit.Expect(t, r.announced(time.Hour), []News(nil))

	all := r.list(Filter{})
	testkit.Expect(t, []any{len(all), all[0].ID, all[0].Outcome, *all[0].Method, r.Found()}, []any{1, id, incident.Reclosed, "two-ended", int64(1)})
	if math.Abs(*all[0].DistanceKM-85) > 0.6 {
		t.Errorf("at %v km", *all[0].DistanceKM)
	}
	testkit.Expect(t, []int{len(r.list(Filter{Record: far})), len(r.list(Filter{Outcome: "tripped"})), len(r.list(Filter{Station: "East"}))}, []int{1, 0, 0})

	bays, err := r.Bays([]bay.End{{Station: "West", Equipment: "Line 2"}, west})
	testkit.Must(t, err)
	testkit.Expect(t, []any{len(bays), bays[0].LastTrip == nil, bays[1].Incident.ID, bays[2].End}, []any{3, true, id, east})
	history, err := r.Breaker(west, 0, 0)
	testkit.Must(t, err)
	kiloamperes := *all[0].CurrentA / 1e3
	if history.Count != 1 || math.Abs(*history.Operations[0].Breaker-0.05) > 0.006 || math.Abs(history.WearKA2/kiloamperes/kiloamperes-1) > 0.2 {
		t.Errorf("the breaker: %+v", history)
	}
}

func TestALateFindingIsAnnounced(t *testing.T) {
	t.Parallel()
	near, _ := incidenttest.Tripped("BC", 40, 0.2).Run()
	r := newRig(t)
	r.store(incidenttest.Record{Station: "Recorder", Waves: near}.Write(t, t.TempDir()))
	testkit.Expect(t, r.announced(awaitReclosure), []News{First})
	trip := []incidenttest.Signal{{Name: "Trip", Changes: []float64{0.125}}}
	r.store(incidenttest.Record{Station: "Relay", Waves: near, Signals: trip}.Write(t, t.TempDir()))
	testkit.Expect(t, []any{r.announced(awaitOthers), r.list(Filter{})[0].Severity}, []any{[]News{NewOutcome}, "error"})
}

func TestAWeakFarEndPairsHoursApartInEitherOrder(t *testing.T) {
	t.Parallel()
	near, far := incidenttest.WeakFarEnd(42)
	fault := incidenttest.Record{Station: west.Station, Waves: near, Settings: bay.Settings{Remote: east}}.Write(t, t.TempDir())
	dip := incidenttest.Record{Station: east.Station, Waves: far, Shift: -2*time.Hour - 16*time.Second}.Write(t, t.TempDir())
	for _, order := range [][]string{{fault, dip}, {dip, fault}} {
		r := newRig(t)
		r.store(order...)
		all := r.list(Filter{})
		testkit.Expect(t, []any{len(all), *all[0].Method}, []any{1, "two-ended"})
	}
}

// At a centre both ends are equals, and a follow-up must not count the distance from the other one.
func TestAnIncidentStaysToldFromItsFirstEnd(t *testing.T) {
	t.Parallel()
	near, far := incidenttest.Tripped("A0", 42, 0.07).Run()
	atWest := incidenttest.Record{Station: west.Station, Waves: near, Settings: bay.Settings{Remote: east}}.Write(t, t.TempDir())
	atEast := incidenttest.Record{Station: east.Station, Waves: far, Settings: bay.Settings{Remote: west}}.Write(t, t.TempDir())
	for station, order := range map[string][]string{"West": {atWest, atEast}, "East": {atEast, atWest}} {
		r := newRig(t)
		r.store(order...)
		in := r.list(Filter{})[0]
		testkit.Expect(t, []string{in.Station, *in.Method}, []string{station, "two-ended"})
	}
}

func TestEachOfTwoBreakersHasItsTotals(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	e := &entry{Incident: incident.Incident{ID: "1", Accounts: []incident.Account{{End: west, Stages: []incident.Stage{
		{Opened: true, Breakers: []incident.BreakerAnswer{{Name: "Q1", InterruptedA: 3000}, {Name: "Q2", InterruptedA: 1000}}},
		{Opened: true, Breakers: []incident.BreakerAnswer{{Name: "Q1", InterruptedA: 4000}}},
	}}}}}
	testkit.Must(t, r.write(batch{}, nil, []*entry{e}, nil))
	history, err := r.Breaker(west, 0, 0)
	testkit.Must(t, err)
	testkit.Expect(t, history.Breakers, []Wear{{"Q1", 2, 25}, {"Q2", 1, 1}})
}

func TestTheOrderOfArrivalDoesNotMatter(t *testing.T) {
	t.Parallel()
	a, b, c := reclosure(t, 50, 0, 7*time.Second)
	d, e, f := reclosure(t, 53, 7300*time.Millisecond, 7*time.Second)
	var first []incident.Incident
	for _, order := range [][]string{{a, b, c, d, e, f}, {f, e, d, c, b, a}, {d, c, a, f, e, b}} {
		r := newRig(t)
		r.store(order...)
		got := r.list(Filter{})
		if first == nil {
			first = got
		}
		testkit.Expect(t, got, first, cmpopts.IgnoreFields(incident.Incident{}, "ID"))
	}
	// The load before the second fault is all that shows the far end's first reclosure.
	testkit.Expect(t, [][]string{first[0].Records, first[1].Records}, [][]string{{d, e, f}, {a, b, c, f}})
}

func TestALearnedOffsetDecidesDaysLater(t *testing.T) {
	t.Parallel()
	const ahead = 20 * time.Second
	r := newRig(t)
	fault, _, far := reclosure(t, 20, -50*time.Hour, ahead)
	r.store(fault, far)
	first, _, _ := reclosure(t, 50, 0, ahead)
	second, _, farSecond := reclosure(t, 53, 40*time.Second, ahead)
	r.store(first, farSecond)
	testkit.Expect(t, len(r.list(Filter{})), 3)
	r.store(second)
	testkit.Expect(t, r.list(Filter{})[0].Records, []string{second, farSecond})
}

func TestReviewsSurviveARebuild(t *testing.T) {
	t.Parallel()
	fault, closing, far := reclosure(t, 85, 0, 7*time.Second)
	r := newRig(t)
	r.store(far) // the incident gets its ID from the far end, and after the rebuild from this one
	id := r.list(Filter{})[0].ID
	_, err := r.SetAcknowledged(id, "anna", true)
	testkit.Must(t, err)
	reviewed, err := r.SetNote(id, "boris", "A tree at tower 212")
	testkit.Must(t, err)
	r.store(fault, closing)
	r.rebuild()
	in, err := r.Get(id)
	testkit.Must(t, err)
	testkit.Expect(t, []any{in.Station, in.ID != id, in.Review}, []any{"West", true, reviewed.Review})
	testkit.Expect(t, []any{r.announced(time.Hour), r.Found(), len(r.list(Filter{Acknowledged: new(true)}))}, []any{[]News(nil), int64(0), 1})

	in, err = r.SetAcknowledged(in.ID, "anna", false)
	testkit.Must(t, err)
	testkit.Expect(t, []string{in.Review.AcknowledgedBy, in.Review.Note}, []string{"", "A tree at tower 212"})
}

func TestARecordThatCannotBeReadHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	fault, _, _ := reclosure(t, 85, 0, 0)
	rubbish := filepath.Join(t.TempDir(), "rubbish.cfg")
	testkit.Must(t, os.WriteFile(rubbish, []byte("rubbish"), 0o600))
	r := newRig(t)
	r.store(rubbish, fault)
	testkit.Expect(t, []any{r.skipped, len(r.list(Filter{}))}, []any{[]string{rubbish}, 1})
}
