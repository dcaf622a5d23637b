package history

import (
	"io"

	"github.com/svrec/svrec/internal/storage/datadir"
)

// lockFolder keeps a second writer out.
func lockFolder(dir string) (io.Closer, error) { return datadir.Dir(dir).Lock() }
