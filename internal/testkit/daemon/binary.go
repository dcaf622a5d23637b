// Package daemon builds svrec and runs it, for the tests and benchmarks that see it from outside.
package daemon

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
)

// binaries is the folder of what is built. It lasts as long as Main.
var binaries string

// Main is the TestMain of a package that uses Binary or Baseline.
func Main(m *testing.M) {
	err := os.Setenv("LC_ALL", "C.UTF-8") // the tests read English, whatever the developer's locale
	if err == nil {
		binaries, err = os.MkdirTemp("", "svrec-test")
	}
	if err == nil {
		defer os.RemoveAll(binaries)
		err = os.Chmod(binaries, 0o755) // some tests run svrec as another user
	}
	if err != nil {
		panic(err)
	}
	m.Run()
}

// Binary returns the path of this tree's svrec, which it builds once. SVREC names one that is already built.
func Binary(t testing.TB) string {
	t.Helper()
	return givenOrBuilt(t, "SVREC", buildTree)
}

// Baseline returns the path of an svrec to compare with: the one that SVREC_BASELINE names,
// or else the last release's, which it builds once from git history.
func Baseline(t testing.TB) string {
	t.Helper()
	return givenOrBuilt(t, "SVREC_BASELINE", buildRelease)
}

func givenOrBuilt(t testing.TB, variable string, build func() (string, error)) string {
	t.Helper()
	if path := os.Getenv(variable); path != "" {
		return path
	}
	if binaries == "" {
		t.Fatal("the package's TestMain must call daemon.Main")
	}
	path, err := build()
	if err != nil {
		t.Fatalf("building svrec, since %s names none: %v", variable, err)
	}
	return path
}

var buildTree = sync.OnceValues(func() (string, error) {
	return compile(testkit.Project(), "svrec")
})

var buildRelease = sync.OnceValues(func() (string, error) {
	source := filepath.Join(binaries, "release")
	if err := runTool(exec.Command(testkit.Project(".ci", "release-source"), source)); err != nil {
		return "", err
	}
	return compile(source, "svrec-release")
})

func compile(source, name string) (string, error) {
	path := filepath.Join(binaries, name)
	build := exec.Command("go", "build", "-buildvcs=false", "-o", path, "./cmd/svrec")
	build.Dir = source
	return path, runTool(build)
}

func runTool(cmd *exec.Cmd) error {
	output, err := cmd.CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w\n%s", err, output)
	}
	return nil
}
