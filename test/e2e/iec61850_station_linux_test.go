package e2e

import (
	"path/filepath"
	"testing"

	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/mmstest"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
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

func (s substation) simulate(scenario string) {
	daemon.Simulate(s.t, s.Namespace, writeFile(s.t, "scenario.yaml", scenario), "-i", "units", "--no-simulate-bit")
}

func (s substation) associate(address string, o mmstest.Options) *mmstest.Client {
	s.t.Helper()
	c, err := mmstest.Associate(s.t, s.Connect(address), o)
	if err != nil {
		s.t.Fatal(err)
	}
	return c
}

func (s substation) awaitValue(c *mmstest.Client, item string, want data.Value) {
	s.t.Helper()
	testkit.Eventually(s.t, item, func() bool { return c.Read(item) == want })
}

// web asks as the user "admin" where there is one.
func (s substation) web() daemon.Web {
	return daemon.Web{Namespace: s.Namespace, User: "admin", Password: iedPassword}
}

func (s substation) get(path string) string {
	s.t.Helper()
	return s.web().Get(s.t, path)
}

// metric sums a metric over its labels.
func (s substation) metric(name string) float64 {
	s.t.Helper()
	return s.web().Metrics(s.t).Sum(s.t, name)
}

const iedPassword = "a-long-Password-1"

// ied is a recorder in a substation.
type ied struct {
	*daemon.Process
	t      *testing.T
	config string
}

// startIED runs a recorder, with a user named after each role given.
func (s substation) startIED(configuration string, roles ...string) ied {
	d := ied{t: s.t, config: writeFile(s.t, "svrec.yaml", "data_dir: data\n"+configuration)}
	for _, role := range roles {
		daemon.AddUser(s.t, d.config, role, iedPassword)
	}
	d.Process = daemon.Start(s.t, s.Namespace, d.config)
	return d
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
