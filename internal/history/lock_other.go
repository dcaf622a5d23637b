//go:build !linux

package history

import (
	"io"
	"os"
)

// lockFolder locks nothing: only a replay writes a history here, into a folder that its user names.
func lockFolder(dir string) (io.Closer, error) { return os.Open(dir) }
