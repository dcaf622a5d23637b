package testkit

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// Tshark runs tshark, with times in UTC and no look-up of names, and returns what it prints.
func Tshark(t testing.TB, args ...string) string {
	t.Helper()
	var complaints strings.Builder
	command := exec.CommandContext(t.Context(), Tool(t, "tshark"), append([]string{"-n"}, args...)...)
	command.Env = append(os.Environ(), "TZ=UTC")
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil {
		t.Fatalf("tshark: %v: %s", err, &complaints)
	}
	return string(output)
}
