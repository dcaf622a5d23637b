package e2e

import (
	"fmt"
	"mime"
	"net/mail"
	"os"
	"path/filepath"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/netns"
)

// strictMailServer takes mail only after STARTTLS and a login.
const strictMailServer = `
import asyncio, ssl, sys
from aiosmtpd.handlers import Mailbox
from aiosmtpd.smtp import SMTP, AuthResult
folder, password = sys.argv[1:]
tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
tls.load_cert_chain(folder + "/mail.pem", folder + "/mail.key")
def check(server, session, envelope, mechanism, login):
    return AuthResult(success=(login.login, login.password) == (b"svrec", password.encode()), handled=False)
def session():
    return SMTP(Mailbox(folder + "/mail"), tls_context=tls, require_starttls=True, auth_required=True, authenticator=check)
loop = asyncio.new_event_loop()
loop.run_until_complete(loop.create_server(session, "127.0.0.1", 587))
loop.run_forever()
`

func TestAnAlarmIsMailedOverTLSWithALogin(t *testing.T) {
	t.Parallel()
	testkit.Tool(t, "aiosmtpd")
	s := &stocked{installation: newInstallation(t, netns.New(t), `
data_dir: data
station: {name: ПС Восточная, language: ru}
collect: [{name: relay, mms: "127.0.0.1:1"}]
notify: [{name: duty, mail: {address: 127.0.0.1, from: svrec@example.org, to: duty@example.org, user: svrec, password: {file: password}, ca_file: mail.pem}}]
`)}
	folder := filepath.Dir(s.put("password", daemonPassword))
	s.run(folder, "openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=mail",
		"-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "mail.key", "-out", "mail.pem")
	defer s.serve("127.0.0.1:587", fmt.Sprintf("exec /usr/bin/python3 %s %s '%s'", s.put("server.py", strictMailServer), folder, daemonPassword))()
	s.start()
	var letters []string
	testkit.Eventually(t, "the mail came", func() bool {
		letters, _ = filepath.Glob(filepath.Join(folder, "mail", "new", "*"))
		return len(letters) > 0
	})
	file, err := os.Open(letters[0])
	testkit.Must(t, err)
	defer file.Close()
	letter, err := mail.ReadMessage(file)
	testkit.Must(t, err)
	subject, err := new(mime.WordDecoder).DecodeHeader(letter.Header.Get("Subject"))
	testkit.Must(t, err)
	requireAll(t, subject, "ПС Восточная", "неисправность")
}
