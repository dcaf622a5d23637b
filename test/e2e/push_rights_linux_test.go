package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
	"github.com/svrec/svrec/internal/transfer/push"
)

func TestPushToAnFTPAccountThatMayNotRename(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		rights string
		broken bool // an earlier run has left the start of the first file
	}{
		"upload-only":     {"anon_other_write_enable=NO", false},
		"refused-at-RNTO": {"cmds_denied=RNTO", false},
		"may-replace":     {"cmds_denied=RNFR,RNTO,DELE", true},
		"may-append":      {"cmds_denied=RNFR,RNTO,DELE,STOR", true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newStocked(t, 100_000)
			r := s.vsftpd(false, c.rights)
			testkit.Must(t, os.MkdirAll(r.folder, 0o755))
			s.startWith(sendingTo(r, ""))
			for i, file := range s.record.Files {
				if c.broken && (i == 0 || name == "may-append") {
					testkit.Must(t, os.WriteFile(filepath.Join(r.folder, file.Name), []byte(s.stored(file.Name)[:file.Size/2]), 0o644))
				}
			}
			defer r.up()()
			s.awaitQueue("the record was sent", func(q push.Queue) bool { return q.Sent == 1 })
			s.requireCopy(name, filesIn(t, r.folder))
			last, err := os.Stat(filepath.Join(r.folder, s.record.Main()))
			testkit.Must(t, err)
			for _, file := range s.record.Files {
				if info, err := os.Stat(filepath.Join(r.folder, file.Name)); err != nil || info.ModTime().After(last.ModTime()) {
					t.Errorf("%s came after the CFG: %v", file.Name, err)
				}
			}
			s.stop()
		})
	}
}

func TestPushLeavesAShorterNamesakeAlone(t *testing.T) {
	t.Parallel()
	s := newStocked(t, 0)
	r := s.vsftpd(false, "cmds_denied=RNFR,RNTO")
	testkit.Must(t, os.MkdirAll(r.folder, 0o755))
	s.startWith(sendingTo(r, ""))
	testkit.Must(t, os.WriteFile(filepath.Join(r.folder, s.record.Main()), []byte("?"), 0o644))
	defer r.up()()
	s.awaitQueue("the namesake was noticed", func(q push.Queue) bool { return strings.Contains(q.Error, "other content") })
	if files := filesIn(t, r.folder); len(files) != 1 || string(files[s.record.Main()]) != "?" {
		t.Errorf("the server has %d files", len(files))
	}
	s.stop()
}

func TestPushNamesARefusedSFTPLogin(t *testing.T) {
	t.Parallel()
	s := newStocked(t, 0)
	r := s.sshd()
	byKey := r.settings
	byPassword := strings.Replace(byKey, "key: {file: client}, ", "", 1)
	keysOnly := contentOf(t, s.beside("sshd_config"))
	s.put("client.pub", "")
	for _, c := range []struct{ server, client, cause string }{
		{strings.ReplaceAll(keysOnly, "Authentication no", "Authentication yes"), strings.Replace(byPassword, "root", "no-such-user", 1), "the password or the user name is wrong"},
		{keysOnly, byKey, "the key is not authorised"},
		{keysOnly, byPassword, "does not take this kind of login"},
	} {
		s.put("sshd_config", c.server)
		r.settings = c.client
		down := r.up()
		s.startWith(sendingTo(r, "when: request, "))
		requireAll(t, daemon.Attempt(t, nil, "push", "центр", "--last", "1", "--wait", "-c", s.config).Stderr, c.cause)
		s.stop()
		down()
	}
}
