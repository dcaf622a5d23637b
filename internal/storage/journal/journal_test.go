package journal

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

func openDB(t testing.TB, dir datadir.Dir) *database.DB {
	t.Helper()
	db, err := database.Open(dir.Path("test.db"), database.Rebuildable)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	return db
}

func openJournal(t *testing.T) *Journal {
	t.Helper()
	j, err := Open(openDB(t, datadir.Dir(t.TempDir())), slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { j.Close() })
	return j
}

func kinds(t *testing.T, j *Journal, f Filter) string {
	t.Helper()
	entries, err := j.List(f)
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, e := range entries {
		names = append(names, string(e.Kind))
	}
	return strings.Join(names, " ")
}

func TestJournalFiltersAndPages(t *testing.T) {
	j, noon := openJournal(t), time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)
	j.Add(Entry{Part: "bus", Event: recorder.Event{Time: noon, Kind: "a", Source: "x' OR 1=1 --"}})
	j.Add(Entry{Part: "bus", Severity: Warning, Event: recorder.Event{Time: noon.Add(time.Hour), Kind: "b"}})
	j.Add(Entry{Part: "storage", Severity: Error, Event: recorder.Event{Time: noon.Add(2 * time.Hour), Kind: "c"}})
	for _, c := range []struct {
		filter Filter
		want   string
	}{
		{Filter{}, "c b a"},
		{Filter{Page: Page{Limit: 2}}, "c b"},
		{Filter{Page: Page{Before: 2}}, "a"},
		{Filter{Page: Page{After: 2}}, "c"},
		{Filter{Page: Page{From: noon.Add(time.Hour), To: noon.Add(2 * time.Hour)}}, "b"},
		{Filter{Kinds: []string{"a", "c"}}, "c a"},
		{Filter{Severity: Warning}, "c b"},
		{Filter{Severity: Error}, "c"},
		{Filter{Part: "bus"}, "b a"},
		{Filter{Source: "x' OR 1=1 --"}, "a"},
	} {
		if got := kinds(t, j, c.filter); got != c.want {
			t.Errorf("%+v gave %q, want %q", c.filter, got, c.want)
		}
	}
}

func TestJournalIsBoundedAndTakesAnyEntry(t *testing.T) {
	j := openJournal(t)
	j.keep = 2
	j.Note(Info, "bus", "old", message.Message{})
	j.Add(Entry{Event: recorder.Event{Kind: "far", Time: time.Date(20000, 1, 1, 0, 0, 0, 0, time.UTC)}})
	j.Note(Info, "bus", "long", message.New("record_vanished", "\xff\x00"+strings.Repeat("я", 1<<20)))
	entries, err := j.List(Filter{})
	if err != nil || len(entries) != 2 || entries[1].Kind != "far" || len(entries[0].Detail) > maxText+10 {
		t.Fatalf("%d entries, %v", len(entries), err)
	}
	if got := entries[0].Message.String(); got != entries[0].Detail {
		t.Errorf("the message has %d bytes, and the detail %d", len(got), len(entries[0].Detail))
	}
	if code := entries[0].Message.Code(); code != "record_vanished" {
		t.Errorf("the clipped message has the code %q, and so no Russian", code)
	}
}

func TestBacklogOutlastsAFailingDiskAndTellsWhatItDropped(t *testing.T) {
	var full atomic.Bool
	var written []int
	full.Store(true)
	b := newBacklog(func(batch []int) error {
		if full.Load() {
			return errors.New("disk full")
		}
		written = append(written, batch...)
		return nil
	}, func(dropped int) int { return -dropped })
	for i := range maxWaiting + 7 {
		b.add(i)
	}
	if b.flush() == nil || b.state().Err == nil || b.state().Dropped != 7 {
		t.Fatalf("health is %+v", b.state())
	}
	full.Store(false)
	if err := b.close(); err != nil {
		t.Fatal(err)
	}
	if len(written) != maxWaiting+1 || !slices.IsSorted(written[:maxWaiting]) || written[maxWaiting] != -7 {
		t.Fatalf("%d entries, ending with %v", len(written), written[len(written)-3:])
	}
}

func TestOverallAlarmFollowsItsChecks(t *testing.T) {
	j := openJournal(t)
	alarms := NewAlarms(j)
	alarms.Report("clock", message.Message{})
	alarms.Report("disk", message.Text("full"))
	alarms.Report("disk", message.Text("still full"))
	alarms.Report("clock", message.Text("lost"))
	if active := alarms.Active(); len(active) != 2 || active[1].Detail != "still full" {
		t.Errorf("active: %+v", active)
	}
	alarms.Report("disk", message.Message{})
	alarms.Report("clock", message.Message{})
	want := "alarm_cleared check_passed check_passed check_failed alarm_raised check_failed"
	if got := kinds(t, j, Filter{}); got != want || len(alarms.Active()) != 0 {
		t.Errorf("the journal has %s; active: %s", got, fmt.Sprint(alarms.Active()))
	}
}

func TestASwitchoverFromASilentPublisherSaysSo(t *testing.T) {
	j := openJournal(t)
	start := time.Now()
	add := func(after time.Duration, kind recorder.Kind, source, reason string) {
		j.Add(Entry{Event: recorder.Event{Time: start.Add(after), Kind: kind, Source: source, Reason: reason}})
	}
	add(0, recorder.Switchover, "fell silent", "continuity")
	add(0, recorder.Switchover, "lost a few", "continuity")
	add(-2*time.Millisecond, recorder.PublisherAbsent, "fell silent", "silent")
	add(time.Minute, recorder.PublisherAbsent, "lost a few", "silent")
	entries, err := j.List(Filter{Kinds: []string{"switchover"}})
	if err != nil || len(entries) != 2 || entries[0].Detail != "" || entries[1].Detail != "silent" || entries[1].Reason != "continuity" {
		t.Errorf("%+v, %v", entries, err)
	}
}
