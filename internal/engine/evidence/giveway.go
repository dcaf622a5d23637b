package evidence

import (
	"os"
	"path/filepath"
)

// GiveWay deletes a folder's finished files, oldest first, while the disk is short of any bytes. It returns how many.
func GiveWay(dir string, short func() int64) (deleted int) {
	entries, _ := os.ReadDir(dir) // a folder that cannot be read frees nothing
	for _, entry := range entries {
		if !ownName.MatchString(entry.Name()) || !entry.Type().IsRegular() {
			continue
		}
		if short() <= 0 {
			break
		}
		if err := os.Remove(filepath.Join(dir, entry.Name())); err == nil {
			deleted++
		}
	}
	return deleted
}
