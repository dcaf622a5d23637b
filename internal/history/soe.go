package history

import (
	"cmp"
	"context"
	"encoding/csv"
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
