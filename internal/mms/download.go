package mms

import (
	"context"
	"errors"
	"io"
	"io/fs"

	"github.com/svrec/svrec/internal/mms/files"
	"github.com/svrec/svrec/internal/mms/pdu"
)

const maxOpenFiles = 8

// download is an open file.
type download struct {
	content io.ReadSeekCloser
	path    string
	left    int64
}

func (a *association) fileError(name string, err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return pdu.ErrNoFile
	}
	a.server.warn("MMS: cannot read records", "name", name, "error", err)
	return pdu.ErrFile
}

func fileInfo(e files.Entry) pdu.File {
	return pdu.File{Name: e.Path, Size: e.Size, Modified: e.Modified}
}

func (a *association) listFiles(r pdu.FileDirectory) ([]byte, error) {
	page := pdu.NewDirectory(a.maxPDU - pdu.ResponseOverhead)
	for entry, err := range a.server.folder.List(r.Name, r.After) {
		if err != nil {
			return nil, a.fileError(r.Name, err)
		}
		if !page.Add(fileInfo(entry)) {
			break
		}
	}
	return page.Response(), nil
}

func (a *association) openFile(r pdu.FileOpen) ([]byte, error) {
	if len(a.downloads) >= maxOpenFiles {
		return nil, pdu.ErrResources
	}
	content, entry, err := a.server.folder.Open(r.Name)
	if err != nil {
		return nil, a.fileError(r.Name, err)
	}
	if a.user.Rights() < MayRead {
		content.Close()
		a.audit(Action{Kind: ActionDownload, Object: entry.Path, Refusal: "the user has been removed"})
		return nil, pdu.ErrFileDenied
	}
	if r.Position > entry.Size {
		content.Close()
		return nil, pdu.ErrFilePosition
	}
	if _, err := content.Seek(r.Position, io.SeekStart); err != nil {
		content.Close()
		return nil, a.fileError(r.Name, err)
	}
	if a.downloads == nil {
		a.downloads = map[int32]*download{}
		a.block = make([]byte, a.maxPDU-pdu.ResponseOverhead-pdu.FileReadOverhead)
	}
	a.lastHandle++
	a.downloads[a.lastHandle] = &download{content, entry.Path, entry.Size - r.Position}
	a.audit(Action{Kind: ActionDownload, Object: entry.Path, Stored: entry.Name})
	return r.Response(a.lastHandle, fileInfo(entry)), nil
}

// readFile fails where a file ends before its stated size, so that no client takes a part for the whole.
func (a *association) readFile(ctx context.Context, r pdu.FileRead) ([]byte, error) {
	d := a.downloads[r.Handle]
	if d == nil {
		return nil, pdu.ErrFile
	}
	block := a.block[:min(int64(len(a.block)), d.left)]
	if err := a.server.bandwidth.WaitN(ctx, len(block)); err != nil {
		return nil, err
	}
	if _, err := io.ReadFull(d.content, block); err != nil {
		// The position is now unknown, and a second try could skip bytes.
		d.content.Close()
		delete(a.downloads, r.Handle)
		a.audit(Action{Kind: ActionDownload, Object: d.path, Refusal: "cannot be read: " + err.Error()})
		return nil, a.fileError(d.path, err)
	}
	d.left -= int64(len(block))
	a.server.Stats.FileBytes.Add(uint64(len(block)))
	return r.Response(block, d.left > 0), nil
}

func (a *association) closeFile(r pdu.FileClose) ([]byte, error) {
	d := a.downloads[r.Handle]
	if d == nil {
		return nil, pdu.ErrFile
	}
	d.content.Close()
	delete(a.downloads, r.Handle)
	return r.Response(), nil
}
