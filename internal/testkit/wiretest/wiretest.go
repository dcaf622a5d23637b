// Package wiretest lets tests read and write whole captures, and ask tshark what it makes of them.
package wiretest

import (
	"bytes"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/wire/pcap"
)

// Hex reads bytes written in hexadecimal, with any spaces.
func Hex(text string) []byte {
	data, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		panic(err)
	}
	return data
}

// Drain returns copies of a reader's frames.
func Drain(r *pcap.Reader) (all []frame.Frame, err error) {
	for {
		batch, err := r.Read()
		if errors.Is(err, io.EOF) {
			return all, nil
		}
		if err != nil {
			return all, err
		}
		for _, f := range batch {
			f.Data = bytes.Clone(f.Data)
			all = append(all, f)
		}
	}
}

// Read returns the frames of captures that must be free of defects.
func Read(t testing.TB, paths ...string) []frame.Frame {
	t.Helper()
	r, err := pcap.Open(paths...)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	all, err := Drain(r)
	if err != nil || len(r.Warnings()) > 0 {
		t.Fatal(err, r.Warnings())
	}
	return all
}

// Write makes a capture of the frames, a millisecond apart, and returns its path.
func Write(t testing.TB, frames ...[]byte) string {
	t.Helper()
	var file bytes.Buffer
	w := pcap.NewWriter(&file)
	var err error
	for i, data := range frames {
		err = errors.Join(err, w.Write(frame.Frame{Data: data, Time: 1.7e18 + int64(i)*1e6}))
	}
	path := filepath.Join(t.TempDir(), "frames.pcap")
	if err := errors.Join(err, w.Flush(), os.WriteFile(path, file.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	return path
}

// Tshark returns a line for each frame that the display filter picks, with the fields parted by spaces
// and a field's several values by commas. An absent field leaves nothing between its spaces.
func Tshark(t testing.TB, path, filter string, fields ...string) []string {
	t.Helper()
	args := []string{"-r", path, "-Y", filter, "-T", "fields", "-E", "separator=/s", "-o", "prp.enable:TRUE", "-o", "sv.decode_data_as_phsmeas:TRUE"}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	output := testkit.Tshark(t, args...)
	if len(output) == 0 {
		return nil
	}
	return strings.Split(strings.TrimSuffix(output, "\n"), "\n")
}

// Clean is a display filter for the frames of which tshark has no complaint.
const Clean = "!_ws.expert && !_ws.malformed"

// SameLines fails the test at the first line that differs. It refuses an empty comparison.
func SameLines(t testing.TB, got, want []string) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("line %d:\n got %q\nwant %q", i+1, got[i], want[i])
		}
	}
	if len(got) != len(want) || len(want) == 0 {
		t.Fatalf("got %d lines, want %d", len(got), len(want))
	}
}
