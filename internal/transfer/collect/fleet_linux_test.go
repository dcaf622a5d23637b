package collect

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/testkit"
)

// BenchmarkPoll shows that a device's poll costs the same among 5 devices and among 500.
// Each lists 200 records that have been collected, so 500 stand for 100,000.
func BenchmarkPoll(b *testing.B) {
	folder := b.TempDir()
	for i := range 200 {
		for _, extension := range []string{"cfg", "dat"} {
			testkit.Must(b, os.WriteFile(filepath.Join(folder, fmt.Sprint(i, ".", extension)), []byte("x"), 0o600))
		}
	}
	for _, devices := range []int{5, 500} {
		b.Run(fmt.Sprint(devices), func(b *testing.B) {
			db, err := database.Open(filepath.Join(b.TempDir(), "svrec.db"), database.Rebuildable)
			testkit.Must(b, err)
			defer db.Close()
			cfg := new(config.Config)
			for i := range devices {
				d := config.Device{Name: fmt.Sprint("relay", i), Folder: folder}
				d.SetDefaults()
				cfg.Collect = append(cfg.Collect, d)
			}
			c, err := open(Options{Config: cfg, DB: db})
			testkit.Must(b, err)
			markCollected(b, c)
			before := testkit.CPUTime()
			for i := 0; b.Loop(); i++ {
				d := c.devices[i%devices]
				if err := d.poll(b.Context()); err != nil || len(d.seen) != 200 || len(d.pending) > 0 {
					b.Fatalf("%d seen, %d pending: %v", len(d.seen), len(d.pending), err)
				}
			}
			b.ReportMetric(float64(testkit.CPUTime()-before)/1e6/float64(b.N), "cpu-ms/op")
		})
	}
}

// markCollected enters the first device's listing as dealt with by every device.
func markCollected(b *testing.B, c *Collector) {
	conn, err := c.devices[0].source.Connect(b.Context())
	testkit.Must(b, err)
	defer conn.Close()
	files, err := conn.List()
	testkit.Must(b, err)
	var stamps []string
	for _, item := range bundles(files) {
		stamps = append(stamps, item.stamp())
	}
	for _, d := range c.devices {
		testkit.Must(b, c.ledger.changeSeen(d.Name, stamps, nil))
		d.seen, err = c.ledger.seen(d.Name)
		testkit.Must(b, err)
	}
}
