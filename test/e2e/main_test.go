// Package e2e tests the svrec binary from outside, as a user runs it.
package e2e

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
)

// svrecPath is the binary under test. SVREC names one that is already built.
var svrecPath = os.Getenv("SVREC")

func TestMain(m *testing.M) { os.Exit(buildAndRun(m)) }

func buildAndRun(m *testing.M) int {
	if svrecPath != "" {
		return m.Run()
	}
	dir, err := os.MkdirTemp("", "svrec-e2e")
	if err == nil {
		defer os.RemoveAll(dir)
		err = os.Chmod(dir, 0o755) // some tests run it as another user
	}
	if err == nil {
		svrecPath = filepath.Join(dir, "svrec")
		build := exec.Command("go", "build", "-buildvcs=false", "-o", svrecPath, "./cmd/svrec")
		build.Dir, build.Stderr = testkit.Project(), os.Stderr
		err = build.Run()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "building svrec:", err)
		return 1
	}
	return m.Run()
}

// outcome is what one run of the binary left.
type outcome struct {
	stdout, stderr string
	code           int
}

// attempt runs svrec, whatever its exit code. Standard input may be nil.
func attempt(t testing.TB, stdin []byte, args ...string) outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), svrecPath, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = bytes.NewReader(stdin), &stdout, &stderr
	var exit *exec.ExitError
	if err := cmd.Run(); err != nil && !errors.As(err, &exit) {
		t.Fatal(err)
	}
	return outcome{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// svrec runs a command that must succeed, and returns its standard output.
func svrec(t testing.TB, args ...string) string {
	t.Helper()
	result := attempt(t, nil, args...)
	if result.code != 0 {
		t.Fatalf("svrec %q exited with %d:\n%s", args, result.code, result.stderr)
	}
	return result.stdout
}

// writeFile puts text into a new temporary folder.
func writeFile(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}
