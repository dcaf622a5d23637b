package e2e

import (
	"bufio"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
	"github.com/svrec/svrec/recorder"
)

// BenchmarkStart times `svrec run` from exec to ready. Its cpu-ms/op includes the stop.
func BenchmarkStart(b *testing.B) {
	const records = 10_000
	const settings = "data_dir: data\nhttp: {listen: '127.0.0.1:0'}"
	empty, full := writeFile(b, "svrec.yaml", settings), writeFile(b, "svrec.yaml", settings)
	data := filepath.Join(filepath.Dir(full), "data")
	timeStart(b, empty)
	timeStart(b, full)
	plantRecords(b, data, records)
	timeStart(b, full)
	if got := svrec(b, "verify", "-c", full); !strings.Contains(got, fmt.Sprint("checked: ", records)) {
		b.Fatal(got)
	}
	for _, c := range []struct{ name, config, lost string }{
		{"empty", empty, ""}, {"10000 records", full, ""}, {"10000 records, index lost", full, "index.db"},
	} {
		b.Run(c.name, func(b *testing.B) {
			var ready, cpu time.Duration
			for b.Loop() {
				if c.lost != "" {
					testkit.Must(b, os.Remove(filepath.Join(data, c.lost)))
				}
				wall, used := timeStart(b, c.config)
				ready, cpu = ready+wall, cpu+used
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(ready.Seconds()*1000/float64(b.N), "ready-ms/op")
			b.ReportMetric(cpu.Seconds()*1000/float64(b.N), "cpu-ms/op")
		})
	}
}

func timeStart(b *testing.B, config string) (ready, cpu time.Duration) {
	cmd := exec.CommandContext(b.Context(), daemon.Binary(b), "run", "-c", config)
	log, err := cmd.StderrPipe()
	testkit.Must(b, err)
	began := time.Now()
	testkit.Must(b, cmd.Start())
	for lines := bufio.NewScanner(log); lines.Scan(); {
		if strings.Contains(lines.Text(), " msg=ready") {
			ready = time.Since(began)
			testkit.Must(b, cmd.Process.Signal(syscall.SIGTERM))
		}
	}
	testkit.Must(b, cmd.Wait())
	return ready, cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
}

// plantRecords follows docs/formats/data-directory.md. The files are empty, since a start reads none of them.
func plantRecords(b *testing.B, data string, count int) {
	for i := range count {
		at := time.Date(2026, 1, 1, 0, i, 0, 0, time.UTC)
		name := at.Format("060102,150405.0") + ",+3t,ПС 220 кВ Восточная,Автономный РАС"
		record := store.Record{ID: fmt.Sprintf("%s-%.5x", at.Format("20060102T150405Z"), sha256.Sum256([]byte(name))),
			Name: name, Sequence: int64(i + 1), Stored: at, Facts: store.Facts{Trigger: at, Start: at,
				Causes: []recorder.Cause{{Time: at, Equipment: "ВЛ 220 кВ Западная", Condition: "I1>", Setting: 1200, Value: 3000}},
				Faults: []store.Fault{{Equipment: "ВЛ 220 кВ Западная", Type: "A0", DistanceKM: new(17.0)}}}}
		for _, ext := range []string{".dat", ".hdr", ".inf", ".cfg"} {
			record.Files = append(record.Files, store.File{Name: name + ext, SHA256: fmt.Sprintf("%x", sha256.Sum256(nil))})
			testkit.Must(b, os.WriteFile(filepath.Join(data, "records", name+ext), nil, 0o644))
		}
		manifest, err := json.Marshal(struct {
			Format int `json:"format"`
			store.Record
		}{1, record})
		testkit.Must(b, err)
		testkit.Must(b, os.WriteFile(filepath.Join(data, "manifests", record.ID+".json"), manifest, 0o644))
	}
}
