package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/svrec/svrec/internal/testkit"
)

func mountImage(t *testing.T, image string) string {
	folder := t.TempDir()
	// Without commit, the file system would sync by itself every 5 s.
	if output, err := exec.Command(testkit.Tool(t, "mount"), "-o", "loop,commit=600,noauto_da_alloc", image, folder).CombinedOutput(); err != nil {
		testkit.Lacking(t, "cannot mount a loop device: %s", output)
	}
	t.Cleanup(func() { testkit.Must(t, syscall.Unmount(folder, syscall.MNT_DETACH)) })
	return folder
}

// A kill leaves the page cache, and so proves nothing about syncing. The image under a mounted ext4 holds only what
// reached the device, so a copy of it is the disk after a power cut.
func TestPowerCutKeepsWhatWasSynced(t *testing.T) {
	t.Parallel()
	ns, image := steadyBus(t), writeFile(t, "disk", "")
	testkit.Must(t, os.Truncate(image, 48<<20))
	testkit.Must(t, exec.Command(testkit.Tool(t, "mkfs.ext4"), "-q", image).Run())
	onDisk := func(folder, record string) *installation {
		d := newInstallation(t, ns, strings.Replace(daemonSettings, "data\n", folder+"/data\n", 1)+record)
		d.data = filepath.Join(folder, "data")
		d.start()
		return d
	}
	disk := mountImage(t, image)
	d := onDisk(disk, "")
	d.addUser("admin")
	d.awaitSamples()
	d.trigger()
	finished, err := d.SetLocked(t.Context(), d.awaitRecords(1)[0].ID, true)
	testkit.Must(t, err)
	d.kill()
	d = onDisk(disk, "record: {post: 5m}")
	d.awaitSamples()
	d.trigger()
	written := d.awaitOpenRows(2 * daemonRate)
	testkit.Must(t, os.WriteFile(filepath.Join(disk, "unsynced"), []byte("lost"), 0o644))
	d.kill()
	content, err := os.ReadFile(image)
	testkit.Must(t, err)

	disk = mountImage(t, writeFile(t, "after", string(content)))
	if text, _ := os.ReadFile(filepath.Join(disk, "unsynced")); len(text) > 0 {
		t.Log("the kernel wrote back on its own, so this run shows no more than a kill")
	}
	d = onDisk(disk, "")
	records := d.awaitRecords(2)
	d.requireWhole(records[0])
	if diff := cmp.Diff(finished, records[1]); diff != "" || !records[0].Recovered || records[0].Samples < written-daemonRate {
		t.Errorf("%s\n%d rows had been written, and this was recovered: %+v", diff, written, records[0])
	}
	t.Logf("%d of the %d rows last seen written were recovered", records[0].Samples, written)
	svrec(t, "verify", "-c", d.config)
	if users := svrec(t, "user", "list", "-c", d.config); !strings.Contains(users, "admin") {
		t.Errorf("users: %s", users)
	}
}
