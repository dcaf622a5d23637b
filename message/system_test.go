package message

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestACommonCauseOfTheSystemIsWordedInRussian(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows words its errors itself")
	}
	_, err := os.Open(filepath.Join(t.TempDir(), "{1}"))
	m := FromError(err)
	if m.String() != err.Error() || !strings.HasSuffix(m.In(Russian), "{1}: нет такого файла или папки") {
		t.Errorf("%q gives %q and %q", err, m, m.In(Russian))
	}
}
