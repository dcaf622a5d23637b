package remote

import (
	"fmt"
	"io"
	"net"
	"net/textproto"
	"strings"
	"testing"
	"time"

	"github.com/jlaffaye/ftp"

	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/testkit"
)

// refusingServer takes uploads, and answers the command refused with reply. It sends each upload's name to stored.
func refusingServer(t *testing.T, refused, reply string, stored chan<- string) string {
	control, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	data, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	t.Cleanup(func() { control.Close(); data.Close() })
	replies := map[string]string{
		"EPSV": fmt.Sprintf("229 (|||%d|)", data.Addr().(*net.TCPAddr).Port), "STOR": "150 go on", "RNFR": "350 go on",
		"SIZE": "550 no", "DELE": "550 no", "QUIT": "221 bye", refused: reply,
	}
	go func() {
		conn, err := control.Accept()
		if err != nil {
			return
		}
		defer conn.Close()
		client := textproto.NewConn(conn)
		for answer := "220 ready"; client.PrintfLine("%s", answer) == nil; {
			line, err := client.ReadLine()
			if err != nil {
				return
			}
			command, name, _ := strings.Cut(line, " ")
			if answer = replies[command]; command != "STOR" {
				continue
			}
			_ = client.PrintfLine("%s", answer)
			upload, err := data.Accept()
			if err != nil {
				return
			}
			_, _ = io.Copy(io.Discard, upload)
			upload.Close()
			stored <- name
			answer = "226 done"
		}
	}()
	return control.Addr().String()
}

func TestARenameThatIsOnlyPutOffEndsInTheFinalName(t *testing.T) {
	for _, c := range []struct {
		command, reply string
		parts          int
	}{
		{"RNFR", "450 Insufficient privileges", 0},
		{"RNTO", "451 Rename/move failure: Operation not permitted", 0},
		{"RNTO", "451 Ошибка", maxPutOffs},
	} {
		stored := make(chan string, 10)
		conn, err := ftp.Dial(refusingServer(t, c.command, c.reply, stored), ftp.DialWithTimeout(time.Minute))
		testkit.Must(t, err)
		server := ftpDirectory{conn}
		account := &ftpConn{renaming{server}, &ftpHabits{unfinished: map[store.File]bool{}}, server}
		for range c.parts + 1 {
			err = account.Put(store.File{Name: "a.dat", Size: 4}, strings.NewReader("data"))
		}
		server.Close()
		if err != nil || len(stored) != c.parts+1 {
			t.Fatalf("%s: %d uploads, then %v", c.reply, len(stored), err)
		}
		for range c.parts {
			<-stored
		}
		testkit.Expect(t, <-stored, "a.dat")
	}
}
