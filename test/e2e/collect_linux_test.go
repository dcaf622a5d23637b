package e2e

import (
	"archive/zip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/incident/incidenttest"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/netns"
)

// putRecord writes a record of its own station and hour, without the profile that no device would have.
func putRecord(t *testing.T, folder, station string, hour int) string {
	near, _ := incidenttest.Tripped("A0", 40, 0.07).Run()
	testkit.Must(t, os.MkdirAll(folder, 0o755))
	path := incidenttest.Record{Station: station, Waves: near, Shift: time.Duration(hour) * time.Hour}.Write(t, folder)
	testkit.Must(t, os.Remove(strings.TrimSuffix(path, "cfg")+"device"))
	return path
}

func TestACentreCollectsFromEachKindOfDevice(t *testing.T) {
	t.Parallel()
	ns := netns.New(t)
	centre := &stocked{installation: newInstallation(t, ns, "")}
	ftp, sftp := centre.vsftpd(false), centre.sshd()
	putRecord(t, ftp.folder, "By FTP", 1)
	putRecord(t, sftp.folder, "By SFTP", 2)
	defer ftp.up()()
	defer sftp.up()()

	recorder := newInstallation(t, ns, "data_dir: data\nhttp: {listen: '127.0.0.1:8700'}\nmms: {listen: '127.0.0.1:102'}\n")
	putRecord(t, filepath.Join(recorder.data, "records"), "By MMS and the API", 3)
	recorder.addUser("viewer")
	recorder.start()

	loose, dropped, rubbish := t.TempDir(), t.TempDir(), t.TempDir()
	putRecord(t, loose, "Zipped", 8)
	file, err := os.Create(filepath.Join(dropped, "fault.zip"))
	testkit.Must(t, err)
	archive := zip.NewWriter(file)
	testkit.Must(t, archive.AddFS(os.DirFS(loose)))
	testkit.Must(t, archive.Close())
	testkit.Must(t, file.Close())
	testkit.Must(t, os.WriteFile(filepath.Join(rubbish, "x.cfg"), []byte("no record"), 0o644))

	settings := "data_dir: data\ncollect:\n"
	for name, where := range map[string]string{
		"ftp": ftp.settings, "sftp": sftp.settings, "mms": "mms: 127.0.0.1", "down": "mms: '127.0.0.1:1'",
		"api":     "svrec: {url: 'http://127.0.0.1:8700', user: viewer, password: {file: password}}",
		"dropped": "folder: " + dropped + ", timezone: '+03:00', station: Renamed, equipment: [{name: Line 9, voltage: [1, 2, 3], current: [4, 5, 6], line: {length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25]}}]",
		"rubbish": "folder: " + rubbish,
	} {
		settings += fmt.Sprintf("  - {name: %s, every: 300ms, settle: 100ms, %s}\n", name, where)
	}
	centre.put("svrec.yaml", settings)
	centre.start()
	testkit.Eventually(t, "every device was dealt with", func() bool {
		metrics := centre.api("/metrics")
		return strings.Count(metrics, "svrec_collect_up{") == 7 && strings.Contains(metrics, "svrec_incidents_total 4\n") &&
			strings.Contains(metrics, `svrec_collect_up{device="mms"} 1`) && strings.Contains(metrics, `svrec_collect_up{device="api"} 1`) &&
			strings.Contains(centre.api("/api/v1/status"), "collect/rubbish") && strings.Contains(centre.api("/api/v1/status"), "collect/down")
	})
	// The record that came by both MMS and the API is stored once, and no device has lost its files.
	testkit.Expect(t, []int{len(centre.awaitRecords(4)), len(filesIn(t, ftp.folder)), len(filesIn(t, sftp.folder))}, []int{4, 2, 2})
	requireAll(t, svrec(t, "incidents", "-c", centre.config), "2025-03-14 14:30:00.", "Line 9: A0 fault at ", "km from Renamed")
}
