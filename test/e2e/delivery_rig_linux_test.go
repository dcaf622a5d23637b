package e2e

import (
	"bytes"
	"context"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/netns"
)

// stocked is an installation in a namespace of its own, so its ports are fixed, with one record under a Russian name.
type stocked struct {
	*installation
	record store.Record
}

const stockedName = "ПС 220 кВ Восточная, 14.03.2025 (1)"

// newStocked does not start the service. The DAT file gets that many more bytes, among them every line end.
func newStocked(t *testing.T, padding int) *stocked {
	s := &stocked{installation: newInstallation(t, netns.New(t), "")}
	made, records := t.TempDir(), filepath.Join(s.data, "records")
	svrec(t, "replay", testkit.Project("testdata", "pcap", "switchover.pcapng.gz"), "--all", "-o", made)
	testkit.Must(t, os.MkdirAll(records, 0o750))
	for name, content := range filesIn(t, made) {
		if filepath.Ext(name) == ".dat" {
			noise := make([]byte, padding)
			_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
			content = append(content, noise...)
		}
		testkit.Must(t, os.WriteFile(filepath.Join(records, stockedName+filepath.Ext(name)), content, 0o640))
	}
	return s
}

func (s *stocked) startWith(settings string) {
	testkit.Must(s.t, os.WriteFile(s.config, []byte("data_dir: data\n"+settings), 0o640))
	s.start()
	s.record = s.awaitRecords(1)[0]
}

func filesIn(t testing.TB, folder string) map[string][]byte {
	t.Helper()
	entries, err := os.ReadDir(folder)
	testkit.Must(t, err)
	files := map[string][]byte{}
	for _, entry := range entries {
		files[entry.Name()], err = os.ReadFile(filepath.Join(folder, entry.Name()))
		testkit.Must(t, err)
	}
	return files
}

// requireCopy wants the record's files, byte for byte, and no others.
func (s *stocked) requireCopy(how string, got map[string][]byte) {
	s.t.Helper()
	if want := filesIn(s.t, filepath.Join(s.data, "records")); len(want) < 2 || !cmp.Equal(got, want, cmp.Comparer(bytes.Equal)) {
		s.t.Errorf("%s: the %d files differ from the record's %d", how, len(got), len(want))
		for name, content := range got {
			s.t.Logf("%s has %d bytes, of %d", name, len(content), len(want[name]))
		}
	}
}

// try runs a Debian tool in the namespace, in a folder that is also its home.
func (s *stocked) try(folder, tool string, args ...string) (string, error) {
	cmd := s.ns.Command(testkit.Tool(s.t, tool), args...)
	cmd.Dir, cmd.Env = folder, []string{"PATH=" + os.Getenv("PATH"), "LC_ALL=C.UTF-8", "HOME=" + s.t.TempDir()}
	defer time.AfterFunc(2*time.Minute, func() { _ = cmd.Cancel() }).Stop()
	output, err := cmd.CombinedOutput()
	return string(output), err
}

func (s *stocked) run(folder, tool string, args ...string) string {
	s.t.Helper()
	output, err := s.try(folder, tool, args...)
	if err != nil {
		s.t.Fatalf("%s %q: %v\n%s", tool, args, err, output)
	}
	return output
}

func (s *stocked) dialFrom(from, address string) (conn net.Conn, err error) {
	s.ns.Do(func() error {
		conn, err = (&net.Dialer{LocalAddr: &net.TCPAddr{IP: net.ParseIP(from)}}).DialContext(context.Background(), "tcp", address)
		return nil
	})
	if err == nil {
		s.t.Cleanup(func() { conn.Close() })
		err = conn.SetDeadline(time.Now().Add(2 * time.Minute))
	}
	return conn, err
}

func (s *stocked) dial(address string) net.Conn {
	s.t.Helper()
	conn, err := s.dialFrom("127.0.0.1", address)
	testkit.Must(s.t, err)
	return conn
}

// api asks as root, through the local socket.
func (s *stocked) api(path string) string {
	return s.run(s.data, "curl", "-sS", "--unix-socket", "svrec.sock", "http://localhost"+path)
}

func requireAll(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%.3000s", part, text)
		}
	}
}
