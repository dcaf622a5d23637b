package store

import (
	"errors"
	"os"
	"strconv"
	"sync"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
)

func TestTheIndexIsRebuiltWheneverDamageIsMet(t *testing.T) {
	for name, harm := range map[string]func(*fixture){
		"a page": func(f *fixture) {
			f.restart(func() { testkit.DamagePage(f.t, f.dir.Path(indexFile), `"sha256"`) })
		},
		"a value": func(f *fixture) {
			_, err := f.index.Exec(`UPDATE manifests SET manifest = 'rubbish'`)
			must(f.t, err)
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, "a", "b")
			f.lock("a", true)
			harm(f)
			var readers sync.WaitGroup
			for range 4 {
				readers.Go(func() {
					if page, total, err := f.List(Filter{}); err != nil || len(page) != 2 || total != 2 {
						t.Errorf("a request that met the damage got %d of %d records, %v", len(page), total, err)
					}
				})
			}
			readers.Wait()
			must(t, f.Maintain())
			f.add("c", Facts{Trigger: noon})
			f.expect("a b c")
			f.expectJournal("index_damaged")
			if u, err := f.Usage(); err != nil || u.Records != 3 || u.Locked != 1 {
				t.Errorf("%+v, %v", u, err)
			}
		})
	}
}

func TestARecordThatMeetsTheDamageIsKept(t *testing.T) {
	f := newFixture(t, "a")
	f.restart(func() { testkit.DamagePage(t, f.dir.Path(indexFile), `"sha256"`) })
	f.add("b", Facts{Trigger: noon})
	must(t, f.Maintain())
	f.expect("a b")
}

func TestWhatWasDeletedIsMadeAnew(t *testing.T) {
	for deleted, want := range map[string]string{indexFile: "a b", recordsFolder: "b", publishingFolder: "a b"} {
		f := newFixture(t, "a")
		must(t, os.RemoveAll(f.dir.Path(deleted)))
		f.add("b", Facts{Trigger: noon})
		f.expect(want)
		f.restart(func() {})
		f.expect(want)
	}
}

func TestTotalsFollowEachChange(t *testing.T) {
	f := newFixture(t, "a", "b")
	f.add("c", Facts{Trigger: noon, Duration: 0.5, Origin: "relay"})
	f.add("d", Facts{Trigger: noon, Duration: 2, Origin: "relay"})
	f.lock("a", true)
	f.lock("a", true)
	f.lock("b", true)
	f.lock("b", false)
	f.lock("c", true)
	must(t, f.retire(f.named("d"), "test"))
	want := totals{records: 3, locked: 2, bytes: 3000, lockedSize: 2000, seconds: 0.5, collected: 1000, collectedLocked: 1000}
	for _, when := range []string{"at once", "after a restart"} {
		if got := *f.totals.Load(); got != want {
			t.Errorf("%s: %+v", when, got)
		}
		f.restart(func() {})
	}
}

// BenchmarkHundredThousandRecords compares the last ten thousand adoptions with the first, and then uses the full store.
func BenchmarkHundredThousandRecords(b *testing.B) {
	const rounds, each = 10, 10_000
	for b.Loop() {
		f := newFixture(b)
		var adoptions []float64
		for round := range rounds {
			for i := range each {
				name := strconv.Itoa(round*each + i)
				must(b, errors.Join(os.WriteFile(f.dir.Path(recordsFolder, name+".cfg"), nil, 0o644),
					os.WriteFile(f.dir.Path(recordsFolder, name+".dat"), nil, 0o644)))
			}
			must(b, f.reconcile())
			adoptions = append(adoptions, testkit.CPUSeconds(func() { f.Adopt(b.Context()) }))
		}
		testkit.Expect(b, f.totals.Load().records, rounds*each)
		b.ReportMetric(adoptions[rounds-1]/adoptions[0], "x-adoption")
		b.ReportMetric(adoptions[rounds-1]/each*1e3, "ms/adoption")
		for name, work := range map[string]func(){
			"start":   func() { f.restart(func() {}) },
			"store":   func() { f.add("new", Facts{Trigger: noon}) },
			"page":    func() { f.list(Filter{Limit: 50}) },
			"search":  func() { f.list(Filter{Text: "99999", Limit: 50}) },
			"rebuild": func() { must(b, f.index.Rebuild(f.fillIndex)) },
		} {
			b.ReportMetric(testkit.CPUSeconds(work)*1e3, "ms/"+name)
		}
	}
}
