package sim

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// change sets those keys of a state that the file gives.
type change[T any] struct {
	After time.Duration `yaml:"after"` // the step's start
	For   time.Duration `yaml:"for"`   // then it is undone; 0 is for good
	To    T             `yaml:",inline"`

	fields map[string][]int // by key
}

// shortForm is a state that a single word or number can stand for. It returns the key that it set.
type shortForm interface {
	decodeShort(strictyaml.Value) string
}

func (c *change[T]) DecodeYAML(v strictyaml.Value) {
	if short, ok := any(&c.To).(shortForm); ok && v.IsScalar() {
		key := short.decodeShort(v)
		c.mark(func(k string) bool { return k == key })
		return
	}
	v.Decode(c)
}

func (c *change[T]) Validate(p *strictyaml.Problems) {
	within(p, "after", c.After, 0, maxLength)
	within(p, "for", c.For, 0, maxLength)
	c.mark(p.Has)
}

func (c *change[T]) mark(given func(key string) bool) {
	if c.fields == nil {
		c.fields = map[string][]int{}
	}
	for _, field := range reflect.VisibleFields(reflect.TypeFor[T]()) {
		if key := field.Tag.Get("yaml"); key != "" && !field.Anonymous && given(key) {
			c.fields[key] = field.Index
		}
	}
}

func (c *change[T]) sets(key string) bool { return c.fields[key] != nil }

func (c *change[T]) apply(state *T) {
	from := reflect.ValueOf(&c.To).Elem()
	to := reflect.ValueOf(state).Elem()
	for _, index := range c.fields {
		to.FieldByIndex(index).Set(from.FieldByIndex(index))
	}
}

// edit is a change placed in time.
type edit[T any] struct {
	from, until int64 // until is 0 for good
	apply       func(*T)
}

func (c *change[T]) in(st *step) edit[T] {
	e := edit[T]{from: st.start + int64(c.After), apply: c.apply}
	if c.For > 0 {
		e.until = e.from + int64(c.For)
	}
	return e
}

// editsOf gathers the changes that the steps address to any of names.
func editsOf[T any](steps []step, section func(*step) ordered[change[T]], names ...string) []edit[T] {
	var edits []edit[T]
	for i := range steps {
		entries := section(&steps[i])
		for j := range entries {
			if slices.Contains(names, entries[j].name) {
				edits = append(edits, entries[j].value.in(&steps[i]))
			}
		}
	}
	return edits
}

// editsIn gathers the changes that the steps make to a part of which there is only one.
func editsIn[T any](steps []step, part func(*step) *change[T]) []edit[T] {
	var edits []edit[T]
	for i := range steps {
		if c := part(&steps[i]); c != nil {
			edits = append(edits, c.in(&steps[i]))
		}
	}
	return edits
}

// stage is a span of time with one state.
type stage[T any] struct {
	from, until int64
	state       T
	fresh       T // only what was set at from, for what happens once
}

// schedule is a state through time. Its first stage has no beginning and its last no end.
type schedule[T any] []stage[T]

// plan lays edits over an initial state. One that is undone later overrules lasting ones meanwhile.
func plan[T any](initial T, edits []edit[T]) schedule[T] {
	slices.SortStableFunc(edits, func(a, b edit[T]) int { return cmp.Compare(a.from, b.from) })
	var moments []int64
	for _, e := range edits {
		moments = append(moments, e.from, max(e.from, e.until))
	}
	slices.Sort(moments)
	stages := schedule[T]{{from: math.MinInt64, until: math.MaxInt64, state: initial, fresh: initial}}
	var passing []edit[T]
	for _, at := range slices.Compact(moments) {
		next := stage[T]{from: at, until: math.MaxInt64}
		passing = slices.DeleteFunc(passing, func(e edit[T]) bool { return e.until <= at })
		for ; len(edits) > 0 && edits[0].from == at; edits = edits[1:] {
			edits[0].apply(&next.fresh)
			if edits[0].until == 0 {
				edits[0].apply(&initial)
			} else {
				passing = append(passing, edits[0])
			}
		}
		next.state = initial
		for _, e := range passing {
			e.apply(&next.state)
		}
		stages[len(stages)-1].until = at
		stages = append(stages, next)
	}
	return stages
}

// index returns the number of the stage in force at t.
func (s schedule[T]) index(t int64) int {
	i, _ := slices.BinarySearchFunc(s[:len(s)-1], t, func(st stage[T], t int64) int {
		if st.until <= t {
			return -1
		}
		return 1
	})
	return i
}

func (s schedule[T]) at(t int64) *T { return &s[s.index(t)].state }
