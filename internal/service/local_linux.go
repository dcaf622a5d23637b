package service

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/user"
	"strconv"

	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/storage/journal"
)

// atSocket gives use a short path to the socket: an address holds only 107 bytes, which data_dir may exceed.
func atSocket[T any](dir datadir.Dir, use func(path string) (T, error)) (T, error) {
	folder, err := os.Open(string(dir))
	if err != nil {
		return *new(T), err
	}
	defer folder.Close()
	return use(fmt.Sprintf("/proc/self/fd/%d/%s", folder.Fd(), socketFile))
}

// DialLocal connects to the service that runs on a data directory.
func DialLocal(ctx context.Context, dir datadir.Dir) (net.Conn, error) {
	return atSocket(dir, func(path string) (net.Conn, error) { return new(net.Dialer).DialContext(ctx, "unix", path) })
}

// serveLocal serves the API to the commands on this machine, with or without an http section.
func (s *Service) serveLocal() (*server, error) {
	os.Remove(s.Dir.Path(socketFile))
	listener, err := atSocket(s.Dir, func(path string) (*net.UnixListener, error) {
		return net.ListenUnix("unix", &net.UnixAddr{Name: path, Net: "unix"})
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Dir.Path(socketFile), err)
	}
	listener.SetUnlinkOnClose(false) // its short path is gone
	if err := os.Chmod(s.Dir.Path(socketFile), 0o600); err != nil {
		listener.Close()
		return nil, err
	}
	return s.serve(listener, trustOwner), nil
}

// trustOwner lets in root and the service's own user, who can change every file of the service anyway.
func trustOwner(ctx context.Context, conn net.Conn) context.Context {
	raw, err := conn.(*net.UnixConn).SyscallConn()
	if err != nil {
		return ctx
	}
	var peer *unix.Ucred
	controlErr := raw.Control(func(fd uintptr) { peer, err = unix.GetsockoptUcred(int(fd), unix.SOL_SOCKET, unix.SO_PEERCRED) })
	if controlErr != nil || err != nil {
		return ctx
	}
	if peer.Uid != 0 && int(peer.Uid) != os.Geteuid() {
		return ctx
	}
	return api.Trust(ctx, LocalActor(int(peer.Uid), int(peer.Pid)), auth.Admin)
}

// LocalActor names a process on this machine by its account, and by the one that logged in where sudo came between.
func LocalActor(uid, pid int) journal.Actor {
	name := func(id string) string {
		if account, err := user.LookupId(id); err == nil {
			return account.Username
		}
		return "uid " + id
	}
	actor := journal.Actor{User: name(strconv.Itoa(uid)), Protocol: "local"}
	const noLogin = "4294967295"
	if login, err := os.ReadFile(fmt.Sprintf("/proc/%d/loginuid", pid)); err == nil && string(login) != noLogin {
		actor.Address = "login of " + name(string(login))
	}
	return actor
}
