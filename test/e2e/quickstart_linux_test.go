package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
	"github.com/svrec/svrec/internal/testkit/netns"
)

var codeBlock = regexp.MustCompile("(?s)```(\\w+)\n(.*?)```")

// reader follows a page of the manual as root, on a machine of its own.
type reader struct {
	ns        *netns.Namespace
	dir, path string
}

func newReader(t *testing.T) reader {
	tools := t.TempDir()
	testkit.Must(t, os.Symlink(daemon.Binary(t), filepath.Join(tools, "svrec")))
	// The priority keeps a busy machine from starving the simulator or the recorder.
	testkit.Must(t, os.WriteFile(filepath.Join(tools, "sudo"), []byte("#!/bin/sh\nexec nice -n -20 \"$@\"\n"), 0o755))
	return reader{netns.New(t), t.TempDir(), tools + ":" + os.Getenv("PATH")}
}

func (r reader) shell(t *testing.T, commands string) *exec.Cmd {
	cmd := r.ns.Command(testkit.Tool(t, "bash"), "-euo", "pipefail", "-c", commands)
	cmd.Dir = r.dir
	cmd.Env = append(os.Environ(), "PATH="+r.path)
	return cmd
}

func TestTheQuickStartWorksAsWritten(t *testing.T) {
	distance := regexp.MustCompile(`4[12][.,]\d+ (km|км)`)
	for _, page := range []string{"quick-start.md", "quick-start.ru.md"} {
		t.Run(page, func(t *testing.T) {
			text, err := os.ReadFile(testkit.Project("docs", "guides", page))
			testkit.Must(t, err)
			r := newReader(t)
			var said []byte
			for _, block := range codeBlock.FindAllStringSubmatch(string(text), -1) {
				switch language, code := block[1], block[2]; {
				case language == "yaml":
					testkit.Must(t, os.WriteFile(filepath.Join(r.dir, "svrec.yaml"), []byte(code), 0o644))
				case strings.Contains(code, "svrec run"):
					daemon.Launch(t, r.shell(t, strings.Replace(code, "sudo svrec run", "exec sudo svrec run", 1))).AwaitReady()
				case strings.Contains(code, "archive/"):
					testkit.Eventually(t, "the record is pushed", func() bool {
						said, err = r.shell(t, code).CombinedOutput()
						return err == nil && len(distance.FindAll(said, -1)) >= 3
					})
				default:
					if out, err := r.shell(t, code).CombinedOutput(); err != nil {
						t.Fatalf("%s: %v\n%s", code, err, out)
					}
				}
			}
			if len(said) == 0 {
				t.Error("the page never reads the record")
			}
		})
	}
}
