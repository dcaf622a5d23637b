package sim

import (
	"slices"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// ordered is a section of names that keeps the file's order, so that a later entry can refine an earlier one.
type ordered[T any] []entry[T]

type entry[T any] struct {
	name  string
	value T
}

func (o *ordered[T]) DecodeYAML(v strictyaml.Value) {
	*o = nil
	for name, value := range v.Entries() {
		item := entry[T]{name: name}
		value.Decode(&item.value)
		*o = append(*o, item)
	}
}

// check requires each name to be known, and gives it the known spelling.
func (o ordered[T]) check(p *strictyaml.Problems, kind string, known []string) {
	for i, item := range o {
		if slices.Contains(known, item.name) {
			continue
		}
		name, err := strictyaml.Choose(item.name, known...)
		switch near := strictyaml.Nearest(item.name, known); {
		case err == nil:
			o[i].name = name
		case near != "":
			p.Addf(item.name, "there is no such %s; did you mean %q?", kind, near)
		default:
			p.Addf(item.name, "there is no such %s; the scenario has %q", kind, known[:min(len(known), 12)])
		}
	}
}
