package pcap

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/testkit"
)

func TestTheModifiedFormThatWiresharkWrites(t *testing.T) {
	var want []frame.Frame
	var plain bytes.Buffer
	w := NewWriter(&plain)
	for i := range 5 {
		want = append(want, frame.Frame{Data: bytes.Repeat([]byte{byte(i + 1)}, 60+i), Time: 1_700_000_000e9 + int64(i)*250_000})
		testkit.Must(t, w.Write(want[i]))
	}
	testkit.Must(t, w.Flush())
	from := filepath.Join(t.TempDir(), "plain.pcap")
	testkit.Must(t, os.WriteFile(from, plain.Bytes(), 0o644))
	modified, err := exec.Command(testkit.Tool(t, "editcap"), "-F", "modpcap", from, "-").Output()
	testkit.Must(t, err)
	r, err := NewReader("modified", bytes.NewReader(modified))
	testkit.Must(t, err)
	got, err := r.Read()
	if !errors.Is(err, io.EOF) {
		testkit.Must(t, err)
	}
	testkit.Expect(t, got, want)
}
