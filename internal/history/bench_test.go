package history

import (
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/record/writer"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/recorder"
)

// sparseHistory has a few seconds in each of its hours, which gives it the folders and the tiers of a long one.
func sparseHistory(b *testing.B, hours int, end time.Time) string {
	cfg, models := steadyStretches(b)
	dir := b.TempDir()
	keeper := Keep(Options{Dir: dir, Wait: true})
	feed := keeper.For(cfg)
	for hour := range hours {
		from := end.Add(time.Duration(hour+1-hours)*time.Hour - 3*time.Second)
		feedAs(feed, models[0], from, recorder.Resumed)
		feedSeconds(feed, models[0], from.Add(time.Second), 2)
	}
	testkit.Must(b, keeper.Close())
	return dir
}

// BenchmarkTenTimesTheHistory asks the same of 200 hours and of 2000.
func BenchmarkTenTimesTheHistory(b *testing.B) {
	dirs := []string{sparseHistory(b, 200, newYear), sparseHistory(b, 2000, newYear)}
	view := func(span time.Duration) func(*History) error {
		return func(h *History) error {
			_, err := h.View(b.Context(), "West", newYear.Add(-span), newYear, 1000)
			return err
		}
	}
	for name, work := range map[string]func(*History) error{
		"cut a second": func(h *History) error {
			_, err := h.Cut(b.Context(), Cut{From: newYear.Add(-time.Second), To: newYear}, writer.Folder(b.TempDir()))
			return err
		},
		"draw a second": view(time.Second), "draw an hour": view(time.Hour), "draw a week": view(7 * day), "draw a year": view(365 * day),
	} {
		b.Run(name, func(b *testing.B) {
			var times [2][]time.Duration
			for b.Loop() {
				for i, dir := range dirs {
					began := time.Now()
					testkit.Must(b, work(mustOpen(b, dir)))
					times[i] = append(times[i], time.Since(began))
				}
			}
			b.ReportMetric(float64(slices.Min(times[1]))/float64(slices.Min(times[0])), "x-tenth")
			b.ReportMetric(slices.Min(times[1]).Seconds()*1e3, "ms")
			b.ReportMetric(0, "ns/op")
		})
	}
}
