package daemon

import (
	"bytes"
	"errors"
	"os/exec"
	"testing"
)

// Outcome is what one run of svrec left.
type Outcome struct {
	Stdout, Stderr string
	Code           int
}

// Attempt runs svrec to its end, whatever its exit code. Standard input may be nil.
func Attempt(t testing.TB, stdin []byte, args ...string) Outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), Binary(t), args...)
	cmd.Stdin = bytes.NewReader(stdin)
	cmd.Stdout = &stdout
	cmd.Stderr = &stderr
	err := cmd.Run()
	var exit *exec.ExitError
	if err != nil && !errors.As(err, &exit) {
		t.Fatal(err)
	}
	return Outcome{Stdout: stdout.String(), Stderr: stderr.String(), Code: cmd.ProcessState.ExitCode()}
}

// Run runs a command of svrec that must succeed, and returns its standard output.
func Run(t testing.TB, args ...string) string {
	t.Helper()
	return succeed(t, nil, args...)
}

// AddUser adds a user who is named after the role.
func AddUser(t testing.TB, config, role, password string) {
	t.Helper()
	succeed(t, []byte(password), "user", "add", role, "--role", role, "--password-stdin", "-c", config)
}

func succeed(t testing.TB, stdin []byte, args ...string) string {
	t.Helper()
	result := Attempt(t, stdin, args...)
	if result.Code != 0 {
		t.Fatalf("svrec %q exited with %d:\n%s", args, result.Code, result.Stderr)
	}
	return result.Stdout
}
