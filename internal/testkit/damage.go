package testkit

import (
	"bytes"
	"os"
	"os/exec"
	"strconv"
	"testing"
)

const sqlitePage = 4096

// DamagePage fills each page of an SQLite file that holds a text with rubbish, and requires that there is one.
// Another process does it: closing the file in this one would drop SQLite's locks.
func DamagePage(t testing.TB, path, text string) {
	t.Helper()
	content, err := exec.Command("cat", path).Output()
	Must(t, err)
	found := false
	for page := range len(content) / sqlitePage {
		if !bytes.Contains(content[page*sqlitePage:][:sqlitePage], []byte(text)) {
			continue
		}
		found = true
		write := exec.Command("dd", "of="+path, "conv=notrunc", "status=none", "bs="+strconv.Itoa(sqlitePage), "seek="+strconv.Itoa(page))
		write.Stdin = bytes.NewReader(bytes.Repeat([]byte{0xA5}, sqlitePage))
		write.Stderr = os.Stderr
		Must(t, write.Run())
	}
	if !found {
		t.Fatalf("no page of %s holds %q", path, text)
	}
}
