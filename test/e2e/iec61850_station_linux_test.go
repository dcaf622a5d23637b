package e2e

import (
	"context"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/mmstest"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/netns"
)

// substation is a network namespace in which simulators send on "units" and recorders capture on "bus".
type substation struct {
	*netns.Namespace
	t *testing.T
}

func newSubstation(t *testing.T) substation {
	s := substation{netns.New(t), t}
	s.Veth("units", "bus")
	return s
}

// launch runs svrec until the test ends, and shows its log if that fails.
func (s substation) launch(args ...string) *exec.Cmd {
	log, err := os.Create(filepath.Join(s.t.TempDir(), "log"))
	if err != nil {
		s.t.Fatal(err)
	}
	// A simulator that is held up for seconds looks like a gap in the streams.
	niceness := map[bool]string{true: "-20", false: "0"}[args[0] == "simulate"]
	cmd := s.Command(testkit.Tool(s.t, "nice"), append([]string{"-n", niceness, svrecPath}, args...)...)
	cmd.Stderr = log
	if err := cmd.Start(); err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() {
		_, _ = cmd.Process.Kill(), cmd.Wait()
		log.Close()
		if text, _ := os.ReadFile(log.Name()); s.t.Failed() {
			s.t.Logf("svrec %s:\n%s", args[0], text)
		}
	})
	return cmd
}

func (s substation) simulate(scenario string) {
	s.launch("simulate", writeFile(s.t, "scenario.yaml", scenario), "-i", "units", "--no-simulate-bit")
}

func (s substation) await(what string, done func() bool) {
	s.t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (s substation) connect(address string) (conn net.Conn) {
	s.t.Helper()
	s.await(address, func() bool {
		s.Do(func() error {
			conn, _ = net.Dial("tcp", address)
			return nil
		})
		return conn != nil
	})
	return conn
}

func (s substation) associate(address string, o mmstest.Options) *mmstest.Client {
	s.t.Helper()
	c, err := mmstest.Associate(s.t, s.connect(address), o)
	if err != nil {
		s.t.Fatal(err)
	}
	return c
}

func (s substation) awaitValue(c *mmstest.Client, item string, want data.Value) {
	s.t.Helper()
	s.await(item, func() bool { return c.Read(item) == want })
}

// get asks the HTTP server on its default port, as the user "admin" where there is one.
func (s substation) get(path string) string {
	s.t.Helper()
	conn := s.connect("127.0.0.1:8618")
	defer conn.Close()
	client := http.Client{Transport: &http.Transport{DialContext: func(context.Context, string, string) (net.Conn, error) { return conn, nil }}}
	response, err := client.Get("http://admin:" + iedPassword + "@127.0.0.1:8618" + path)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return string(body)
}

// metric sums a metric over its labels.
func (s substation) metric(name string) (sum float64) {
	s.t.Helper()
	found := false
	for line := range strings.Lines(s.get("/metrics")) {
		if strings.HasPrefix(line, name+" ") || strings.HasPrefix(line, name+"{") {
			value, _ := strconv.ParseFloat(strings.TrimSpace(line[strings.LastIndexByte(line, ' '):]), 64)
			sum, found = sum+value, true
		}
	}
	if !found {
		s.t.Fatalf("there is no metric %s", name)
	}
	return sum
}

const iedPassword = "a-long-Password-1"

// ied is a recorder in a substation.
type ied struct {
	t      *testing.T
	config string
	cmd    *exec.Cmd
}

// startIED runs a recorder, with a user named after each role given.
func (s substation) startIED(configuration string, roles ...string) ied {
	d := ied{t: s.t, config: writeFile(s.t, "svrec.yaml", "data_dir: data\n"+configuration)}
	for _, role := range roles {
		if result := attempt(s.t, []byte(iedPassword), "user", "add", role, "--role", role, "--password-stdin", "-c", d.config); result.code != 0 {
			s.t.Fatal(result.stderr)
		}
	}
	d.cmd = s.launch("run", "-c", d.config)
	return d
}

func (d ied) signal(signal syscall.Signal) {
	if err := d.cmd.Process.Signal(signal); err != nil {
		d.t.Fatal(err)
	}
}

// firstFile returns the path of the oldest record's file.
func (d ied) firstFile(extension string) string {
	d.t.Helper()
	paths, _ := filepath.Glob(filepath.Join(filepath.Dir(d.config), "data", "records", "*"+extension))
	if len(paths) == 0 {
		d.t.Fatalf("there is no %s file", extension)
	}
	return paths[0]
}

// awaitRecordMade returns the next report in which RcdMade has risen.
func awaitRecordMade(c *mmstest.Client) mmstest.Report {
	for {
		r := c.Report()
		if made, ok := r.Values["RDRE1$ST$RcdMade"].(data.Struct); ok && made[0] == data.Bool(true) {
			return r
		}
	}
}
