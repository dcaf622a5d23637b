package journal

import (
	"log/slog"
	"os"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

const growthBatch = 1000

func megabytes(b *testing.B, dir datadir.Dir) float64 {
	info, err := os.Stat(dir.Path("test.db"))
	testkit.Must(b, err)
	return float64(info.Size()) / 1e6
}

// BenchmarkTenMillionJournalEntries compares the last million with the second, the first that finds the journal full.
func BenchmarkTenMillionJournalEntries(b *testing.B) {
	for b.Loop() {
		dir := datadir.Dir(b.TempDir())
		j, err := Open(openDB(b, dir), slog.New(slog.DiscardHandler))
		testkit.Must(b, err)
		var costs, sizes []float64
		for range 10 {
			costs = append(costs, testkit.CPUSeconds(func() {
				for range 1_000_000 / growthBatch {
					for range growthBatch {
						j.Add(Entry{Part: "bus", Event: recorder.Event{Kind: recorder.SourceFailed, Source: "line1", Message: message.New("records_adopted", 3)}})
					}
					testkit.Must(b, j.backlog.flush())
				}
			}))
			sizes = append(sizes, megabytes(b, dir))
		}
		search := testkit.CPUSeconds(func() {
			_, err := j.List(Filter{Source: "none", Page: Page{Limit: 100}})
			testkit.Must(b, err)
		})
		testkit.Must(b, j.Close())
		testkit.Expect(b, j.Health().Dropped, uint64(0))
		b.ReportMetric(costs[9], "µs/entry")
		b.ReportMetric(costs[9]/costs[1], "x-cost")
		b.ReportMetric(sizes[9], "MB")
		b.ReportMetric(sizes[9]/sizes[1], "x-size")
		b.ReportMetric(search*1e3, "ms/vain-search")
	}
}

// BenchmarkFullAuditLog writes half as much again as the log keeps, and verifies it.
func BenchmarkFullAuditLog(b *testing.B) {
	for b.Loop() {
		dir := datadir.Dir(b.TempDir())
		a, err := OpenAudit(openDB(b, dir), dir)
		testkit.Must(b, err)
		batch := make([]Action, growthBatch)
		for i := range batch {
			batch[i] = Action{Time: time.Now(), Actor: anna, Action: RecordCopy, Object: "2026-03-01 12.30.05 West"}
		}
		var sizes []float64
		for range 3 {
			for range maxActions / 2 / growthBatch {
				testkit.Must(b, a.write(batch))
			}
			sizes = append(sizes, megabytes(b, dir))
		}
		b.ReportMetric(testkit.CPUSeconds(func() {
			_, problems, err := a.Verify("")
			if err != nil || len(problems) > 0 {
				b.Fatal(problems, err)
			}
		}), "s/verify")
		b.ReportMetric(sizes[2], "MB")
		b.ReportMetric(sizes[2]/sizes[1], "x-size")
		testkit.Must(b, a.Close())
	}
}
