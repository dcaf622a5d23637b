package sim

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/groups"
	"github.com/svrec/svrec/internal/config/strictyaml"
)

// IsRecord tells a COMTRADE record from a scenario by its name.
func IsRecord(path string) bool {
	return slices.Contains([]string{".cfg", ".cff", ".dat"}, strings.ToLower(filepath.Ext(path)))
}

// ForRecord writes the scenario that plays all of a record. Each current set goes with a voltage set into a 9-2LE
// stream, the other analog channels into further streams, and the status channels into GOOSE.
func ForRecord(path, encoding string) ([]byte, error) {
	record, err := loadRecord(path, encoding)
	if err != nil {
		return nil, err
	}
	path, err = filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	w := recordScenario{record: record, placed: make([]bool, len(record.Analogs)), rate: 80 * nominalOf(record)}
	if len(record.Rates) == 1 && slices.Contains([]float64{4000, 4800, 5760, 12800, 14400, 15360}, record.Rates[0].Hz) {
		w.rate = int(record.Rates[0].Hz)
	}
	w.placeSets()
	w.placeOthers()
	w.placeStatuses()

	text := fmt.Appendf(nil, "description: %s\nfrequency: %d\n", strictyaml.Scalar("The record "+filepath.Base(path)), nominalOf(record))
	if start := record.Start.UTC(); start.Year() > firstYear && start.Year() < lastYear {
		sample := math.Round(seconds(int64(start.Nanosecond())) * float64(w.rate))
		start = start.Truncate(time.Second).Add(time.Duration(sample) * time.Second / time.Duration(w.rate))
		text = fmt.Appendf(text, "start: %s\n", start.Format(time.RFC3339Nano))
	}
	text = fmt.Appendf(text, "publishers:\n%sgoose:\n%ssteps:\n  - play:\n      record: %s\n", &w.publishers, &w.goose, strictyaml.Scalar(path))
	if encoding != "" {
		text = fmt.Appendf(text, "      encoding: %s\n", strictyaml.Scalar(encoding))
	}
	text = fmt.Appendf(text, "      lead_in: 0s  # repeats the first cycle before the record\n      channels:\n%s      signals:\n%s", &w.channels, &w.signals)
	if len(w.absent) > 0 {
		text = fmt.Appendf(text, "    channels: {%s: 0}  # not in the record\n", strings.Join(w.absent, ": 0, "))
	}
	return text, nil
}

// recordScenario gathers the sections of that scenario.
type recordScenario struct {
	record                               *comtrade.Record
	rate                                 int
	placed                               []bool
	publishers, goose, channels, signals strings.Builder
	absent                               []string
}

func (w *recordScenario) place(name string, analog int) {
	channel := w.record.Analogs[analog]
	w.placed[analog] = true
	fmt.Fprintf(&w.channels, "        %s: %d  # %s\n", name, analog+1, strictyaml.Comment(channel.Name+", "+channel.Unit))
}

func (w *recordScenario) placeSets() {
	var channels []groups.Channel
	for _, a := range w.record.Analogs {
		channels = append(channels, groups.Channel{Name: a.Name, Phase: a.Phase, Circuit: a.Circuit, Unit: a.Unit})
	}
	sets := map[byte][]groups.Group{}
	for _, group := range groups.Find(channels) {
		letter := map[groups.Quantity]byte{groups.Current: 'I', groups.Voltage: 'U'}[group.Quantity]
		sets[letter] = append(sets[letter], group)
	}
	for n := range max(len(sets['I']), len(sets['U'])) {
		var names []string
		for _, letter := range []byte("IU") {
			members := []int{-1, -1, -1, -1}
			if n < len(sets[letter]) {
				members = append(sets[letter][n].Phases[:], sets[letter][n].Neutral)
			} else {
				w.absent = append(w.absent, role{letter, allPhases, n + 1}.String())
			}
			for phase, analog := range members {
				name := role{letter, phase, n + 1}.String()
				names = append(names, name)
				if analog >= 0 {
					w.place(name, analog)
				}
			}
		}
		fmt.Fprintf(&w.publishers, "  - {svid: MU%02d, rate: %d, channels: [%s]}\n", n+1, w.rate, strings.Join(names, ", "))
	}
}

func (w *recordScenario) placeOthers() {
	const perStream = 16 // which fits a frame of 8 ASDUs
	var members []string
	for i, channel := range w.record.Analogs {
		if w.placed[i] {
			continue
		}
		peak := 1.0
		for _, value := range w.record.Analog[i] {
			if size := math.Abs(value * primaryFactor(channel)); size > peak && !math.IsInf(size, 0) {
				peak = size
			}
		}
		name := fmt.Sprintf("analog%d", i+1)
		w.place(name, i)
		members = append(members, fmt.Sprintf("      - {name: %s, scale: 1e%.0f}\n", name, math.Ceil(math.Log10(peak))-8))
	}
	for i, chunk := range slices.Collect(slices.Chunk(members, perStream)) {
		fmt.Fprintf(&w.publishers, "  - svid: AUX%02d\n    rate: %d\n    channels:\n%s", i+1, w.rate, strings.Join(chunk, ""))
	}
}

func (w *recordScenario) placeStatuses() {
	const perMessage = 128
	var names []string
	for i, status := range w.record.Statuses {
		names = append(names, fmt.Sprintf("status%d", i+1))
		fmt.Fprintf(&w.signals, "        %s: %d  # %s\n", names[i], i+1, strictyaml.Comment(status.Name))
	}
	for i, chunk := range slices.Collect(slices.Chunk(names, perMessage)) {
		fmt.Fprintf(&w.goose, "  - {gocb: RECORD/LLN0$GO$status%d, signals: [%s]}\n", i+1, strings.Join(chunk, ", "))
	}
}
