package e2e

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pkg/sftp"
	"golang.org/x/crypto/ssh"

	"github.com/svrec/svrec/internal/testkit"
)

const sftpAddress = "127.0.0.1:2222"

func TestOpenSSHLftpAndCurlFetchOverSFTP(t *testing.T) {
	t.Parallel()
	s := newStocked(t, 1<<20)
	s.startWith("sftp: {}")
	s.addUser("viewer")
	public, err := os.ReadFile(filepath.Join(s.data, "ssh_host_keys.pub"))
	testkit.Must(t, err)
	var known string
	for line := range strings.Lines(string(public)) {
		known += "[127.0.0.1]:2222 " + line
	}
	s.stop() // the keys stay
	s.start()
	ask := writeFile(t, "ask", "#!/bin/sh\necho '"+daemonPassword+"'\n")
	testkit.Must(t, os.Chmod(ask, 0o700))
	options := writeFile(t, "ssh_config", "Port 2222\nUser viewer\nBatchMode no\nStrictHostKeyChecking yes\nIdentityFile none\n"+
		"UserKnownHostsFile "+writeFile(t, "known_hosts", known))
	openSSH := func(folder, tool string, args ...string) string {
		return s.run(folder, "env", append([]string{"SSH_ASKPASS=" + ask, "SSH_ASKPASS_REQUIRE=force", tool, "-F", options, "-o", "BatchMode=no"}, args...)...)
	}

	into := t.TempDir()
	said := openSSH(into, "sftp", "-b", writeFile(t, "batch", "ls -l\nget *\n-get ../svrec.db\n-put *.cfg\n-rm *.dat\n-mkdir new\n"), "127.0.0.1")
	requireAll(t, said, stockedName+".cfg", "not found", "Permission denied")
	s.requireCopy("sftp", filesIn(t, into))

	into = t.TempDir()
	openSSH(into, "scp", "127.0.0.1:*", ".")
	s.requireCopy("scp", filesIn(t, into))

	into = t.TempDir()
	s.run(into, "lftp", "-c", fmt.Sprintf(`set net:max-retries 1; set sftp:connect-program "ssh -ax -F %s"; open -u "viewer,%s" sftp://127.0.0.1; mirror / .`, options, daemonPassword))
	s.requireCopy("lftp", filesIn(t, into))

	var pin string
	for line := range strings.Lines(s.run("/", "ssh-keygen", "-lf", filepath.Join(s.data, "ssh_host_keys.pub"))) {
		pin = strings.Fields(line)[1]
		requireAll(t, s.api("/api/v1/status"), pin)
	}
	s.requireCopy("curl", s.curlEach("sftp://"+sftpAddress, "--hostpubsha256", strings.TrimPrefix(pin, "SHA256:")))

	requireAll(t, s.api("/api/v1/audit"), `"protocol":"sftp","address":"127.0.0.1","action":"login"`, `"action":"denied","object":"Remove"`,
		`"action":"record_copied","object":"`+stockedName+`","detail":"`+stockedName+`.dat"`)
}

func (s *stocked) sshLogin(password string) (*ssh.Client, error) {
	conn, channels, requests, err := ssh.NewClientConn(s.dial(sftpAddress), sftpAddress,
		&ssh.ClientConfig{User: "viewer", Auth: []ssh.AuthMethod{ssh.Password(password)}, HostKeyCallback: ssh.InsecureIgnoreHostKey()})
	if err != nil {
		return nil, err
	}
	return ssh.NewClient(conn, channels, requests), nil
}

func TestSFTPOffersNothingButTheRecords(t *testing.T) {
	t.Parallel()
	s := newStocked(t, 0)
	s.startWith("sftp: {}")
	s.addUser("viewer")
	if _, err := s.sshLogin("wrong"); err == nil {
		t.Fatal("a wrong password logs in")
	}
	conn, err := s.sshLogin(daemonPassword)
	testkit.Must(t, err)
	session, err := conn.NewSession()
	testkit.Must(t, err)
	if _, err := conn.Dial("tcp", sftpAddress); err == nil || session.Start("true") == nil {
		t.Error("a port is forwarded, or a command is run")
	}
	files, err := sftp.NewClient(conn)
	testkit.Must(t, err)

	records := filepath.Join(s.data, "records")
	testkit.Must(t, os.Symlink("../FORMAT", filepath.Join(records, "link.cfg")))
	testkit.Must(t, os.Remove(filepath.Join(records, stockedName+".dat")))
	testkit.Must(t, os.Symlink("../FORMAT", filepath.Join(records, stockedName+".dat")))
	for _, name := range []string{"../FORMAT", "/../../data/FORMAT", filepath.Join(s.data, "FORMAT"), `..\FORMAT`, "link.cfg", stockedName + ".dat", "/"} {
		if _, err := files.Open(name); !errors.Is(err, os.ErrNotExist) {
			t.Errorf("opening %s: %v", name, err)
		}
	}

	var open []io.Closer
	for range 16 {
		file, err := files.Open(s.record.Main())
		testkit.Must(t, err)
		open = append(open, file)
	}
	_, err = files.Open(s.record.Main())
	requireAll(t, fmt.Sprint(err), "too many files")
	testkit.Must(t, errors.Join(open[0].Close(), open[1].Close()))
	_, err = files.Open(s.record.Main())
	testkit.Must(t, err)

	svrec(t, "user", "remove", "viewer", "-c", s.config)
	_, err = files.Open(s.record.Main())
	requireAll(t, fmt.Sprint(err), "log in again")
	requireAll(t, s.api("/api/v1/audit"), `"protocol":"sftp","address":"127.0.0.1","action":"login_failed"`)
	s.stop() // with the client still there
}
