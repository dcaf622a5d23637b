package fetch

import (
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	ftpserver "goftp.io/server/v2"
	"goftp.io/server/v2/driver/file"

	"github.com/svrec/svrec/internal/pdc/pdctest"
	"github.com/svrec/svrec/internal/pdc/soap"
)

const dat = "1,0,5\r\n2,20000,6\r\n"

var eleven = time.Date(2016, 2, 2, 11, 0, 0, 0, time.UTC)

// cfg describes a record that starts at a time of day and claims a minute.
func cfg(start string) string {
	return fmt.Sprintf("PMU,1,1999\r\n1,1A,0D\r\n1,U,,,V,1,0,0,-9,9,1,1,P\r\n50\r\n1\r\n50,3000\r\n02/02/2016,%s.000000\r\n02/02/2016,%[1]s.000000\r\nASCII\r\n1\r\n", start)
}

func listing(t *testing.T, dir string) (names []string) {
	entries, err := os.ReadDir(dir)
	pdctest.Must(t, err)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

func servePMU(t *testing.T, files map[string]string) string {
	root := t.TempDir()
	for name, content := range files {
		pdctest.Must(t, os.MkdirAll(filepath.Dir(filepath.Join(root, name)), 0o700))
		pdctest.Must(t, os.WriteFile(filepath.Join(root, name), []byte(content), 0o600))
	}
	driver, err := file.NewDriver(root)
	pdctest.Must(t, err)
	server, err := ftpserver.NewServer(&ftpserver.Options{
		Driver: driver, Auth: &ftpserver.SimpleAuth{Name: "u", Password: "secret"}, Perm: ftpserver.NewSimplePerm("u", "u"), Logger: &ftpserver.DiscardLogger{},
	})
	pdctest.Must(t, err)
	port := pdctest.Listen(t)
	go func() { _ = server.Serve(port) }()
	return "ftp://" + port.Addr().String()
}

func TestFTPTakesTheRecordsOfTheSpan(t *testing.T) {
	url := servePMU(t, map[string]string{
		"pmu/before.cfg": cfg("10:59:00"), "pmu/before.dat": dat, "pmu/after.cfg": cfg("11:05:00"), "pmu/after.dat": dat,
		"pmu/Across.CFG": cfg("10:59:30"), "pmu/Across.DAT": dat, "pmu/Across.hdr": "a note",
		"pmu/02/one.cff": "--- file type: CFG ---\r\n" + cfg("11:01:00") + "--- file type: DAT ASCII ---\r\n" + dat,
		"pmu/broken.cfg": "nothing", "pmu/lone.cfg": cfg("11:02:00"), "outside.cfg": cfg("11:00:00"),
	})
	dir, span := t.TempDir(), soap.Query{From: eleven, To: eleven.Add(5 * time.Minute)}
	records, err := Into(t.Context(), dir, Remote{URL: url + "/pmu", User: "u", Password: "secret"}, span)
	if got := listing(t, dir); len(records) != 2 || !slices.Equal(got, []string{"Across.cfg", "Across.dat", "Across.hdr", "one.cff"}) {
		t.Errorf("got %q, %v", got, err)
	}
	if err == nil || !strings.Contains(err.Error(), "/pmu/broken.cfg") || !strings.Contains(err.Error(), "/pmu/lone.cfg") {
		t.Errorf("the damaged records are reported as %v", err)
	}
	if got, _ := os.ReadFile(filepath.Join(dir, "Across.dat")); string(got) != dat {
		t.Errorf("the DAT is %q", got)
	}
	for cause, remote := range map[string]Remote{
		"refuses the login": {URL: url, User: "u"}, "must start with": {URL: "file:///"}, "no login": {URL: "ftp://u:p@127.0.0.1"},
		"no COMTRADE record": {URL: url + "/pmu/02", User: "u", Password: "secret"},
	} {
		if _, err := Into(t.Context(), dir, remote, soap.Query{From: eleven, To: eleven.Add(time.Second)}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
}

func TestSOAPOverTLSKeepsFilesInTheirFolder(t *testing.T) {
	server := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		content := map[string]string{"/good": cfg("11:00:00"), "/bad": "<html>"}[r.URL.Path]
		fmt.Fprintf(w, `<Envelope><Body><GetArchiveDataResponse><GetArchiveDataResult><Config><Name>../../a:b.cfg</Name><Data>%s</Data></Config>`+
			`<Data><Data>%s</Data></Data></GetArchiveDataResult></GetArchiveDataResponse></Body></Envelope>`,
			base64.StdEncoding.EncodeToString([]byte(content)), base64.StdEncoding.EncodeToString([]byte(dat)))
	}))
	defer server.Close()
	authority := filepath.Join(t.TempDir(), "ca.pem")
	pdctest.Must(t, os.WriteFile(authority, append([]byte("\ufeff"), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})...), 0o600))
	dir, span := t.TempDir(), soap.Query{From: eleven, To: eleven.Add(time.Second)}
	for range 2 {
		_, err := Into(t.Context(), dir, Remote{URL: server.URL + "/good", CAFile: authority}, span)
		pdctest.Must(t, err)
	}
	for cause, remote := range map[string]Remote{"not COMTRADE": {URL: server.URL + "/bad", CAFile: authority}, "certificate": {URL: server.URL + "/good"}} {
		if _, err := Into(t.Context(), dir, remote, span); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
	if got := listing(t, dir); !slices.Equal(got, []string{"a_b-2.cfg", "a_b-2.dat", "a_b.cfg", "a_b.dat"}) {
		t.Errorf("got %q", got)
	}
}
