package comtrade

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const (
	tinyCFG = "North,7,1999\n1,1A,0D\n1,IA,A,,A,1,0,0,-99,99,1,1,P\n50\n1\n1000,2\n05/03/2021,10:20:30.5\n05/03/2021,10:20:30.5\nASCII\n1\n"
	tinyDAT = "1,0,5\n2,1000,7\n"
	tinyCFF = "--- file type: CFG ---\n" + tinyCFG + "--- file type: HDR ---\nnote\n--- file type: DAT ASCII ---\n" + tinyDAT
)

func zipped(t *testing.T, name string, files map[string]string) string {
	t.Helper()
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	for name, text := range files {
		member, _ := archive.Create(name)
		_, _ = io.WriteString(member, text)
	}
	path := filepath.Join(t.TempDir(), name)
	if err := errors.Join(archive.Close(), os.WriteFile(path, content.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantTiny(t *testing.T, r *Reader, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	row := r.NewRow()
	err = errors.Join(r.Read(row), r.Read(row))
	if err != nil || row.Raw[0] != 7 || r.Station != "North" || strings.TrimSpace(r.Header) != "note" {
		t.Errorf("got %v, %v, %q, %q", err, row.Raw, r.Station, r.Header)
	}
}

func TestZipsOpenUnderAnyExtension(t *testing.T) {
	r, err := Open(zipped(t, "a.ZIC", map[string]string{`x\a.CFG`: tinyCFG, "x/A.dat": tinyDAT, "x/a.hdr": "note", "__MACOSX/._a.cfg": "?"}), Options{})
	wantTiny(t, r, err)

	several := zipped(t, "b.zip", map[string]string{"one.cff": tinyCFF, "../in/two.cff": tinyCFF})
	paths, err := Records(several)
	if err != nil || len(paths) != 2 {
		t.Fatalf("got %q, %v", paths, err)
	}
	for _, path := range paths {
		r, err := Open(path, Options{})
		wantTiny(t, r, err)
		if info, err := Stat(path); err != nil || info.Name() != "b.zip" {
			t.Errorf("%s: %v", path, err)
		}
	}
	for path, want := range map[string]string{
		several:                         "holds 2 records",
		filepath.Join(several, "x.cfg"): "no record",
		zipped(t, "c.zip", nil):         "no .cfg or .cff",
		zipped(t, "d.zip", map[string]string{"a.cfg": tinyCFG}): "no .dat file",
	} {
		if _, err := Open(path, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCFFWithCarriageReturnsAlone(t *testing.T) {
	r, err := NewCFFReader(strings.NewReader(strings.ReplaceAll(tinyCFF, "\n", "\r")), Options{})
	wantTiny(t, r, err)
}

func TestSecondsWithoutAPoint(t *testing.T) {
	for written, want := range map[string]string{"30123456.000": "30.123456", "5123456.000": "05.123456", "123456": "00.123456", "30123": "30.123000"} {
		r, err := NewReader([]byte(strings.ReplaceAll(tinyCFG, "30.5", written)), strings.NewReader(tinyDAT), Options{})
		if err != nil || r.Start.Format("15:04:05.000000") != "10:20:"+want || len(r.Warnings()) == 0 {
			t.Errorf("%s: %v, %v", written, r.Start, err)
		}
	}
}
