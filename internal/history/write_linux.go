package history

import (
	"os"

	"golang.org/x/sys/unix"
)

const (
	// directBlock is a multiple of any disk's sector. Go places a buffer of directChunk on such a boundary.
	directBlock = 4096
	directChunk = 1 << 20
)

// bulkWriter writes the whole blocks of a large stretch past the page cache. Most samples are never read again,
// and filling the cache with them costs as much CPU as coding them.
type bulkWriter struct{ chunk []byte }

func (w *bulkWriter) writeAt(file *os.File, data []byte, offset int64) error {
	done := 0
	if len(data) >= directChunk {
		done = int(-offset & (directBlock - 1))
		if _, err := file.WriteAt(data[:done], offset); err != nil {
			return err
		}
		count, err := w.writeDirectly(file, data[done:], offset+int64(done))
		if err != nil {
			return err
		}
		done += count
	}
	_, err := file.WriteAt(data[done:], offset+int64(done))
	return err
}

// writeDirectly writes as many whole blocks as the file system takes that way. A true failure comes again with the rest.
func (w *bulkWriter) writeDirectly(file *os.File, data []byte, offset int64) (done int, err error) {
	if _, refusal := unix.FcntlInt(file.Fd(), unix.F_SETFL, unix.O_DIRECT); refusal == nil {
		done = w.writeChunks(file, data[:len(data)/directBlock*directBlock], offset)
		_, err = unix.FcntlInt(file.Fd(), unix.F_SETFL, 0)
	}
	return done, err
}

func (w *bulkWriter) writeChunks(file *os.File, data []byte, offset int64) (done int) {
	if w.chunk == nil {
		w.chunk = make([]byte, directChunk)
	}
	for done < len(data) {
		size := copy(w.chunk, data[done:])
		if _, err := file.WriteAt(w.chunk[:size], offset+int64(done)); err != nil {
			break
		}
		done += size
	}
	return done
}
