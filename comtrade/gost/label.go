package gost

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/svrec/svrec/recorder"
)

func (l Language) unit(a recorder.Analog) string {
	switch a.Quantity {
	case recorder.Voltage:
		return l.Pick("V", "В")
	case recorder.Current:
		return l.Pick("A", "А")
	case recorder.Frequency:
		return l.Pick("Hz", "Гц")
	}
	return cmp.Or(clip(a.Unit, maxUnit), "NONE")
}

// transformer names the VT or CT of a set. The source tells apart several of one equipment.
func (l Language) transformer(c class, source, equipment string) string {
	kind := l.Pick("CT", "ТТ")
	switch c {
	case voltageSet:
		kind = l.Pick("VT", "ТН")
	case currentSum:
		source = l.Pick("sum", "сумма")
	}
	if source == "" && strings.HasPrefix(equipment, kind) {
		return equipment
	}
	return words(kind, source, equipment)
}

func words(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " ")
}

// withEquipment does not repeat an equipment that the name already ends with.
func withEquipment(name, equipment string) string {
	if name == equipment || strings.HasSuffix(name, " "+equipment) {
		return name
	}
	return words(name, equipment)
}

// designation is the short name of a channel in a three-phase set, such as Ia or 3U0.
func designation(c class, phase string) string {
	letter := "I"
	if c == voltageSet {
		letter = "U"
	}
	if phase == "N" {
		return "3" + letter + "0"
	}
	return letter + strings.ToLower(phase)
}

// supervision words the recorder's own signals, as "source. state".
var supervision = map[recorder.Signal]struct{ english, russian, kind string }{
	recorder.DiscreteInvalid: {"GOOSE. Invalid", "GOOSE. Недостоверно", "Failure_External"},
	recorder.StandbyInUse:    {"Standby in use", "Переведен на резерв", "Switching_Status"},
	recorder.BackupInUse:     {"SV. Backup in use", "SV. Резервный поток", "Switching_Status"},
	recorder.Failed:          {"SV. Failed", "SV. Неисправность", "Failure_External"},
	recorder.QualityNotGood:  {"SV. Quality not good", "SV. Недостоверно", "Failure_External"},
	recorder.NotSynchronised: {"SV. Not synchronised", "SV. Нет синхронизации", "Failure_External"},
	recorder.Interpolated:    {"SV. Interpolated", "SV. Интерполяция", "Failure_External"},
	recorder.Seam:            {"SV. Time seam", "SV. Смена шкалы времени", "Failure_External"},
}

func (l Language) statusName(s recorder.Status) string {
	label, own := supervision[s.Signal]
	state := l.Pick(label.english, label.russian)
	switch {
	case !own:
		return s.Name
	case s.Signal != recorder.StandbyInUse:
		return words(state, s.Name)
	case s.Name == string(recorder.Voltage):
		return l.Pick("VT. ", "ТН. ") + state
	}
	return l.Pick("CT. ", "ТТ. ") + state
}

// uniqueNames numbers the names that cutting or cleaning has made equal.
type uniqueNames map[string]int

func (u uniqueNames) add(name string) string {
	name = clip(name, maxSignalName)
	unique := name
	for u[unique] > 0 {
		u[name]++
		suffix := fmt.Sprintf(" (%d)", u[name])
		unique = clip(name, maxSignalName-len(suffix)) + suffix
	}
	u[unique]++
	return unique
}
