package history

import (
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config"
)

// Search picks entries of the sequence of events.
type Search struct {
	From, To  time.Time
	Equipment []string // any of these; none is all
	Text      string   // a part of the name or of the equipment, in any case
	Role      string
	Quality   bool // adds each loss and return of a signal
}

// Changes visits those that match in the order of time, until visit returns false.
func (h *History) Changes(ctx context.Context, s Search, visit func(Change) bool) error {
	text := strings.ToLower(s.Text)
	return readLog(ctx, h, changesSeries, s.From, s.To, func(c Change) bool {
		matches := (s.Quality || c.Quality == "") && (s.Role == "" || s.Role == c.Role) &&
			(len(s.Equipment) == 0 || slices.Contains(s.Equipment, c.Equipment)) &&
			strings.Contains(strings.ToLower(c.Equipment+" "+c.Name), text)
		return !matches || visit(c)
	})
}

// CheckSearch refuses an equipment that the history never had, which would look like one that kept still.
func (h *History) CheckSearch(s Search) error {
	if len(s.Equipment) == 0 {
		return nil
	}
	var known []string
	for _, id := range setupIDs(h.dir) {
		setup := h.setupOf(id)
		if setup == nil {
			return nil // it may have had the name
		}
		known = union(known, setup.names())
		for _, d := range setup.Recorder.Discretes {
			known = union(known, []string{d.Equipment})
		}
	}
	for _, name := range s.Equipment {
		if name != "" && !slices.Contains(known, name) {
			return UnknownEquipment(name, slices.DeleteFunc(known, func(name string) bool { return name == "" }))
		}
	}
	return nil
}

// Doubts names the holes of a search's span, in which changes may be missing.
func (h *History) Doubts(ctx context.Context, s Search) (doubts []string, err error) {
	err = h.Marks(ctx, s.From, s.To, func(m Mark) bool {
		if m.Kind == MarkHole && m.Reason != string(Silent) {
			doubts = append(doubts, fmt.Sprintf("the history has a hole %s (%s), and may lack changes there", spanText(m.Time, m.Until), m.Reason))
		}
		return len(doubts) < mostNotes
	})
	return doubts, err
}

// Word says a change's state as an operator would.
func (c Change) Word() string {
	switch {
	case c.Quality != "":
		return strings.ToUpper(c.Quality[:1]) + c.Quality[1:]
	case c.Role == config.RoleBreaker && c.State == 1:
		return "Close"
	case c.Role == config.RoleBreaker:
		return "Open"
	case c.State == 1:
		return "On"
	}
	return "Off"
}

// WriteNERC writes the changes that match as the CSV of NERC PRC-002, in the station's local time.
func (h *History) WriteNERC(ctx context.Context, out io.Writer, s Search, station config.Station) error {
	table := csv.NewWriter(out)
	table.UseCRLF = true
	err := table.Write([]string{"Date", "Time", "Local Time Code", "Substation", "Device", "State"})
	failure := h.Changes(ctx, s, func(c Change) bool {
		local := c.Time.In(station.Timezone.Location())
		_, offset := local.Zone()
		device := c.Name
		if !strings.Contains(c.Name, c.Equipment) {
			device = c.Equipment + " " + c.Name
		}
		err = table.Write([]string{local.Format("01/02/06"), local.Format("15:04:05.000"),
			strconv.FormatFloat(float64(offset)/3600, 'f', -1, 64), plainCell(station.Name), plainCell(device), c.Word()})
		return err == nil
	})
	table.Flush()
	return cmp.Or(failure, err, table.Error())
}

// plainCell keeps a spreadsheet from taking a name for a formula.
func plainCell(text string) string {
	if text != "" && strings.ContainsRune("=+-@\t\r", rune(text[0])) {
		return "'" + text
	}
	return text
}
