package e2e

import (
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"

	"github.com/svrec/svrec/internal/testkit"
)

// receiver is a server that records are sent to. It is down until up is called.
type receiver struct {
	settings string // of the destination
	up       func() (down func())
	folder   string                   // where the files land, if on disk
	files    func() map[string][]byte // otherwise
}

func (s *stocked) beside(name string) string { return filepath.Join(filepath.Dir(s.config), name) }

func (s *stocked) put(name, text string) string {
	testkit.Must(s.t, os.WriteFile(s.beside(name), []byte(text), 0o600))
	return s.beside(name)
}

// serve runs a program in namespaces of its own for processes and mounts, so that its children end with it.
func (s *stocked) serve(address, script string) (down func()) {
	cmd := s.ns.Command(testkit.Tool(s.t, "unshare"), "--mount", "--pid", "--kill-child", "sh", "-ec", script)
	testkit.Must(s.t, cmd.Start())
	answers := func() bool {
		conn, err := s.dialFrom("127.0.0.1", address)
		return err == nil && conn.Close() == nil
	}
	testkit.Eventually(s.t, address+" answered", answers)
	return func() {
		_ = cmd.Process.Signal(syscall.SIGKILL)
		_ = cmd.Wait()
		testkit.Eventually(s.t, address+" went down", func() bool { return !answers() })
	}
}

// sshd is pinned by its second kind of key, and the client's key has a passphrase.
func (s *stocked) sshd() receiver {
	s.run("/", "ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", s.beside("host_ed25519"))
	s.run("/", "ssh-keygen", "-q", "-t", "ecdsa", "-N", "", "-f", s.beside("host_ecdsa"))
	s.run("/", "ssh-keygen", "-q", "-t", "ed25519", "-a", "1", "-N", daemonPassword, "-f", s.beside("client"))
	s.put("password", daemonPassword+"\r\n")
	settings := s.put("sshd_config", fmt.Sprintf("ListenAddress 127.0.0.1:22\nHostKey %s\nHostKey %s\nAuthorizedKeysFile %s\n"+
		"StrictModes no\nPidFile none\nPasswordAuthentication no\nKbdInteractiveAuthentication no\nForceCommand internal-sftp\nSubsystem sftp internal-sftp\n",
		s.beside("host_ed25519"), s.beside("host_ecdsa"), s.beside("client.pub")))
	pin := strings.TrimSpace(s.run("/", "ssh-keygen", "-lf", s.beside("host_ecdsa.pub")))
	folder := s.beside("по SFTP/station")
	return receiver{folder: folder,
		settings: fmt.Sprintf("sftp: {address: 127.0.0.1, user: root, key: {file: client}, password: {file: password}, host_key: %q, path: %q}", pin, folder),
		up: func() func() {
			return s.serve("127.0.0.1:22", "mount -t tmpfs none /run; mkdir /run/sshd; exec "+testkit.Tool(s.t, "sshd")+" -De -f "+settings)
		}}
}

// vsftpd insists on TLS, on a resumed session for each upload, and on its orderly end.
func (s *stocked) vsftpd(implicit bool, more ...string) receiver {
	s.run("/", "openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=centre",
		"-addext", "subjectAltName=IP:127.0.0.1", "-keyout", s.beside("ftp.key"), "-out", s.beside("ftp.pem"))
	s.put("password", daemonPassword)
	root := s.t.TempDir()
	lines := strings.Fields(`listen=YES listen_address=127.0.0.1 run_as_launching_user=YES seccomp_sandbox=NO isolate=NO isolate_network=NO
		anonymous_enable=YES ftp_username=root write_enable=YES anon_upload_enable=YES anon_mkdir_write_enable=YES anon_other_write_enable=YES
		anon_world_readable_only=NO ssl_enable=YES allow_anon_ssl=YES force_anon_data_ssl=YES force_anon_logins_ssl=YES
		require_ssl_reuse=YES strict_ssl_read_eof=YES`)
	lines = append(lines, "anon_root="+root, "rsa_cert_file="+s.beside("ftp.pem"), "rsa_private_key_file="+s.beside("ftp.key"))
	lines = append(lines, more...)
	address := "127.0.0.1:21"
	if implicit {
		lines, address = append(lines, "implicit_ssl=YES", "listen_port=990"), "127.0.0.1:990"
	}
	settings := s.put("vsftpd.conf", strings.Join(lines, "\n")+"\n")
	return receiver{folder: filepath.Join(root, "по FTP", "station"),
		settings: fmt.Sprintf("ftp: {address: 127.0.0.1, user: anonymous, password: {file: password}, ca_file: ftp.pem, path: по FTP/station, implicit_tls: %t}", implicit),
		up:       func() func() { return s.serve(address, "exec "+testkit.Tool(s.t, "vsftpd")+" "+settings) }}
}

// s3 speaks TLS: over plain HTTP gofakes3 spoils uploads in several parts. It drops the first upload halfway.
func (s *stocked) s3() receiver {
	const address, prefix = "127.0.0.1:9000", "fleet/восточная/"
	backend := s3mem.New()
	testkit.Must(s.t, backend.CreateBucket("records"))
	s.put("password", daemonPassword)
	s.put("access", "recorder")
	var dropped atomic.Bool
	storage := gofakes3.New(backend).Server()
	handler := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Query().Get("partNumber") == "2" && !dropped.Swap(true) {
			panic(http.ErrAbortHandler)
		}
		storage.ServeHTTP(w, r)
	})
	return receiver{
		settings: "s3: {endpoint: 'https://" + address + "', bucket: records, path: " + prefix + ", ca_file: s3.pem, access_key: {file: access}, secret_key: {file: password}}",
		up: func() func() {
			server := httptest.NewUnstartedServer(handler)
			server.Config.ErrorLog = log.New(io.Discard, "", 0)
			server.Listener.Close()
			s.ns.Do(func() (err error) {
				server.Listener, err = net.Listen("tcp", address)
				return err
			})
			server.StartTLS()
			s.put("s3.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))
			return func() { server.CloseClientConnections(); server.Close() }
		},
		files: func() map[string][]byte {
			files := map[string][]byte{}
			listed, err := backend.ListBucket("records", &gofakes3.Prefix{}, gofakes3.ListBucketPage{})
			testkit.Must(s.t, err)
			for _, item := range listed.Contents {
				object, err := backend.GetObject("records", item.Key, nil)
				testkit.Must(s.t, err)
				files[strings.TrimPrefix(item.Key, prefix)], err = io.ReadAll(object.Contents)
				testkit.Must(s.t, err)
			}
			return files
		}}
}
