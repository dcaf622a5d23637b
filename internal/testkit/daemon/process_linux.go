package daemon

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/netns"
)

// shownLog is how many bytes from the end of its log a failed test shows of each process.
const shownLog = 32 << 10

// Process is a program in the background: svrec, or a tool beside it. Its standard error is its log.
type Process struct {
	t     testing.TB
	cmd   *exec.Cmd
	log   string
	ended chan struct{}
	exit  error // set before ended is closed
}

// Start starts `svrec run` in a namespace, through a wrapper such as setpriv if one is given, and waits until it is ready.
func Start(t testing.TB, ns *netns.Namespace, config string, wrapper ...string) *Process {
	t.Helper()
	p := Launch(t, Service(t, ns, config, wrapper...))
	p.AwaitReady()
	return p
}

// Service prepares the command that Start starts.
func Service(t testing.TB, ns *netns.Namespace, config string, wrapper ...string) *exec.Cmd {
	t.Helper()
	words := slices.Concat(wrapper, []string{Binary(t), "run", "-c", config})
	return ns.Command(words[0], words[1:]...)
}

// Simulate starts `svrec simulate` in a namespace, ahead of other work: a simulator that is held up looks like a gap in the streams.
func Simulate(t testing.TB, ns *netns.Namespace, args ...string) *Process {
	t.Helper()
	words := slices.Concat([]string{"-n", "-20", Binary(t), "simulate"}, args)
	return Launch(t, ns.Command(testkit.Tool(t, "nice"), words...))
}

// Launch starts a command and does not wait. The end of the test kills it, and shows its log if the test has failed.
func Launch(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	p := &Process{t: t, cmd: cmd, log: filepath.Join(t.TempDir(), "log"), ended: make(chan struct{})}
	log, err := os.Create(p.log)
	testkit.Must(t, err)
	defer log.Close()
	cmd.Stderr = log
	testkit.Must(t, cmd.Start())
	go func() {
		p.exit = cmd.Wait()
		close(p.ended)
	}()
	t.Cleanup(func() {
		p.Kill()
		if t.Failed() {
			text := p.Log()
			t.Logf("%s:\n%s", cmd, text[max(0, len(text)-shownLog):])
		}
	})
	return p
}

// PID is the process's number.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Log returns all that the process has written to standard error.
func (p *Process) Log() string {
	p.t.Helper()
	text, err := os.ReadFile(p.log)
	testkit.Must(p.t, err)
	return string(text)
}

// AwaitReady waits until `svrec run` captures and serves.
func (p *Process) AwaitReady() {
	p.t.Helper()
	p.AwaitLog(" msg=ready", 1)
}

// AwaitLog waits until the log holds a text so many times. It ends the test if the process ends first.
func (p *Process) AwaitLog(text string, times int) {
	p.t.Helper()
	testkit.Eventually(p.t, "the log says "+text, func() bool {
		p.t.Helper()
		ended := p.hasEnded() // before the log is read, so that its last words count
		found := strings.Count(p.Log(), text) >= times
		if ended && !found {
			p.t.Fatalf("the process ended (%v) before its log said %q", p.cmd.ProcessState, text)
		}
		return found
	})
}

func (p *Process) hasEnded() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// Signal sends a signal to a process that must still be running.
func (p *Process) Signal(signal syscall.Signal) {
	p.t.Helper()
	testkit.Must(p.t, p.cmd.Process.Signal(signal))
}

// Stop ends the process as systemd does, and requires that it exits with 0.
func (p *Process) Stop() {
	p.t.Helper()
	p.Signal(syscall.SIGTERM)
	<-p.ended
	testkit.Must(p.t, p.exit)
}

// Kill ends the process at once, if it still runs, and waits until it has gone.
func (p *Process) Kill() {
	_ = p.cmd.Process.Kill()
	<-p.ended
}
