package push

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/transfer/remote"
	"github.com/svrec/svrec/message"
)

var errGone = message.New("push_record_gone").Err()

// unreadable is a fault in the recorder's own copy.
type unreadable struct{ error }

func (e unreadable) Unwrap() error { return e.error }

// copyRecord sends the CFG last, so that its name shows a whole record. It looks at every name before it sends
// anything, or it could mix its files with those of a namesake.
func (d *Destination) copyRecord(ctx context.Context, conn remote.Conn, id string) error {
	record, err := d.o.Store.Get(id)
	if errors.Is(err, store.ErrNotFound) {
		err = errGone
	}
	if err != nil {
		return unreadable{err}
	}
	var lacking []store.File
	for _, file := range record.Files {
		there, err := conn.Holds(file)
		if errors.Is(err, remote.ErrTaken) && d.began(conn, file) {
			err = nil
		}
		if err != nil {
			return message.New("push_about", file.Name, message.FromError(err)).Wrap(err)
		}
		if !there {
			lacking = append(lacking, file)
		}
	}
	for _, file := range lacking {
		if err := d.copyFile(ctx, conn, file); err != nil {
			return message.New("push_about", file.Name, message.FromError(err)).Wrap(err)
		}
	}
	return nil
}

// began tells whether the file that has the name is our own, broken off.
func (d *Destination) began(conn remote.Conn, file store.File) bool {
	resumer, can := conn.(remote.Resumer)
	if !can {
		return false
	}
	content, _, err := d.o.Store.OpenFile(file.Name)
	if err != nil {
		return false
	}
	defer content.Close()
	return resumer.Began(file, content)
}

func (d *Destination) copyFile(ctx context.Context, conn remote.Conn, file store.File) error {
	content, _, err := d.o.Store.OpenFile(file.Name)
	if err != nil {
		return unreadable{err}
	}
	defer content.Close()
	found, err := store.Measure(file.Name, content)
	if err == nil {
		err = file.Compare(found)
	}
	if err != nil {
		return unreadable{err}
	}
	put := func() error {
		return conn.Put(file, &paced{ctx, io.NewSectionReader(content, 0, file.Size), int64(d.MaxRate), time.Now()})
	}
	err = put()
	if errors.Is(err, remote.ErrPutAgain) {
		err = put()
	}
	if err != nil {
		return err
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.bytes += file.Size
	return nil
}

// paced reads no faster than rate bytes a second, unless that is 0, and stops with ctx.
type paced struct {
	ctx  context.Context
	from io.Reader
	rate int64
	free time.Time
}

func (p *paced) Read(data []byte) (int, error) {
	if err := p.ctx.Err(); err != nil {
		return 0, err
	}
	if p.rate == 0 {
		return p.from.Read(data)
	}
	time.Sleep(time.Until(p.free))
	n, err := p.from.Read(data[:min(int64(len(data)), p.rate/10)])
	p.free = time.Now().Add(time.Duration(n) * time.Second / time.Duration(p.rate))
	return n, err
}
