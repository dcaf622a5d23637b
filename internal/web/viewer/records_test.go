package viewer

import (
	"archive/zip"
	"bytes"
	"fmt"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"

	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/testkit"
)

func TestOpensOnTheFault(t *testing.T) {
	path := writeRecord(t, epoch, 3, 2000)
	d := serve(t, path).describe(ref(path))
	if d.Fault == nil || d.Fault.Type != "A0" || d.Groups[d.Focus].Name != "Line 1" || len(d.Groups) != 3 {
		t.Fatalf("fault %+v, focus %d of %d", d.Fault, d.Focus, len(d.Groups))
	}
	near(t, "the inception", d.Fault.From, 0, 0.002)
	near(t, "the clearing", d.Fault.To, 0.1, 0.01)
	if d.Trigger != "2025-03-14T12:30:00.2+03:00" || d.Analogs[12].Short != "Ia" || d.Statuses[0].Changes != 2 || d.Statuses[1].Changes != 0 {
		t.Errorf("trigger %s, %+v, %+v", d.Trigger, d.Analogs[12], d.Statuses)
	}
}

func TestMergedStationsKeepTheirFaultsApart(t *testing.T) {
	west, east := writeRecord(t, epoch, 1, 2000), writeRecord(t, epoch, 1, 2000)
	rewrite(t, east, strings.Replace(content(t, east), "West", "East", 1))
	d := serve(t, west, east).describe(ref(west, east))
	if len(d.Faulted) != 2 || d.Fault == nil || len(d.Fault.Stages) != 1 {
		t.Errorf("the faulted groups are %v, and the fault is %+v", d.Faulted, d.Fault)
	}
}

func TestAnswersOnlyForItsFiles(t *testing.T) {
	given, other := writeRecord(t, epoch, 1, 900), writeRecord(t, epoch, 1, 900)
	c := serve(t, given)
	for _, id := range []string{FileID(other), other, given, "../" + filepath.Base(other), "", droppedPrefix, droppedPrefix + "00-0"} {
		refused(t, c.try("describe", object{"record": reference{IDs: []string{id}}}), http.StatusNotFound, "here")
	}
}

func TestJoinsConsecutiveRecords(t *testing.T) {
	var paths []string
	for _, after := range []time.Duration{time.Second / 2, 0, time.Second, time.Hour, 5 * time.Second} {
		paths = append(paths, writeRecord(t, epoch.Add(after), 1, 2000))
	}
	c := serve(t, paths...)
	d := c.describe(ref(paths[0]))
	if !d.Joined || !slices.Equal(d.Reference.IDs, ref(paths[1], paths[0], paths[2]).IDs) || d.Samples != 6000 {
		t.Errorf("joined %v, %d samples", d.Reference.IDs, d.Samples)
	}
	if d = c.describe(ref(paths[4])); d.Joined || len(d.Nearby) < 2 || !d.Nearby[len(d.Nearby)-1].Shown {
		t.Errorf("a later incident is joined with %v, beside %+v", d.Reference.IDs, d.Nearby)
	}
	if d = c.describe(reference{IDs: ref(paths[0]).IDs, Alone: true}); d.Joined || d.Samples != 2000 {
		t.Errorf("alone, it has %d samples", d.Samples)
	}
	d = c.describe(reference{IDs: ref(paths[3]).IDs, From: new(-0.05), To: new(0.15)})
	near(t, "the cut's start", d.Start, -0.05, 1e-6)
	near(t, "the cut's end", d.End, 0.15, 3e-4)
}

// Every public record opens, and comes back from its saved form with its layout and the same samples.
func TestPublicRecordsOpenAndSave(t *testing.T) {
	all, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "comtrade"), "*", "*.[cC][fF][gGfF]"))
	if len(all) < 30 {
		t.Fatalf("found %d records", len(all))
	}
	const layout = `{"marks":[{"text":"]\n[КЗ=;"}],"version":1}`
	for _, path := range all {
		t.Run(filepath.Base(filepath.Dir(path)), func(t *testing.T) {
			c := serve(t, path)
			before := c.describe(ref(path))
			saved := c.send("save", "", fmt.Appendf(nil, `{"record":{"ids":[%q]},"layout":%s}`, FileID(path), layout))
			elsewhere := serve(t)
			copied := elsewhere.dropped("saved.cff", string(c.accepted(saved, nil)))
			after := elsewhere.describe(copied)
			if string(after.Layout) != layout || after.Samples != before.Samples || len(after.Sets) != len(before.Sets) {
				t.Errorf("layout %s, %d samples of %d, %d sets of %d", after.Layout, after.Samples, before.Samples, len(after.Sets), len(before.Sets))
			}
			if slices.ContainsFunc(before.Warnings, func(w string) bool { return strings.Contains(w, "failed") }) {
				t.Error(before.Warnings)
			}
			var got, want []readings
			request := object{"record": copied, "signals": []string{"A1"}, "times": []float64{before.Start, before.End}}
			elsewhere.call("readings", request, &got)
			request["record"] = ref(path)
			c.call("readings", request, &want)
			for i := range want {
				near(t, "a time", got[i].At, want[i].At, 1e-6)
				near(t, "a sample", float64(got[i].Signals[0].Value), float64(want[i].Signals[0].Value), 1e-9*math.Abs(float64(want[i].Signals[0].Value)))
			}
		})
	}
}

func zipped(files ...string) string {
	var archive bytes.Buffer
	writer := zip.NewWriter(&archive)
	for ; len(files) > 0; files = files[2:] {
		member, _ := writer.Create(files[0])
		fmt.Fprint(member, files[1])
	}
	writer.Close()
	return archive.String()
}

