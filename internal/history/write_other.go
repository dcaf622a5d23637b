//go:build !linux

package history

import "os"

type bulkWriter struct{}

func (*bulkWriter) writeAt(file *os.File, data []byte, offset int64) error {
	_, err := file.WriteAt(data, offset)
	return err
}
