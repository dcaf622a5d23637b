package index

import (
	"database/sql"
	"io/fs"
	"os"
	"testing"

	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/message"
)

func TestDamageThatOnlyAReaderMeetsBeginsTheIndexAnew(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	idle := make(chan struct{}, 1)
	r.o.Alarm = func(message.Message) { idle <- struct{}{} }
	ended := make(chan error, 1)
	go func() { ended <- r.Run(t.Context()) }()
	<-idle
	_ = r.db.Each(func(*sql.Rows) error { return database.Damaged(fs.ErrInvalid) }, `SELECT 1`)
	err := <-ended
	if _, gone := os.Stat(r.o.Path); !database.IsDamaged(err) || gone == nil {
		t.Errorf("it ended with %v, and of the file: %v", err, gone)
	}
}
