// Package testkit holds the assertions that tests share, and finds what they need from the machine.
// What is lacking skips the test, or fails it under CI=true.
package testkit

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// Lacking ends a test that cannot run here.
func Lacking(t testing.TB, format string, args ...any) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf(format, args...)
	}
	t.Skipf(format, args...)
}

// Tool returns the path of a program.
func Tool(t testing.TB, name string) string {
	t.Helper()
	for _, candidate := range []string{name, "/usr/sbin/" + name, "/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Lacking(t, "needs %s, which is not installed", name)
	return ""
}

// Root requires the superuser.
func Root(t testing.TB) {
	t.Helper()
	if os.Geteuid() != 0 {
		Lacking(t, "needs root")
	}
}

// Project returns a path below the top of the checkout.
func Project(parts ...string) string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(append([]string{filepath.Dir(file), "..", ".."}, parts...)...)
}

// Shared returns a path below ../shared/data, where the public test files lie.
func Shared(t testing.TB, parts ...string) string {
	t.Helper()
	path := Project(append([]string{"..", "shared", "data"}, parts...)...)
	if _, err := os.Stat(path); err != nil {
		Lacking(t, "needs the public test files: %v", err)
	}
	return path
}
