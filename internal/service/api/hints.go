package api

import (
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/internal/incident/index"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/message"
)

// A filter that matches nothing gets a hint where its value is known nowhere, since an empty list reads as "nothing happened".

const maxNamesInHint = 20

var faultTypes = strings.Fields("A0 B0 C0 AB BC CA AB0 BC0 CA0 ABC ABC0 AX0 BX0 CX0")

func (a *API) recordHints(f store.Filter) (hints []message.Message) {
	if f.Fault != "" && !containsFold(faultTypes, f.Fault) {
		hints = append(hints, message.New("hint_no_fault_type", f.Fault, suggestion(usualSpelling(f.Fault), faultTypes)))
	}
	if f.Equipment == "" && f.Cause == "" {
		return hints
	}
	const latest = 500
	records, _, err := a.Store.List(store.Filter{Limit: latest})
	if err != nil {
		return hints
	}
	var equipment, causes []string
	bus := a.Service.Snapshot()
	for _, e := range bus.Equipment {
		equipment = append(equipment, e.Name)
		for _, condition := range e.Conditions {
			causes = append(causes, condition.Name)
		}
	}
	for _, discrete := range bus.Discretes {
		causes = append(causes, discrete.Name)
	}
	for _, record := range records {
		for _, cause := range record.Causes {
			equipment = append(equipment, cause.Equipment)
			causes = append(causes, cause.Condition)
		}
		for _, fault := range record.Faults {
			equipment = append(equipment, fault.Equipment)
		}
	}
	causes = append(causes, "manual", "discrete", "switchover", "source_failed")
	if f.Equipment != "" && !containsFold(equipment, f.Equipment) && !a.anyRecord(store.Filter{Equipment: f.Equipment}) {
		hints = append(hints, message.New("hint_no_equipment", f.Equipment, suggestion(f.Equipment, equipment)))
	}
	if f.Cause != "" && !containsFold(causes, f.Cause) && !a.anyRecord(store.Filter{Cause: f.Cause}) {
		hints = append(hints, message.New("hint_no_cause", f.Cause, suggestion(f.Cause, causes)))
	}
	return hints
}

func (a *API) anyRecord(f store.Filter) bool {
	f.Limit = 1
	_, total, err := a.Store.List(f)
	return total > 0 || err != nil
}

func (a *API) journalHints(f journal.Filter) []message.Message {
	if f.Source == "" {
		return nil
	}
	var sources []string
	bus := a.Service.Snapshot()
	for _, source := range bus.Sources {
		sources = append(sources, source.Name)
	}
	if slices.Contains(sources, f.Source) {
		return nil
	}
	if others, err := a.Journal.List(journal.Filter{Source: f.Source, Page: journal.Page{Limit: 1}}); len(others) > 0 || err != nil {
		return nil
	}
	return []message.Message{message.New("hint_no_source", f.Source, suggestion(f.Source, sources))}
}

func (a *Incidents) equipmentHints(name string) []message.Message {
	if its, _, err := a.Index.List(index.Filter{Equipment: name, Limit: 1}); err != nil || len(its) > 0 {
		return nil
	}
	bays, err := a.Index.Bays(nil)
	if err != nil {
		return nil
	}
	known := slices.Clone(a.Equipment)
	for _, bay := range bays {
		known = append(known, bay.Equipment)
	}
	if slices.Contains(known, name) {
		return nil
	}
	return []message.Message{message.New("hint_no_equipment", name, suggestion(name, known))}
}

// usualSpelling turns the names that others give to faults, such as AG, ACE or L1-N, into ours.
func usualSpelling(fault string) string {
	fault = strings.NewReplacer("L1", "A", "L2", "B", "L3", "C", "А", "A", "В", "B", "С", "C", "G", "0", "E", "0", "N", "0", "O", "0", "О", "0", "-", "").
		Replace(strings.ToUpper(fault))
	return strings.NewReplacer("AC", "CA", "BA", "AB", "CB", "BC").Replace(fault)
}

func containsFold(names []string, name string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}

// suggestion offers the one name that holds a word or is near it, or else lists the names.
func suggestion(word string, names []string) message.Message {
	names = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(names))), func(name string) bool { return name == "" })
	holding := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !strings.Contains(strings.ToLower(name), strings.ToLower(word)) })
	switch near := strictyaml.Nearest(word, names); {
	case len(holding) == 1:
		return message.New("hint_meant", holding[0])
	case containsFold(names, word), near != "" && len(holding) == 0:
		return message.New("hint_meant", near)
	case len(holding) > 0:
		names = holding
	case len(names) == 0:
		return message.New("hint_no_choices")
	}
	if len(names) > maxNamesInHint {
		names = append(names[:maxNamesInHint], "…")
	}
	return message.New("hint_choices", strings.Join(names, ", "))
}
