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

func (s *stocked) awaitQueue(what string, holds func(push.Queue) bool) {
	s.t.Helper()
	var last string
	testkit.Eventually(s.t, what, func() bool {
		queue, err := s.Queue(s.t.Context(), "центр")
		if queue.Error != last {
			last = queue.Error
			s.t.Log(last)
		}
		return err == nil && holds(queue)
	})
}

func sendingTo(r receiver, keys string) string {
	return "push: [{name: центр, max_backoff: 1s, alarm_after: 0s, " + keys + r.settings + "}]"
}

// received leaves out unfinished files, or with parts gives only those.
func (s *stocked) received(r receiver, parts bool) map[string][]byte {
	if r.files != nil {
		return r.files()
	}
	files := map[string][]byte{}
	paths, _ := filepath.Glob(filepath.Join(r.folder, "*"))
	for _, path := range paths {
		if content, err := os.ReadFile(path); err == nil && strings.HasSuffix(path, ".part") == parts {
			files[filepath.Base(path)] = content
		}
	}
	return files
}

func TestPushesArriveThroughAnOutageAndARestart(t *testing.T) {
	t.Parallel()
	for name, prepare := range map[string]func(*stocked) receiver{
		"sshd": (*stocked).sshd, "S3": (*stocked).s3,
		"vsftpd":          func(s *stocked) receiver { return s.vsftpd(false) },
		"implicit vsftpd": func(s *stocked) receiver { return s.vsftpd(true) },
	} {
		t.Run(strings.ReplaceAll(name, " ", "-"), func(t *testing.T) {
			t.Parallel()
			s := newStocked(t, 9<<20) // more than one part of an S3 upload
			r := prepare(s)
			failing := func(q push.Queue) bool { return q.Waiting == 1 && q.Error != "" }

			// The server dies in the middle of the DAT file, and then so does svrec.
			down := r.up()
			s.startWith(sendingTo(r, "max_rate: 100kB, "))
			s.awaitQueue("the upload began", func(q push.Queue) bool {
				for _, part := range s.received(r, true) {
					if len(part) > 50_000 {
						return true
					}
				}
				return r.files != nil && q.Waiting == 1
			})
			down()
			if r.files == nil { // a part for S3 is read whole before any of it is sent
				s.awaitQueue("the break was noticed", failing)
			}
			_, err := s.Flush(t.Context(), "центр") // it answers once the queue is on disk
			testkit.Must(t, err)
			s.kill()
			for name, content := range s.received(r, false) {
				if name == s.record.Main() || string(content) != s.stored(name) {
					t.Errorf("%s is there too early, with %d bytes", name, len(content))
				}
			}

			// Nothing is sent unasked now, so only the saved queue knows of the record.
			s.startWith(sendingTo(r, "when: request, "))
			s.awaitQueue("the outage was noticed", failing)
			testkit.Eventually(t, "the alarm came", func() bool { return strings.Contains(s.api("/api/v1/status"), `"check":"push/центр"`) })
			defer r.up()()
			s.awaitQueue("the record was sent", func(q push.Queue) bool { return q.Sent == 1 && q.Waiting == 0 })
			if r.files == nil {
				r.files = func() map[string][]byte { return filesIn(t, r.folder) }
			}
			s.requireCopy(name, r.files())

			// Asked again, it finds the files there.
			before, err := s.Queue(t.Context(), "центр")
			testkit.Must(t, err)
			svrec(t, "push", "центр", s.record.ID, "--wait", "-c", s.config)
			s.awaitQueue("nothing was sent twice", func(q push.Queue) bool { return q.Sent == 2 && q.Bytes == before.Bytes })
			requireAll(t, s.api("/metrics"), `svrec_push_sent_records_total{destination="центр"} 2`)
			s.stop()
		})
	}
}

func TestPushTrustsOnlyThePinnedServer(t *testing.T) {
	t.Parallel()
	s := newStocked(t, 0)
	ssh, ftp := s.sshd(), s.vsftpd(false)
	s.run("/", "ssh-keygen", "-q", "-t", "ecdsa", "-N", "", "-f", s.beside("other"))
	testkit.Must(t, os.Rename(s.beside("other"), s.beside("host_ecdsa")))
	testkit.Must(t, os.Remove(s.beside("host_ecdsa.pub")))
	ftp.settings = strings.Replace(ftp.settings, "ca_file: ftp.pem, ", "", 1)
	for cause, r := range map[string]receiver{"is not the pinned host_key; it showed ssh-ed25519 SHA256:": ssh, "unknown authority": ftp} {
		down := r.up()
		s.startWith(sendingTo(r, "when: request, "))
		result := daemon.Attempt(t, nil, "push", "центр", "--last", "1", "--wait", "-c", s.config)
		requireAll(t, result.Stderr, cause)
		if _, err := os.Stat(r.folder); err == nil || result.Code != 1 {
			t.Errorf("the server was used; exit code %d", result.Code)
		}
		requireAll(t, svrec(t, "push", "центр", "-c", s.config), s.record.ID, cause)
		svrec(t, "push", "центр", s.record.ID, "--cancel", "-c", s.config)
		requireAll(t, svrec(t, "push", "--json", "-c", s.config), `"waiting": 0`)
		requireAll(t, daemon.Attempt(t, nil, "push", "centre", "-c", s.config).Stderr, "no destination named")
		s.stop()
		down()
	}
}