func TestDroppedFiles(t *testing.T) {
	path := writeRecord(t, epoch, 1, 900)
	cfg, dat := content(t, path), content(t, strings.TrimSuffix(path, "cfg")+"dat")
	c := serve(t)
	first := c.dropped("a.CFG", cfg, "A.dat", dat, "notes.txt", "")
	if again := c.dropped("a.CFG", cfg, "A.dat", dat, "notes.txt", ""); again.IDs[0] != first.IDs[0] || c.describe(first).Samples != 900 {
		t.Errorf("the same files gave %v and %v", first, again)
	}
	stem, _ := charmap.CodePage866.NewEncoder().String("../../Подстанция Южная")
	if d := c.describe(c.dropped("r.zip", zipped(stem+".cfg", cfg, stem+".dat", dat))); d.Name != "Подстанция Южная" {
		t.Errorf("the archive's record is called %q", d.Name)
	}

	refused(t, c.drop("b.cfg", cfg), http.StatusBadRequest, "b: bring its .cfg and .dat files together")
	refused(t, c.drop("b.cfg", "junk", "b.dat", ""), http.StatusBadRequest, `"b.cfg: `)
	refused(t, c.drop("b.pdf", ""), http.StatusBadRequest, "not COMTRADE files")
	refused(t, c.drop("b.zip", "junk"), http.StatusBadRequest, "b.zip: zip: not a valid")
	refused(t, c.drop(slices.Repeat([]string{"b.txt", ""}, maxUploadFiles+1)...), http.StatusBadRequest, "at most 256 files")
	if kept, _ := filepath.Glob(filepath.Join(c.scratch, "*", "*")); len(kept) != 2 {
		t.Errorf("two drops left %v", kept)
	}
}

func TestCacheDropsTheLeastRecentlyUsed(t *testing.T) {
	var released []any
	c := newCache(10, func(value any) { released = append(released, value) })
	c.put("a", "a", 4)
	c.put("b", "b", 4)
	c.get("a")
	c.put("c", "c", 4)
	if !slices.Equal(released, []any{"b"}) || !slices.Equal(values[string](c), []string{"c", "a"}) {
		t.Errorf("released %v, kept %v", released, values[string](c))
	}
}

func TestChangedFileIsReadAgain(t *testing.T) {
	path, longer := writeRecord(t, epoch, 1, 900), writeRecord(t, epoch, 1, 1000)
	c := serve(t, path)
	c.describe(ref(path))
	for _, extension := range []string{"dat", "cfg"} {
		if err := os.Rename(strings.TrimSuffix(longer, "cfg")+extension, strings.TrimSuffix(path, "cfg")+extension); err != nil {
			t.Fatal(err)
		}
	}
	if samples := c.describe(ref(path)).Samples; samples != 1000 {
		t.Errorf("%d samples", samples)
	}
}

// FuzzInfo holds any INF against a record: its channel numbers, intervals and layout may be anything.
func FuzzInfo(f *testing.F) {
	path := writeRecord(f, epoch, 2, 900)
	r, _, err := New(nil, Options{}).readRecord("", located{path: path})
	if err != nil {
		f.Fatal(err)
	}
	f.Add(withLayout(r, []byte(`{"version":1}`)))
	f.Add("[svrec Description]\nFormat_Version=1\n[svrec Equipment_#1]\nName=Line 1\nVoltage_Channels=1,2,99\nCurrent_Channels=5,6,7\nParallel_Channels=16\nSource_#1=s\n" +
		"[svrec Interval_#1]\nSource=s\nKind=backup\nFirst_Sample=890\nSamples=500\n")
	transformer := []gost.Transformer{{Channels: [4]int{1, 2, 3, 40}}}
	listed := gost.Info{Objects: []gost.PowerObject{{Devices: []gost.Device{{Equipment: []gost.Equipment{{ID: "x", VTs: transformer}}}}}}}
	inf, err := listed.Format(&r.Config)
	if err != nil {
		f.Fatal(err)
	}
	f.Add(inf)
	f.Fuzz(func(t *testing.T, inf string) {
		withInfo, d := *r, description{}
		withInfo.info = inf
		d.addInfo(&withInfo)
		placed := 0
		for _, g := range d.Groups {
			placed += len(g.Analogs)
		}
		if placed != len(r.Analogs) {
			t.Errorf("%d of %d channels are in groups", placed, len(r.Analogs))
		}
	})
}

func FuzzDrop(f *testing.F) {
	const cfg = "s,d,1999\n1,1A,0D\n1,I,,,A,1,0,0,0,9,1,1,P\n50\n1\n100,2\n01/01/2020,00:00:00.0\n01/01/2020,00:00:00.0\nASCII\n1\n"
	f.Add("a.zip", zipped("a.cfg", cfg, "a.dat", "1,0,1\n2,1,2\n"))
	f.Add("a.cff", "--- file type: CFG ---\n"+cfg+"--- file type: DAT ASCII ---\n1,0,1\n2,1,2\n")
	c := serve(f)
	f.Fuzz(func(t *testing.T, name, content string) {
		c.t = t
		if c.drop(name, content).Code != http.StatusOK {
			return
		}
		if reply := c.try("describe", object{"record": c.dropped(name, content)}); strings.Contains(reply.Body.String(), "unsupported value") {
			t.Error(reply.Body)
		}
	})
}

func TestALargeRecordIsReadWhileTheFirstPageLoads(t *testing.T) {
	v := New(Files{writeRecord(t, epoch, 200, 3*rate)}, Options{})
	defer v.Close()
	testkit.Must(t, v.prepare(t.Context()))
	testkit.Expect(t, []int{len(values[*record](v.memory)), len(values[[][]float64](v.memory))}, []int{1, 1})
}
