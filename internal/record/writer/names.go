package writer

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/config"
)

// longestField keeps a name of four free fields within a file system's 255 bytes.
const longestField = 48

// fileName names a record's files, in the configured style. taken tells which names are in use.
func (p *plan) fileName(trigger time.Time, taken func(name string) bool) string {
	local := p.Station.Local(trigger)
	if p.Names != config.NamesC37232 {
		return gost.FileName(local, p.Station.Name, strings.TrimSpace(p.Station.Recorder+" "+p.Label), taken)
	}
	// The t says that the time is the trigger's. After the six fields of IEEE C37.232 come the user's own.
	fields := []string{
		local.Format("060102,150405") + fmt.Sprintf("%06d", local.Nanosecond()/1000), comtrade.TimeCode(local) + "t",
		nameField(p.Station.Name), nameField(p.Station.Recorder), nameField(cmp.Or(p.Company, p.Station.Name)),
	}
	if p.Label != "" {
		fields = append(fields, nameField(p.Label))
	}
	first := strings.Join(fields, ",")
	name := first
	for copies := 2; taken(name); copies++ {
		name = first + "," + strconv.Itoa(copies)
	}
	return name
}

func nameField(text string) string {
	text = strings.Map(func(r rune) rune {
		if strings.ContainsRune(`?"/\<>*|:,;[]$%{}`, r) || unicode.IsControl(r) {
			return '_'
		}
		return r
	}, text)
	text = strings.ToValidUTF8(text[:min(len(text), longestField)], "")
	return cmp.Or(strings.Trim(text, " ."), "_")
}
