package serve

import (
	"context"
	"errors"
	"net"
	"sync"

	"github.com/pkg/sftp"
	"golang.org/x/crypto/ssh"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/platform/tcpserve"
)

const maxChannels = 4 // of one connection

// SFTP starts an SSH server that offers the sftp subsystem and nothing else.
func SFTP(section *config.SFTP, keys []ssh.Signer, backend Backend) (*Server, error) {
	return listen("sftp", section.FileServer, backend, func(_ context.Context, s *Server, conn net.Conn, loggedIn func()) {
		var v *visit
		sound := ssh.SupportedAlgorithms()
		settings := &ssh.ServerConfig{
			Config:        ssh.Config{KeyExchanges: sound.KeyExchanges, Ciphers: sound.Ciphers, MACs: sound.MACs},
			ServerVersion: "SSH-2.0-svrec", MaxAuthTries: maxLoginTries,
			PasswordCallback: func(client ssh.ConnMetadata, password []byte) (_ *ssh.Permissions, err error) {
				v, err = s.logIn(client.User(), string(password), client.RemoteAddr())
				if errors.As(err, new(auth.Throttled)) {
					err = &ssh.BannerError{Err: err, Message: err.Error() + "\n"}
				}
				return nil, err
			},
		}
		for _, key := range keys {
			settings.AddHostKey(key)
		}
		_, channels, requests, err := ssh.NewServerConn(tcpserve.LimitIdle(conn, section.IdleTimeout), settings)
		if err != nil {
			backend.Log.Debug("SSH handshake", "client", conn.RemoteAddr(), "error", err)
			return
		}
		loggedIn()
		go ssh.DiscardRequests(requests)
		(&sftpFolder{visit: v}).serveChannels(conn.RemoteAddr(), channels)
	})
}

// A reply fails only when the client has gone, and then the channels end too.
func (f *sftpFolder) serveChannels(client net.Addr, channels <-chan ssh.NewChannel) {
	var sessions sync.WaitGroup
	defer sessions.Wait()
	open := make(chan struct{}, maxChannels)
	for offered := range channels {
		if offered.ChannelType() != "session" {
			_ = offered.Reject(ssh.Prohibited, "this server offers only SFTP")
			continue
		}
		if len(open) == maxChannels {
			_ = offered.Reject(ssh.ResourceShortage, "too many channels")
			continue
		}
		channel, requests, err := offered.Accept()
		if err == nil {
			open <- struct{}{}
			sessions.Go(func() {
				defer func() { <-open }()
				f.guard(client, func() { f.serveSession(channel, requests) })
			})
		}
	}
}

func (f *sftpFolder) serveSession(channel ssh.Channel, requests <-chan *ssh.Request) {
	defer channel.Close()
	for request := range requests {
		var subsystem struct{ Name string }
		wanted := request.Type == "subsystem" && ssh.Unmarshal(request.Payload, &subsystem) == nil && subsystem.Name == "sftp"
		_ = request.Reply(wanted, nil)
		if wanted {
			go ssh.DiscardRequests(requests)
			_ = sftp.NewRequestServer(lingering{channel}, sftp.Handlers{FileGet: f, FilePut: f, FileCmd: f, FileList: f}).Serve()
			// scp takes a missing status for a failure.
			_, _ = channel.SendRequest("exit-status", false, ssh.Marshal(struct{ Status uint32 }{}))
			return
		}
	}
}

// lingering keeps a channel open for its exit status.
type lingering struct{ ssh.Channel }

func (l lingering) Close() error { return l.CloseWrite() }
