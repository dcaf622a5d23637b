package e2e

import (
	"crypto/tls"
	"fmt"
	"io"
	"net/textproto"
	"net/url"
	"path/filepath"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
)

const ftpAddress = "127.0.0.1:2121"

func (s *stocked) curlEach(base string, flags ...string) map[string][]byte {
	s.t.Helper()
	into := s.t.TempDir()
	args := append([]string{"-sS", "--fail-early", "-u", "viewer:" + daemonPassword}, flags...)
	for _, file := range s.record.Files {
		args = append(args, "-o", file.Name, base+"/"+url.PathEscape(file.Name))
	}
	s.run(into, "curl", args...)
	return filesIn(s.t, into)
}

func TestLftpAndCurlFetchOverFTPAndFTPS(t *testing.T) {
	t.Parallel()
	s := newStocked(t, 1<<20)
	s.startWith(`ftp: {listen: ":2121", passive_ports: 50000-50003}`)
	s.addUser("viewer")
	certificate := filepath.Join(s.data, "certificate.pem")
	lftp := func(url, settings, command string) {
		into := t.TempDir()
		s.run(into, "lftp", "-c", fmt.Sprintf(`set net:max-retries 1; set ssl:ca-file %s; %s; open -u "viewer,%s" %s; %s`,
			certificate, settings, daemonPassword, url, command))
		s.requireCopy(url+" "+settings, filesIn(t, into))
	}
	const plain = "ftp://" + ftpAddress
	lftp(plain, "set ftp:ssl-force yes", "mirror / .")
	lftp(plain, "set ftp:use-mlsd no; set ftp:passive-mode no", "mget *.*")
	lftp(plain, "set pget:min-chunk-size 100000", "mirror --use-pget-n=3 / .") // by REST and ABOR
	for _, flags := range []string{"--epsv", "--disable-epsv", "--tls-max 1.2"} {
		s.requireCopy("curl "+flags, s.curlEach(plain, append(strings.Fields(flags), "--ssl-reqd", "--cacert", certificate)...))
	}
	s.requireCopy("curl over IPv6", s.curlEach("ftp://[::1]:2121", "--ssl-reqd", "--cacert", certificate))
	requireAll(t, s.api("/api/v1/audit"), `"protocol":"ftp","address":"127.0.0.1","action":"record_copied","object":"`+stockedName)
	if metrics := s.api("/metrics"); strings.Contains(metrics, "svrec_ftp_file_bytes_total 0") || !strings.Contains(metrics, "svrec_ftp_file_bytes_total ") {
		t.Error("no bytes were counted")
	}

	s.stop()
	s.startWith("ftp: {implicit_tls: true}")
	s.requireCopy("implicit TLS", s.curlEach("ftps://"+ftpAddress, "--cacert", certificate))

	s.stop()
	s.startWith("ftp: {allow_plain: true}")
	// Active FTPS is left to lftp, as curl 7.88 never begins TLS on such a connection.
	for _, flags := range []string{"--epsv", "--ftp-port -", "--ftp-port - --disable-eprt"} {
		s.requireCopy("plain curl "+flags, s.curlEach(plain, strings.Fields(flags)...))
	}
	lftp(plain, "set ftp:ssl-allow no", "mirror / .")
}

// ftpTalk is a control connection, line by line.
type ftpTalk struct {
	*textproto.Conn
	t *testing.T
}

func (s *stocked) talkFTP() ftpTalk {
	c := ftpTalk{textproto.NewConn(s.dial(ftpAddress)), s.t}
	c.hear(220)
	return c
}

func (c ftpTalk) hear(code int) string {
	c.t.Helper()
	_, text, err := c.ReadResponse(code)
	testkit.Must(c.t, err)
	return text
}

func (c ftpTalk) say(line string, code int) string {
	c.t.Helper()
	testkit.Must(c.t, c.PrintfLine("%s", line))
	return c.hear(code)
}

func TestFTPSendsNothingInPlainUnlessAllowed(t *testing.T) {
	t.Parallel()
	s := newStocked(t, 0)
	s.startWith("ftp: {}")
	s.addUser("viewer")
	conn := s.dial(ftpAddress)
	c := ftpTalk{textproto.NewConn(conn), t}
	c.hear(220)
	requireAll(t, c.say("USER viewer", 530), "allow_plain")
	c.say("PASS "+daemonPassword, 503)
	c.say("AUTH TLS\r\nUSER viewer", 234)
	c.Conn = textproto.NewConn(tls.Client(conn, &tls.Config{InsecureSkipVerify: true}))
	c.say("PASS "+daemonPassword, 503) // the name came before TLS
	c.say("USER viewer", 331)
	c.say("PASS "+daemonPassword, 230)
	c.say("PROT C", 534)
	c.say("EPSV", 229)
	c.say("RETR "+s.record.Main(), 521)
}

func TestFTPKeepsItsLimits(t *testing.T) {
	t.Parallel()
	s := newStocked(t, 0)
	s.startWith(`ftp: {listen: ":2121", allow_plain: true, passive_ports: 50000-50000, max_connections: 8}`)
	s.addUser("viewer")
	c := s.talkFTP()
	c.say("NLST", 530)
	c.say("USER viewer", 331)
	c.say("PASS "+daemonPassword, 230)
	for line, code := range map[string]int{
		"PORT 127,0,0,2,200,0": 504, "PORT 127,0,0,1,0,25": 504, "EPRT |1|127.0.0.2|5000|": 504, "EPRT": 501, "PORT 1,2,3,4,5,256": 501,
		"REST -1": 501, "CWD ../..": 250, "CWD ../keys": 550, "SIZE ../FORMAT": 550, "RETR x": 425, "": 502,
		"STOR x": 550, "DELE " + s.record.Main(): 550, "RNFR " + s.record.Main(): 550,
	} {
		c.say(line, code)
	}

	requireAll(t, c.say("PASV", 227), "(127,0,0,1,195,80)")
	c.say("RETR ../FORMAT", 550)
	c.say("REST 99999999", 350)
	c.say("RETR "+s.record.Main(), 554)
	if _, err := s.dialFrom("127.0.0.1", "127.0.0.2:50000"); err == nil {
		t.Error("the passive port is open on an address that the client did not call")
	}
	other, err := s.dialFrom("127.0.0.2", "127.0.0.1:50000")
	testkit.Must(t, err)
	own := s.dial("127.0.0.1:50000")
	c.say("NLST *.cfg", 150)
	leaked, _ := io.ReadAll(other)
	if listed, _ := io.ReadAll(own); string(listed) != s.record.Main()+"\r\n" || len(leaked) > 0 {
		t.Errorf("the client got %q, and another address %q", listed, leaked)
	}
	c.hear(226)

	long, guessing, throttled := s.talkFTP(), s.talkFTP(), s.talkFTP()
	if greeting, _ := io.ReadAll(s.dial(ftpAddress)); len(greeting) > 0 {
		t.Errorf("one address got a fifth of 8 connections: %q", greeting)
	}
	long.say(strings.Repeat("x", 4096), 500)
	for _, c := range []ftpTalk{guessing, guessing, guessing, throttled, throttled} {
		c.say("USER viewer", 331)
		c.say("PASS wrong", 530)
	}
	if _, err := guessing.ReadLine(); err == nil {
		t.Error("the connection outlives three wrong passwords")
	}
	requireAll(t, s.api("/api/v1/audit"), "further attempts are refused")

	s.stop()
	s.startWith("ftp: {idle_timeout: 1s}")
	s.talkFTP().hear(421)
}
