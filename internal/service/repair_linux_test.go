package service

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/message"
)

func (r *rig) awaitAlarmWith(text string) {
	r.t.Helper()
	r.eventually("an alarm with "+text, func() bool { return strings.Contains(asJSON(r.alarms.Active()), text) })
}

func TestADamagedDatabaseRaisesTheAlarmAndKeepsTheRest(t *testing.T) {
	t.Parallel()
	// The data sets are read at the start. The journal's page is one that nobody asks for.
	for table, text := range map[string]string{"journal": "needle", "datasets": "control block"} {
		r := newRig(t, withCapture)
		r.addUsers(auth.Admin)
		r.Journal.Note(journal.Info, "test", "early", message.Text("needle"))
		for range 200 {
			r.Journal.Note(journal.Info, "test", "later", message.Text("hay"))
		}
		_, err := r.DB.Exec(`INSERT INTO datasets VALUES ('a', 'control block', 1, 1, 'b')`)
		noError(t, err)
		dir := r.Dir
		r.down()
		testkit.DamagePage(t, dir.Path(databaseFile), text)
		noError(t, r.up())
		r.awaitAlarmWith("may have lost rows: " + table)
		r.expect(200, "hay", "admin", "GET /api/v1/journal?limit=1000", "")
		r.record()
		r.verified()
		if aside, _ := filepath.Glob(dir.Path("damaged-*.db")); len(aside) != 1 || !r.journalled("database_salvaged") {
			t.Errorf("the damaged database is at %q", aside)
		}
	}
}

func TestADeletedDataDirectoryIsMadeAnew(t *testing.T) {
	t.Parallel()
	for name, remove := range map[string]func(dir string) error{
		"whole": func(dir string) error { return errors.Join(os.Rename(dir, dir+".old"), os.RemoveAll(dir+".old")) },
		"content": func(dir string) error {
			entries, err := os.ReadDir(dir)
			for _, entry := range entries {
				_ = os.RemoveAll(filepath.Join(dir, entry.Name())) // the service may be filling it again
			}
			return err
		},
	} {
		t.Run(name, func(t *testing.T) {
			var starts atomic.Int32
			r := newRig(t, withCapture, Part{Name: "part", Settings: func(*config.Config) any { return true },
				Start: func(*Host) (io.Closer, error) {
					starts.Add(1)
					return nil, nil
				}})
			r.addUsers(auth.Admin)
			r.record()
			r.changing.Lock() // keeps the repair from beginning in the middle of the deletion
			err := remove(string(r.Dir))
			r.changing.Unlock()
			noError(t, err)
			r.awaitAlarmWith("made anew")
			record := r.record()
			r.eventually("the local socket answers", func() bool {
				conn, err := DialLocal(t.Context(), r.Dir)
				return err == nil && conn.Close() == nil
			})
			if _, err := r.Dir.Lock(); !errors.Is(err, datadir.ErrInUse) || starts.Load() != 2 {
				t.Errorf("the lock gave %v, and the part started %d times", err, starts.Load())
			}
			r.restart()
			r.expect(200, record.ID, "admin", "GET /api/v1/records", "")
			testkit.Expect(t, r.verified().Records, 1)
		})
	}
}
