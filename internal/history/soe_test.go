package history

import (
	"errors"
	"fmt"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/recorder"
)

func TestAChangeThatWasNotHeardIsListedAsLate(t *testing.T) {
	t.Parallel()
	r := record(t, twoBays, twoBaysBus+`
steps:
  - duration: 500ms
  - {duration: 1s, goose: {relay: paused}, signals: {closed: {value: false, after: 500ms}}}
  - {duration: 500ms, goose: {relay: running}, signals: {trip: {value: true, after: 250ms}}}
  - {duration: 250ms, signals: {trip: false}}`)
	// The breaker is closed again while svrec does not run.
	cfg := parseConfig(t, twoBays)
	keeper := Keep(Options{Dir: r.dir, Wait: true})
	restarted := newRecorder(t, keeper, cfg, func(*recorder.Config) {})
	restarted.Feed(parseScenario(t, twoBaysBus+"start: 2025-03-14T09:30:10Z\nsteps: [{duration: 500ms}]").Frames())
	restarted.Close()
	testkit.Must(t, keeper.Close())

	h := mustOpen(t, r.dir)
	search := Search{From: r.at(0), To: r.at(60)}
	var got []string
	testkit.Must(t, h.Changes(t.Context(), search, func(c Change) bool {
		got = append(got, fmt.Sprintf("%02d s: %s %s, late: %v", c.Time.Second(), c.Name, c.Word(), c.Late))
		return true
	}))
	testkit.Expect(t, got, []string{"01 s: Q12 Open, late: true", "01 s: Trip On, late: false", "02 s: Trip Off, late: false", "10 s: Q12 Close, late: true"})
	doubts, err := h.Doubts(t.Context(), search)
	testkit.Must(t, err)
	testkit.Expect(t, doubts, []string{"the history has a hole from 2025-03-14T09:30:02.25Z to 2025-03-14T09:30:10Z (stopped), and may lack changes there"})

	testkit.Must(t, h.CheckSearch(Search{Equipment: []string{"North", "West"}}))
	testkit.Expect(t, errors.As(h.CheckSearch(Search{Equipment: []string{"Wset"}}), new(RequestError)), true)
}
