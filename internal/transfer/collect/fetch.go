package collect

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"compress/flate"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/transfer/collect/source"
	"github.com/svrec/svrec/message"
)

// maxZipped is how many records a zip may hold.
const maxZipped = 1000

var (
	// errUnfinished marks files that the device may still be writing.
	errUnfinished = errors.New("unfinished")
	// errRubbish marks files that will never be a record as they are.
	errRubbish = errors.New("rubbish")
)

type openFunc func(source.File) (io.ReadCloser, error)

// fetch stores the records of a bundle. With asItIs, one whose DAT ends early is stored too.
func (d *device) fetch(ctx context.Context, conn source.Conn, b bundle, asItIs bool) error {
	if b.isFinal() {
		if known, err := d.collector.has(b); known || err != nil {
			return err
		}
	}
	if b.isZip() {
		return d.withCopy(b, conn.Open, func(local bundle) error { return d.unzip(ctx, local[0].Path, asItIs) })
	}
	return d.withCopy(b, conn.Open, func(local bundle) error { return d.keep(ctx, local, asItIs) })
}

// withCopy lends use a copy of a bundle, in a folder of its own and with checksums.
func (d *device) withCopy(b bundle, open openFunc, use func(local bundle) error) error {
	room := int64(d.MaxRecordSize)
	if b.size() > room {
		return d.tooLarge()
	}
	if err := d.collector.o.Store.RoomToCollect(b.size()); err != nil {
		return err
	}
	folder, err := os.MkdirTemp(d.collector.o.Scratch, "")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	var local bundle
	for _, file := range b {
		copied, err := copyFile(file, open, filepath.Join(folder, b.name()+extension(file.Path)), room+1)
		room -= copied.Size
		switch {
		case err != nil:
			return err
		case room < 0:
			return d.tooLarge()
		case file.SHA256 != "" && copied.SHA256 != file.SHA256:
			return message.New("collect_checksum", file.Name()).Err()
		case copied.Size < file.Size:
			return message.New("collect_cut_short", file.Name(), copied.Size, file.Size).Err()
		}
		local = append(local, copied)
	}
	return use(local)
}

func (d *device) tooLarge() error {
	return message.New("collect_too_large", humanize.Bytes(uint64(d.MaxRecordSize))).Wrap(errRubbish)
}

func copyFile(file source.File, open openFunc, to string, limit int64) (source.File, error) {
	out, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o640)
	if err != nil {
		return source.File{}, err
	}
	defer out.Close()
	content, err := open(file)
	if err != nil {
		return source.File{}, err
	}
	// A large buffer lets SFTP keep several reads under way.
	buffered := bufio.NewReaderSize(io.LimitReader(content, limit), int(min(max(file.Size, 4<<10), 1<<20)))
	measured, err := store.Measure("", io.TeeReader(buffered, out))
	closing := content.Close() // FTP tells only now whether all arrived
	if measured.Size == limit {
		closing = nil // we broke it off
	}
	return source.File{Path: to, Size: measured.Size, SHA256: measured.SHA256}, cmp.Or(err, closing, out.Close())
}

// unzip stores each record in a zip. A bad one does not keep the others out.
func (d *device) unzip(ctx context.Context, path string, asItIs bool) error {
	archive, err := zip.OpenReader(path)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // no name in it is used as a path
		if startsAsZip(path) {
			return message.New("collect_zip_unfinished").Wrap(errUnfinished)
		}
		return message.FromError(err).Wrap(errRubbish)
	}
	defer archive.Close()
	members := map[string]*zip.File{}
	var files []source.File
	for _, member := range archive.File {
		file := source.File{Path: member.Name, Size: int64(min(member.UncompressedSize64, 1<<50)), Modified: member.Modified}
		if member.Mode().IsRegular() && !strings.HasPrefix(file.Name(), ".") && extension(file.Path) != ".zip" {
			members[file.Path] = member
			files = append(files, file)
		}
	}
	records := bundles(files)
	if len(records) == 0 || len(records) > maxZipped {
		return message.New("collect_zip_count", len(records), maxZipped).Wrap(errRubbish)
	}
	open := func(file source.File) (io.ReadCloser, error) { return members[file.Path].Open() }
	var first error
	for _, b := range records {
		err := d.withCopy(b, open, func(local bundle) error { return d.keep(ctx, local, true) })
		if isDamagedZip(err) || errors.Is(err, errUnfinished) && !asItIs {
			err = message.FromError(err).Wrap(errRubbish) // the zip is closed, so no more will come
		}
		if first == nil || err != nil && errors.Is(first, errRubbish) { // what is worth another try comes first
			first = err
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return first
}

func isDamagedZip(err error) bool {
	return errors.Is(err, zip.ErrChecksum) || errors.Is(err, zip.ErrFormat) || errors.Is(err, zip.ErrAlgorithm) ||
		errors.Is(err, io.ErrUnexpectedEOF) || errors.As(err, new(flate.CorruptInputError))
}

// startsAsZip is also true of an empty file.
func startsAsZip(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, 4))
	return bytes.HasPrefix([]byte("PK\x03\x04"), head)
}
