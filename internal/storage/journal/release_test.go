package journal

import (
	"database/sql"
	"encoding/json"
	"log/slog"
	"os"
	"slices"
	"testing"

	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/message"
)

// openFixture opens a copy of a database in testdata/releases. It also returns the events as they were stored, newest first.
func openFixture(t *testing.T, path string) (j *Journal, stored []string) {
	t.Helper()
	content, err := os.ReadFile(testkit.Project("testdata", "releases", path))
	if err != nil {
		t.Fatal(err)
	}
	dir := datadir.Dir(t.TempDir())
	if err := os.WriteFile(dir.Path("test.db"), content, 0o600); err != nil {
		t.Fatal(err)
	}
	db := openDB(t, dir)
	err = db.Each(func(rows *sql.Rows) error {
		var event string
		err := rows.Scan(&event)
		stored = append(stored, event)
		return err
	}, `SELECT event FROM journal ORDER BY id DESC`)
	if err != nil {
		t.Fatal(err)
	}
	j, err = Open(db, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { j.Close() })
	return j, stored
}

func TestStoredJournalsOpenWholeAndTakeNewEntries(t *testing.T) {
	for path, count := range map[string]int{"0.1.0/data/svrec.db": 22, "journal-messages/svrec.db": 5} {
		j, stored := openFixture(t, path)
		added := message.New("records_adopted", 3)
		j.Note(Warning, "storage", "records_adopted", added)
		entries, err := j.List(Filter{})
		if err != nil || len(entries) != count+1 || entries[0].Message != added {
			t.Fatalf("%s gave %+v, %v", path, entries, err)
		}
		var read []string
		for _, entry := range entries[1:] {
			event, err := json.Marshal(entry.Event)
			if err != nil {
				t.Fatal(err)
			}
			read = append(read, string(event))
		}
		if !slices.Equal(read, stored) {
			t.Errorf("%s holds\n%v\nand gave\n%v", path, stored, read)
		}
	}
}

func TestStoredMessagesKeepTheirCodesAndArguments(t *testing.T) {
	j, _ := openFixture(t, "journal-messages/svrec.db")
	entries, err := j.List(Filter{})
	if err != nil {
		t.Fatal(err)
	}
	var got []message.Message
	for _, entry := range slices.Backward(entries) {
		got = append(got, entry.Message)
	}
	alarm := message.Join(
		message.New("alarm_publisher_fails", "MU02", "line1", message.New("criterion_sync")),
		message.New("alarm_more", 2))
	want := []message.Message{
		message.New("record_deleted", "ПС Восточная", "storage.max_size"), message.Text("no space left on device"), alarm, alarm, {},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %#v", got)
	}
}
