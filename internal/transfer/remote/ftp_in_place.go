package remote

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"io"
	"regexp"

	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/message"
)

// FTP has one code for a missing file and a missing right, so only a reply's words tell them apart.
var (
	saysForbidden = regexp.MustCompile(`(?i)denied|privilege|not (allowed|permitted|implemented)|^50[02]`)
	saysMissing   = regexp.MustCompile(`(?i)no such|not found|exist`)
)

// forbidden is a server's refusal to rename a file, or to begin one.
type forbidden struct{ error }

func (f forbidden) Unwrap() error { return f.error }

// putOff is a rename that failed with 450 or 451. Those are meant to pass, but some servers give them for a missing right.
type putOff struct{ error }

func (p putOff) Unwrap() error { return p.error }

// maxPutOffs is how many in a row make a refusal.
const maxPutOffs = 3

// ftpHabits is what is known of an FTP account.
type ftpHabits struct {
	probed     bool
	inPlace    bool                // it gets files under their final names
	putOffs    int                 // in a row
	unfinished map[store.File]bool // those whose upload in place broke off
}

// ftpConn renames where the account may, and otherwise writes under the final names.
type ftpConn struct {
	renaming
	*ftpHabits
	server ftpDirectory
}

func (c *ftpConn) Put(file store.File, content io.Reader) error {
	if !c.probed {
		c.probed = true
		c.inPlace = c.saysNoRenaming()
	}
	if c.inPlace || c.unfinished[file] {
		return c.putInPlace(file, content)
	}
	err := c.renaming.Put(file, content)
	if errors.As(err, new(putOff)) {
		c.putOffs++
	} else if err == nil {
		c.putOffs = 0
	}
	if errors.As(err, new(forbidden)) || c.putOffs >= maxPutOffs {
		c.putOffs = 0
		c.inPlace = true
		return ErrPutAgain
	}
	return err
}

// saysNoRenaming asks to rename a file that is not there, since a real attempt would leave a file that such an
// account cannot delete either.
func (c *ftpConn) saysNoRenaming() bool {
	err := c.rename("svrec-absent.part", "svrec-absent.part")
	return errors.As(err, new(forbidden)) && saysForbidden.MatchString(err.Error()) && !saysMissing.MatchString(err.Error())
}

func (c *ftpConn) putInPlace(file store.File, content io.Reader) error {
	begun := c.unfinished[file]
	c.unfinished[file] = true
	err := c.write(file.Name, content)
	if errors.As(err, new(forbidden)) {
		err = c.complete(file, content, begun, err)
	}
	if err != nil {
		return err
	}
	if size, unknown := c.size(file.Name); unknown == nil && size != file.Size {
		return message.New("push_incomplete", size, file.Size).Err()
	}
	delete(c.unfinished, file)
	return nil
}

// complete appends the rest of a file that the account may not replace.
func (c *ftpConn) complete(file store.File, content io.Reader, begun bool, refusal error) error {
	size, err := c.size(file.Name)
	if err != nil || !begun {
		// It may not write at all, which says nothing of renaming.
		c.probed = false
		delete(c.unfinished, file)
		return refusal
	}
	if _, err := io.CopyN(io.Discard, content, size); err != nil {
		return err
	}
	err = c.server.conn.Append(file.Name, content)
	if refused(err) {
		return message.New("push_cannot_complete", message.FromError(err)).Wrap(ErrTaken, err)
	}
	return err
}

// Began implements Resumer. It compares the bytes, since after a restart nothing else tells whose the file is.
func (c *ftpConn) Began(file store.File, content io.Reader) bool {
	size, err := c.size(file.Name)
	if err != nil || size >= file.Size {
		return false
	}
	there, err := c.open(file.Name)
	if err != nil {
		return c.unfinished[file]
	}
	theirs, ours := sha256.New(), sha256.New()
	_, theirErr := io.Copy(theirs, io.LimitReader(there, size+1))
	_, ourErr := io.CopyN(ours, content, size)
	if errors.Join(theirErr, ourErr, there.Close()) != nil || !bytes.Equal(theirs.Sum(nil), ours.Sum(nil)) {
		return false
	}
	c.unfinished[file] = true
	return true
}

// watchedReader tells a refusal of an upload from a failure within it.
type watchedReader struct {
	io.Reader
	touched bool
}

func (w *watchedReader) Read(data []byte) (int, error) {
	w.touched = true
	return w.Reader.Read(data)
}
