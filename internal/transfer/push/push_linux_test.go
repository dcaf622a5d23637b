package push

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
)

var engineer = journal.Actor{User: "engineer"}

func TestEachRecordIsSentOnceAcrossRestarts(t *testing.T) {
	f := newFixture(t)
	f.add("a")
	d := f.start("folder: out")
	f.add("b")
	f.settle(d, 2, 0, "a.cfg a.dat b.cfg b.dat")
	f.stop()
	f.must(os.RemoveAll(f.path("out")), os.Mkdir(f.path("out"), 0o755)) // as a collector would
	f.add("c")
	f.settle(f.start("folder: out"), 3, 0, "c.cfg c.dat")
}

func TestOnlyNewLeavesOutOnlyWhatCameBeforeTheDestination(t *testing.T) {
	f := newFixture(t)
	f.add("a")
	f.start("folder: out, only_new: true")
	f.stop()
	f.add("b")
	f.settle(f.start("folder: out, only_new: true"), 1, 0, "b.cfg b.dat")
}

func TestOnRequestSendsWhatIsAskedForEvenAfterARestart(t *testing.T) {
	f := newFixture(t)
	d := f.start("folder: absent, when: request")
	f.add("a")
	wanted := f.add("b")
	f.must(d.Request(engineer, wanted.ID))
	if err := d.Request(engineer, "nonesuch"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("an unknown record gave %v", err)
	}
	f.settle(f.start("folder: out, when: request"), 1, 0, "b.cfg b.dat")
	copies, err := f.Audit.List(journal.AuditFilter{Action: journal.RecordCopy})
	if err != nil || len(copies) != 1 || copies[0].Object != "b" || copies[0].Actor != (journal.Actor{User: "engineer", Protocol: "push", Address: "centre"}) {
		t.Errorf("audited %+v, %v", copies, err)
	}
}

func TestScheduleHoldsRecordsAndMakesUpAMissedTime(t *testing.T) {
	const leapDays = `folder: out, when: "0 3 29 2 *"`
	f := newFixture(t)
	d := f.start(leapDays)
	f.add("a")
	if due := d.Queue().Records[0].Due.Format("01-02 15:04"); due != "02-29 00:00" {
		t.Errorf("03:00 at the station is %s UTC", due)
	}
	f.stop()
	_, err := f.DB.Exec(`UPDATE push_queue SET queued = ?`, time.Now().AddDate(-5, 0, 0).UnixMicro())
	f.must(err)
	f.add("b")
	d = f.start(leapDays)
	f.settle(d, 1, 1, "a.cfg a.dat")
	d.Flush(engineer)
	f.settle(d, 2, 0, "a.cfg a.dat b.cfg b.dat")
}

func TestOutageRaisesTheAlarmAndRetentionOfAnUnsentRecordIsTold(t *testing.T) {
	const keys = "folder: out, alarm_after: 0s, max_backoff: 1s"
	f := newFixture(t)
	f.must(os.Remove(f.path("out")))
	f.start(keys)
	f.add("a")
	f.add("b")
	f.awaitAlarm("is its disk mounted?")
	f.retireOlder()
	f.awaitAlarm("a was removed from the recorder before it was sent")
	f.stop()
	f.add("c")
	f.retireOlder() // unseen
	d := f.start(keys)
	f.awaitJournal("push_lost", 2)
	f.awaitJournal("push_failed", 2) // once in each run
	f.must(os.Mkdir(f.path("out"), 0o755))
	f.settle(d, 1, 0, "c.cfg c.dat")
	f.awaitAlarm("")
	f.awaitJournal("push_restored", 1)
	f.add("d")
	f.retireOlder()
	if lost := d.Status().Lost; lost != 2 {
		t.Errorf("%d lost", lost)
	}
}

func TestANamesakeOrADamagedRecordHoldsUpNoOther(t *testing.T) {
	f := newFixture(t)
	taken, damaged := f.add("a"), f.add("b")
	f.add("c")
	f.must(os.WriteFile(f.path("out", "a.cfg"), []byte("x"), 0o644), // as large as ours
		os.WriteFile(f.path("data", "records", "b.dat"), make([]byte, datSize), 0o644),
		os.WriteFile(f.path("out", "c.dat"), bytes.Repeat([]byte("c"), datSize), 0o644)) // from before a crash
	d := f.start("folder: out, alarm_after: 0s")
	f.settle(d, 1, 2, "a.cfg c.cfg c.dat")
	stuck := d.Queue().Records
	if !strings.Contains(stuck[0].Error, "other content") || !strings.Contains(stuck[1].Error, "differs from its checksum") {
		t.Errorf("waiting: %+v", stuck)
	}
	f.awaitAlarm("other content")
	f.must(d.Cancel(engineer, taken.ID), d.Cancel(engineer, damaged.ID))
	f.awaitAlarm("")
	d = f.start("folder: out")
	f.add("d")
	f.settle(d, 2, 0, "a.cfg c.cfg c.dat d.cfg d.dat")
}

func TestAStopInMidFileLeavesNoFinalName(t *testing.T) {
	f := newFixture(t)
	f.add("a")
	f.start("folder: out, max_rate: 1kB")
	f.await("part file", func() bool { return strings.HasSuffix(f.arrived(), ".part") })
	f.stop()
	if left := f.arrived(); strings.Contains(left, "a.dat") || strings.Contains(left, "a.cfg") {
		t.Fatalf("out holds %s", left)
	}
	f.settle(f.start("folder: out"), 1, 0, "a.cfg a.dat")
}

func TestSendingGoesOnWhileTheDatabaseTakesNothing(t *testing.T) {
	f := newFixture(t)
	d := f.start("folder: out")
	_, err := f.DB.Exec(`CREATE TRIGGER refusal BEFORE INSERT ON push_queue BEGIN SELECT RAISE(ABORT, 'disk full'); END`)
	f.must(err)
	f.add("a")
	f.add("b")
	f.settle(d, 2, 0, "a.cfg a.dat b.cfg b.dat")
	_, err = f.DB.Exec(`DROP TRIGGER refusal`)
	f.must(err)
	f.await("saved queue", func() bool {
		var rows int
		return f.DB.QueryRow(`SELECT count(*) FROM push_queue WHERE state = 'sent'`).Scan(&rows) == nil && rows == 2
	})
}

func TestTheRecordsOwnFolderIsNoDestination(t *testing.T) {
	f := newFixture(t)
	f.add("a")
	f.start("folder: data/records, alarm_after: 0s")
	f.awaitAlarm("inside data_dir")
}

func TestBackoffDoublesUpToItsLimit(t *testing.T) {
	var b backoff
	now := time.Now()
	for want := time.Second; b.count < 100; want = min(2*want, 5*time.Minute) {
		b.fail(message.Text("down"), now, 5*time.Minute)
		if pause := b.until.Sub(now); pause > want || pause < want*3/4 {
			t.Fatalf("pause %d is %v", b.count, pause)
		}
	}
}

func TestPanicOfASenderHoldsUpNoRecordAndLosesNone(t *testing.T) {
	f := newFixture(t)
	sound := f.Options
	crashes := make(chan error, 1)
	f.Crashed = func(err error) { crashes <- err }
	f.Alarm = func(string, message.Message) { // it is called with the queue's lock held
		if f.arrived() != "" {
			panic("a mistake")
		}
	}
	f.add("a")
	f.start("folder: out")
	f.await("crash", func() bool { return len(crashes) == 1 })
	f.add("b")
	f.stop()
	f.Options = sound
	f.settle(f.start("folder: out"), 2, 0, "a.cfg a.dat b.cfg b.dat")
}
