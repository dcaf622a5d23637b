package e2e

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
	"github.com/svrec/svrec/internal/testkit/netns"
)

// The unit restarts after anything but exit code 2.
func TestACrashIsNotTakenForABadConfiguration(t *testing.T) {
	t.Parallel()
	ns := netns.New(t)
	ns.Veth("bus", "unit")
	settings := writeFile(t, "svrec.yaml", daemonSettings)
	for signal, cause := range map[syscall.Signal]string{syscall.SIGSEGV: "SIGSEGV", syscall.SIGABRT: "when capture stalls ("} {
		cmd := daemon.Service(t, ns, settings, testkit.Tool(t, "prlimit"), "--core=0")
		log, err := os.Create(filepath.Join(t.TempDir(), "log"))
		testkit.Must(t, err)
		cmd.Stderr = log
		testkit.Must(t, errors.Join(cmd.Start(), log.Close()))
		testkit.Eventually(t, "it was ready", func() bool {
			said, _ := os.ReadFile(log.Name())
			return strings.Contains(string(said), "msg=ready")
		})
		testkit.Must(t, cmd.Process.Signal(signal))
		exit, _ := errors.AsType[*exec.ExitError](cmd.Wait())
		if exit == nil || !exit.Sys().(syscall.WaitStatus).Signaled() {
			t.Errorf("after %v it ended with %v", signal, cmd.ProcessState)
		}
		next := daemon.Start(t, ns, settings)
		next.Stop()
		requireAll(t, next.Log(), "msg=crashed", cause)
	}
}
