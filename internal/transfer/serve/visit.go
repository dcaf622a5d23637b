package serve

import (
	"errors"
	"io/fs"
	"net"
	"os"
	"path"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
)

var errRevoked = errors.New("the user was removed or has a new password; log in again")

// visit is one login's view of the records: a single folder. A name from a client is looked up in the index, and is
// never joined to a path.
type visit struct {
	*Server
	user  auth.User
	actor journal.Actor
}

func (s *Server) logIn(name, password string, from net.Addr) (*visit, error) {
	actor := auth.ActorAt(name, s.protocol, from.String())
	user, err := s.backend.Users.Login(actor, password)
	if err != nil {
		return nil, err
	}
	actor.User = user.Name
	return &visit{s, user, actor}, nil
}

// bareName resolves a path against the root, which itself is "".
func bareName(given string) string { return path.Clean("/" + given)[1:] }

func (v *visit) admitted() error {
	if !v.backend.Users.Unchanged(v.user) {
		return errRevoked
	}
	return nil
}

func (v *visit) list() ([]fs.FileInfo, error) {
	if err := v.admitted(); err != nil {
		return nil, err
	}
	entries, err := v.backend.Store.Files()
	infos := make([]fs.FileInfo, len(entries))
	for i := range entries {
		infos[i] = info{&entries[i]}
	}
	return infos, err
}

func (v *visit) stat(given string) (fs.FileInfo, error) {
	if err := v.admitted(); err != nil {
		return nil, err
	}
	name := bareName(given)
	if name == "" {
		return info{&store.Entry{Name: "/", Modified: time.Now()}}, nil
	}
	record, err := v.backend.Store.Named(strings.TrimSuffix(name, path.Ext(name)))
	if err != nil {
		return nil, withoutPath(err)
	}
	for _, file := range record.Files {
		if file.Name == name {
			return info{&store.Entry{Name: name, Size: file.Size, Modified: record.Stored}}, nil
		}
	}
	return nil, fs.ErrNotExist
}

// open audits the copy before its first byte leaves.
func (v *visit) open(given string) (*os.File, error) {
	if err := v.admitted(); err != nil {
		return nil, err
	}
	name := bareName(given)
	file, record, err := v.backend.Store.OpenFile(name)
	if err != nil {
		return nil, withoutPath(err)
	}
	v.backend.Audit.Add(v.actor, journal.RecordCopy, record.Name, name)
	return file, nil
}

func (v *visit) auditChange(command string) {
	v.backend.Audit.AddOnce(v.actor, journal.Denied, command, "the records are read-only")
}

// withoutPath keeps the server's own folders out of a reply.
func withoutPath(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return fs.ErrNotExist
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return failure.Err
	}
	return err
}

// info describes a record's file, or the root.
type info struct{ entry *store.Entry }

func (i info) Name() string       { return i.entry.Name }
func (i info) Size() int64        { return i.entry.Size }
func (i info) ModTime() time.Time { return i.entry.Modified.UTC() }
func (i info) IsDir() bool        { return i.entry.Name == "/" }
func (i info) Sys() any           { return nil }

// Mode lets the owner write, since clients give it to their copies.
func (i info) Mode() fs.FileMode {
	if i.IsDir() {
		return fs.ModeDir | 0o755
	}
	return 0o644
}
