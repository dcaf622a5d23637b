package collect

import (
	"net"
	"path/filepath"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/message"
)

// Each byte comes within the timeout, and the greeting never ends.
func TestAServerThatDripsRaisesItsAlarm(t *testing.T) {
	server, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	defer server.Close()
	go func() {
		conn, err := server.Accept()
		if err != nil {
			return
		}
		defer conn.Close()
		for err == nil && t.Context().Err() == nil {
			_, err = conn.Write([]byte("2"))
			time.Sleep(50 * time.Millisecond)
		}
	}()
	db, err := database.Open(filepath.Join(t.TempDir(), "svrec.db"), database.Rebuildable)
	testkit.Must(t, err)
	defer db.Close()
	d := config.Device{Name: "relay", FTP: &config.FTPTarget{}}
	d.FTP.Address, d.FTP.User, d.FTP.AllowPlain = server.Addr().String(), "anonymous", true
	d.SetDefaults()
	d.Timeout = time.Second
	cfg := new(config.Config)
	cfg.Collect = []config.Device{d}
	problems := make(chan message.Message, 8)
	c, err := Start(Options{Config: cfg, DB: db, Alarm: func(_ string, problem message.Message) { problems <- problem }})
	testkit.Must(t, err)
	defer c.Close()
	select {
	case problem := <-problems:
		if problem.IsZero() {
			t.Error("the poll passed for good")
		}
	case <-time.After(testkit.Patience):
		t.Error("no alarm")
	}
}
