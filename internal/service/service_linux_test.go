package service

import (
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/testkit"
)

func TestOneInstancePerDataDirectory(t *testing.T) {
	t.Parallel()
	first := newRig(t, baseSettings)
	second := prepareRig(t, filepath.Dir(first.file), baseSettings)
	if err := second.up(); !errors.Is(err, datadir.ErrInUse) {
		t.Fatalf("the second instance: %v", err)
	}
	conn, err := DialLocal(t.Context(), first.Dir)
	noError(t, err)
	conn.Close()
	first.down()
	noError(t, second.up())
}

func TestRecordsNeedNothingButTheirFiles(t *testing.T) {
	t.Parallel()
	r := newRig(t, withCapture)
	want, dir := r.record(), r.Dir
	r.down()
	noError(t, errors.Join(os.RemoveAll(dir.Path("manifests")), os.Remove(dir.Path("index.db")),
		os.WriteFile(dir.Path(databaseFile), []byte(strings.Repeat("rubbish", 999)), 0o600)))
	noError(t, r.up())
	var got store.Record
	r.eventually("adopted", func() (found bool) {
		got, _ = r.store.Get(want.ID)
		return got.Adopted
	})
	want.Adopted, want.Stored = true, got.Stored
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	r.awaitAlarms("database")
	if aside, _ := filepath.Glob(dir.Path("damaged-*.db")); len(aside) != 1 {
		t.Errorf("the damaged database is at %q", aside)
	}
}

// smallDisk mounts a tmpfs.
func smallDisk(t *testing.T, size string) string {
	testkit.Root(t)
	folder := t.TempDir()
	if err := unix.Mount("tmpfs", folder, "tmpfs", 0, "size="+size); err != nil {
		testkit.Lacking(t, "cannot mount a tmpfs: %v", err)
	}
	t.Cleanup(func() { noError(t, unix.Unmount(folder, unix.MNT_DETACH)) })
	return folder
}

// fillDisk takes all but spare bytes, and returns the function that gives them back.
func fillDisk(t *testing.T, folder string, spare int64) func() {
	file, err := os.CreateTemp(folder, "filler")
	noError(t, err)
	defer file.Close()
	var size int64
	for block := make([]byte, 4096); err == nil; size += 4096 {
		_, err = file.Write(block)
	}
	noError(t, file.Truncate(max(size-4096-spare, 0)))
	return func() { noError(t, os.Remove(file.Name())) }
}

func TestSmallDiskFillsUpAndRecovers(t *testing.T) {
	t.Parallel()
	disk := smallDisk(t, "8m")
	r := prepareRig(t, disk, withCapture)
	noError(t, r.up())
	r.addUsers(auth.Engineer)
	kept := r.record()

	// The disk ends in the middle of a record.
	free := fillDisk(t, disk, 600_000)
	r.engine.with(func() { r.engine.rows = 100_000 })
	r.expect(200, "", "engineer", "POST /api/v1/trigger", "")
	r.eventually("failed", func() bool { return strings.Contains(r.failing(), "recording") && r.writing.sink.Stats().Open == 0 })
	r.eventually("out of space", func() bool { return strings.Contains(r.failing(), "space") })
	r.expect(200, "svrec_alarm 1", "", "GET /metrics", "")
	r.expect(200, "PK", "engineer", "GET /api/v1/records/"+kept.ID+"/zip", "")

	free()
	r.awaitAlarms("")
	r.engine.with(func() { r.engine.rows = 100 })
	r.record()
	records, _, err := r.store.List(store.Filter{AsStored: true})
	noError(t, err)
	if len(records) != 3 || records[0].ID != kept.ID || !records[1].Recovered || records[1].Samples < 20_000 || records[2].Recovered {
		t.Errorf("records: %+v", records)
	}
	if !r.journalled("write_failed") || len(r.audited(journal.RecordCopy)) != 1 {
		t.Error("what happened on the full disk is not in the logs")
	}
	r.verified()
}

func TestServiceStartsOnAFullDisk(t *testing.T) {
	t.Parallel()
	disk := smallDisk(t, "8m")
	r := prepareRig(t, disk, withCapture)
	noError(t, r.up())
	r.addUsers(auth.Viewer)
	kept, dir := r.record(), r.Dir
	r.eventually("a reserve", func() bool { _, err := os.Stat(dir.Path(reserveFile)); return err == nil })
	r.down()
	free := fillDisk(t, disk, 0)
	noError(t, r.up())
	r.expect(200, kept.ID, "viewer", "GET /api/v1/records", "")
	freeMore := fillDisk(t, disk, 0)
	r.eventually("out of space", func() bool { return strings.Contains(r.failing(), "space") })
	free()
	freeMore()
	r.awaitAlarms("")
}

func TestRecordsReplaceEachOtherOnASmallDisk(t *testing.T) {
	t.Parallel()
	r := prepareRig(t, smallDisk(t, "6m"), withCapture+"storage: {min_free: 2MB}")
	noError(t, r.up())
	r.engine.with(func() { r.engine.rows = 40_000 })
	locked := r.record()
	_, err := r.store.SetLocked(locked.ID, true)
	noError(t, err)
	for range 15 {
		r.record()
	}
	_, err = r.store.Get(locked.ID)
	if err != nil || r.writing.failures.Load() > 0 || r.writing.retired.Load() < 8 || r.verified().Records < 3 {
		t.Errorf("the locked record: %v; %d failures, %d retired", err, r.writing.failures.Load(), r.writing.retired.Load())
	}
}

func TestConnectionsBeyondTheLimitAreDropped(t *testing.T) {
	t.Parallel()
	r := newRig(t, baseSettings)
	var conns []net.Conn
	for range maxPerAddress + 1 {
		conn, err := net.Dial("tcp", r.address())
		noError(t, err)
		conns = append(conns, conn)
	}
	noError(t, conns[maxPerAddress].SetReadDeadline(time.Now().Add(time.Minute)))
	if _, err := conns[maxPerAddress].Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Errorf("the connection beyond the limit: %v", err)
	}
	for _, conn := range conns {
		conn.Close()
	}
	r.eventually("served again", func() bool {
		response, err := r.client.Get("http://" + r.address() + "/healthz")
		return err == nil && response.Body.Close() == nil
	})
}

func TestRunsLeaveNoGoroutinesOrDescriptors(t *testing.T) {
	var probe probePart
	r := prepareRig(t, t.TempDir(), withCapture, probe.part())
	run := func() {
		noError(t, r.up())
		r.record()
		r.call("", "GET /metrics", "")
		noError(t, r.reload(strings.Replace(withCapture, "127.0.0.1", "localhost", 1)+"station: {company: one}"))
		r.down()
		r.writeSettings(withCapture + "station: {company: broken}")
		noError(t, r.up())
		r.awaitAlarms("parts")
		r.down()
		r.writeSettings(withCapture)
	}
	count := func() (int, int) {
		open, _ := os.ReadDir("/proc/self/fd")
		return runtime.NumGoroutine(), len(open)
	}
	run()
	goroutines, descriptors := count()
	run()
	run()
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(10 * time.Millisecond) {
		g, d := count()
		if g <= goroutines && d <= descriptors {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("goroutines %d -> %d, descriptors %d -> %d", goroutines, g, descriptors, d)
		}
	}
}
