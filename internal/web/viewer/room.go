package viewer

import (
	"errors"
	"os"
	"sync"
)

// roomStep is how many bytes of an upload are granted at a time.
const roomStep = 256 << 10

var errNoRoom = errors.New("the recorder's disk has no room for these files beside its records; open them on your own computer with svrec view")

// GiveWay drops uploads and merged records while the disk is short of any bytes: first those still arriving,
// then the least recently used.
func (v *Viewer) GiveWay(short func() int64) {
	for file := range v.arriving.Range {
		if short() > 0 {
			file.(*arrivingFile).drop()
		}
	}
	v.evictWhile(func() bool { return short() > 0 })
}

// evictWhile reports whether the shortage ended.
func (v *Viewer) evictWhile(short func() bool) bool {
	for short() {
		evicted := v.disk.evictOldest()
		if !evicted {
			return false
		}
	}
	return true
}

// arrivingFile is one of an upload's files. It takes only the room that the records can spare.
type arrivingFile struct {
	viewer *Viewer
	folder folder

	mu      sync.Mutex
	file    *os.File
	granted int64
	dropped bool
}

func (v *Viewer) createArriving(dir, name string) (*arrivingFile, error) {
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, os.ErrNotExist) { // its folder was dropped
		return nil, errNoRoom
	} else if err != nil {
		return nil, err
	}
	f := &arrivingFile{viewer: v, folder: folder(dir), file: file}
	v.arriving.Store(f, nil)
	return f, nil
}

func (f *arrivingFile) Write(data []byte) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.dropped {
		return 0, errNoRoom
	}
	size := int64(len(data))
	if room := f.viewer.options.Room; room != nil && f.granted < size {
		f.granted = max(size, roomStep)
		fits := f.viewer.evictWhile(func() bool { return room() < f.granted })
		if !fits {
			return 0, errNoRoom
		}
	}
	f.granted -= size
	return f.file.Write(data)
}

// drop frees the whole upload's room at once, however long its sender stalls.
func (f *arrivingFile) drop() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.dropped = true
	_ = f.file.Truncate(0) // an open file would keep its room
	f.folder.remove()
}

// arrived takes a whole upload's files off the list, and fails if they were dropped.
// They stay on it that long because the sender may stall between two files, or in one that is passed over.
func (v *Viewer) arrived(files []*arrivingFile) (err error) {
	for _, f := range files {
		v.arriving.Delete(f)
		f.mu.Lock()
		if f.dropped {
			err = errNoRoom
		}
		f.mu.Unlock()
	}
	return err
}

func (f *arrivingFile) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	err := f.file.Close()
	if f.dropped {
		return errNoRoom
	}
	return err
}
