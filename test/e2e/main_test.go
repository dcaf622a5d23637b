// Package e2e tests the svrec binary from outside, as a user runs it.
package e2e

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
)

func TestMain(m *testing.M) { daemon.Main(m) }

// svrec runs a command that must succeed, and returns its standard output.
var svrec = daemon.Run

// writeFile puts text into a new temporary folder.
func writeFile(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	testkit.Must(t, os.WriteFile(path, []byte(text), 0o644))
	return path
}
