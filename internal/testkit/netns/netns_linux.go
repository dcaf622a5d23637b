// Package netns gives a test a network namespace of its own, so that its frames reach nothing else.
package netns

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"runtime"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/internal/testkit"
)

const threadNamespace = "/proc/thread-self/ns/net"

// Namespace is a network namespace with no name. It goes when the test, and whatever it started there, has ended.
type Namespace struct {
	t      testing.TB
	handle *os.File
}

// New makes a namespace with its loopback up. It needs root and iproute2.
func New(t testing.TB) *Namespace {
	t.Helper()
	testkit.Root(t)
	n := &Namespace{t: t}
	err := visit(func() error { return unix.Unshare(unix.CLONE_NEWNET) }, func() (err error) {
		n.handle, err = os.Open(threadNamespace)
		return err
	})
	if err != nil {
		testkit.Lacking(t, "needs a network namespace: %v", err)
	}
	t.Cleanup(func() { n.handle.Close() })
	n.IP("link", "set", "dev", "lo", "up")
	return n
}

// visit runs work on this thread between enter and the return to the namespace that the thread was in.
func visit(enter, work func() error) error {
	runtime.LockOSThread()
	home, err := os.Open(threadNamespace)
	if err != nil {
		runtime.UnlockOSThread()
		return err
	}
	defer home.Close()
	defer func() {
		// A thread that cannot return stays locked, and so ends with its goroutine.
		if unix.Setns(int(home.Fd()), unix.CLONE_NEWNET) == nil {
			runtime.UnlockOSThread()
		}
	}()
	if err := enter(); err != nil {
		return err
	}
	return work()
}

// Do runs work inside the namespace and fails the test on its error. Sockets opened there stay there.
// Goroutines that work starts run outside.
func (n *Namespace) Do(work func() error) {
	n.t.Helper()
	if err := visit(func() error { return unix.Setns(int(n.handle.Fd()), unix.CLONE_NEWNET) }, work); err != nil {
		n.t.Fatal(err)
	}
}

// Command prepares a program to run inside the namespace. It is killed when the test ends.
func (n *Namespace) Command(path string, args ...string) *exec.Cmd {
	n.t.Helper()
	enter := fmt.Sprintf("--net=/proc/%d/fd/%d", os.Getpid(), n.handle.Fd())
	return exec.CommandContext(n.t.Context(), testkit.Tool(n.t, "nsenter"), append([]string{enter, "--", path}, args...)...)
}

// IP runs iproute2's ip and returns what it printed.
func (n *Namespace) IP(args ...string) string {
	n.t.Helper()
	output, err := n.Command(testkit.Tool(n.t, "ip"), args...).CombinedOutput()
	if err != nil {
		n.t.Fatalf("ip %v: %v: %s", args, err, output)
	}
	return string(output)
}

// Veth makes a pair of linked interfaces and waits until both carry frames.
func (n *Namespace) Veth(a, b string) {
	n.t.Helper()
	n.IP("link", "add", "name", a, "type", "veth", "peer", "name", b)
	for _, name := range []string{a, b} {
		n.IP("link", "set", "dev", name, "up")
	}
	n.AwaitUp(a, b)
}

// AwaitUp waits until the interfaces carry frames, which the kernel may put off for a second after they are set up.
func (n *Namespace) AwaitUp(names ...string) {
	n.t.Helper()
	n.Do(func() error {
		for deadline := time.Now().Add(time.Minute); len(names) > 0; {
			card, err := net.InterfaceByName(names[0])
			switch {
			case err != nil:
				return err
			case card.Flags&net.FlagRunning != 0:
				names = names[1:]
			case time.Now().After(deadline):
				return fmt.Errorf("%s did not come up", names[0])
			default:
				time.Sleep(5 * time.Millisecond)
			}
		}
		return nil
	})
}

// Dial connects from inside the namespace.
func (n *Namespace) Dial(network, address string) (conn net.Conn, err error) {
	n.t.Helper()
	n.Do(func() error {
		conn, err = net.DialTimeout(network, address, testkit.Patience)
		return nil
	})
	return conn, err
}

// Connect makes a TCP connection from inside the namespace, and waits for a server that does not listen yet.
func (n *Namespace) Connect(address string) (conn net.Conn) {
	n.t.Helper()
	testkit.Eventually(n.t, address+" listens", func() bool {
		var err error
		conn, err = n.Dial("tcp", address)
		return err == nil
	})
	return conn
}
